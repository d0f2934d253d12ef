"""Rebuilding a lake from its raw files, and removing imports from it."""
