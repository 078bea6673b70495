"""Published prices as files and feeds, and their averages."""
