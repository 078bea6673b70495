"""The check that a text which leaves the desk names no source."""
