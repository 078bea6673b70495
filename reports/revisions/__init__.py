"""What a changed fact does to published prices. It approves nothing."""
