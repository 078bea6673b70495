"""Companies, their groups and people, and how far each is trusted."""
