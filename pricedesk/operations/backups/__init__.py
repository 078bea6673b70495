"""A whole desk in one file, the same for SQLite and PostgreSQL. docs/backup.md gives the format."""
