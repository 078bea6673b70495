"""Audits of the controls."""
