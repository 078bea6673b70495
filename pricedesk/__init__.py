"""Settings, routes, the command line, and what draws on every app."""
