"""The pages on which prices are checked before they are published."""
