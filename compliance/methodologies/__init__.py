"""The pages and commands that show, adopt and remove methodologies."""
