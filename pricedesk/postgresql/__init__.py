"""Django's PostgreSQL backend, with the settings that the desk relies on."""
