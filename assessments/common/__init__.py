"""What the features of this app, and of those above it, share."""
