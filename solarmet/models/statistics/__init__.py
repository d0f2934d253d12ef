"""Extremes, and the scoring of models."""
