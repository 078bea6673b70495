"""Packs, receipts, the trail, and the commands that check the record."""
