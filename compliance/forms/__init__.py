"""What the compliance pages ask for."""
