"""The price board, a price's page and a series' history."""
