"""Fitting the built-in models, and validating them at stations that they have not seen: `refit` and `trial`."""
