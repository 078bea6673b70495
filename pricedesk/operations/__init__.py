"""Setting up, serving, watching and backing up a desk."""
