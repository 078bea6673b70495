"""The checks between a run and its publication."""
