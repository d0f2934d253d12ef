"""The sun at the site, and the sunshine that reaches the ground."""
