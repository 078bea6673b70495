"""What whoever runs the desk sees of it: request and task logs, health, and metrics."""
