"""The pages that draw on every app: each person's work, the board and a price."""
