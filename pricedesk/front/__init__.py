"""The first page, for staff and for the public, and what frames every page."""
