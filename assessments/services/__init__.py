"""One function for each business act: check the right, check the state, write, record."""
