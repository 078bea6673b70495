"""The registers. Each is declared as a `Register`, from which its service, pages and API follow."""
