"""Analyses of energy and water at the ground: net radiation, daily radiation, soil water and drought."""
