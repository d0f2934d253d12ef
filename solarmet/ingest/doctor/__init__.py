"""Checking that each service still sends what solarmet expects."""
