"""A made-up agency, trading through the real services."""
