"""The one reader that turns files, forms and API rows into the core's records."""
