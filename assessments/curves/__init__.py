"""The forward curves' pages, and an analyst's answers to their doubts."""
