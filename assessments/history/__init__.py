"""Any sealed record's changes."""
