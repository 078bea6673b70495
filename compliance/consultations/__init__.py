"""Changing a methodology: proposals, comments, decisions and annual reviews."""
