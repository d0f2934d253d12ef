"""Analyses of the sun's path, of insolation, and of the irradiance models."""
