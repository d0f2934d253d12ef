"""Where the sun is, and when it is up."""
