"""Publishing a day, and its report."""
