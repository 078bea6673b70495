"""Managing users. It stands above `accounts` because roles name markets, and contributors companies."""
