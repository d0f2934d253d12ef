"""Prefect flows. They order the work; the library does it."""
