"""Runs another version of a methodology over published days. Nothing here writes."""
