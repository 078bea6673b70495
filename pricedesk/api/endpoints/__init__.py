"""One module for each topic. Its name is the tag, and the docstrings are the text, of the API's docs."""
