"""Prices from files alone, with no Django."""
