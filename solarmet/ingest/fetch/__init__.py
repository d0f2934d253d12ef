"""Downloading files from the archives' services."""
