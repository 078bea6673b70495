"""The formats of packs, receipts and proofs, and checking them with no Django."""
