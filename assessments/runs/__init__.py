"""Running a day, keeping the run, and reading or replaying it."""
