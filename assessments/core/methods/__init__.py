"""The ways in which a price is made."""
