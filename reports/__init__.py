"""Publishing, and what subscribers receive."""
