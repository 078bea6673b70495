"""Surveillance of the markets over time, and how far their prices depend on one source."""
