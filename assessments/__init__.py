"""All that happens before publication."""
