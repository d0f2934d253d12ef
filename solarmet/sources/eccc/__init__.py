"""Environment and Climate Change Canada's climate archive."""
