"""Sending tasks, and working in several processes. Nothing here knows a model."""
