"""What every form gets without asking: it keeps its text, is done once, and is answered with a redirect."""
