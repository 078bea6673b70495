"""Where work is done: in a task, a thread or several processes. Nothing here knows a model."""
