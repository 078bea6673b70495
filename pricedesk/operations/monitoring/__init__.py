"""Request and task logs, health, and metrics."""
