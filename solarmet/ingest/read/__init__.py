"""Unpacking, parsing and checking files. Nothing here writes to the lake."""
