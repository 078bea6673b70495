"""Held reports: their cases, queries and decisions."""
