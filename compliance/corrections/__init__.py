"""Asking for a correction, approving it and publishing it."""
