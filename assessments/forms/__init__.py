"""What is typed on those pages. The file reader parses it, so a form takes all that a file does."""
