"""What comes in: deals, orders, indications, values, and the files that bring them."""
