"""Panels, turbines and batteries."""
