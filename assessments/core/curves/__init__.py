"""Forward curves. docs/curves.md gives the rules."""
