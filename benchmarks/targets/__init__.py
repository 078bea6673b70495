"""A module for each target. Its `measure(bench)` yields figures, and raises CheckFailed if work is wrong."""

# In the table's order.
NAMES = ("imports", "verify", "day", "pages", "checks", "load")
