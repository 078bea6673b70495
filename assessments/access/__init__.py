"""Who may see, or work on, which markets."""
