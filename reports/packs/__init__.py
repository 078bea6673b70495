"""Evidence packs, receipts and consistency proofs: their formats, and checking them with no Django."""
