"""Fitting the shipped models, and trying them on places that they have not seen: `solarmet refit` and `trial`."""
