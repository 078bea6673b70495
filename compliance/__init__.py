"""Correcting, consulting on and auditing what was published."""
