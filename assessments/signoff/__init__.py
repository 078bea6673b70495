"""What stands between a day and its publication, and who may sign it off."""
