"""The REST API: the same rights and services as the pages."""
