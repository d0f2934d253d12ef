"""Whether the sun can carry a load, and with what panel and battery."""
