"""The methodology versions and calendars that are in force on a desk."""
