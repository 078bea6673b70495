"""Messages to people, on the desk and by email."""
