"""Market data, methodologies, runs and prices."""
