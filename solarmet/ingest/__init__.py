"""From archives and files into the lake."""
