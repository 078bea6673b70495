"""Prices made by judgment, and gaps closed without a price."""
