"""Statistics of extremes, moving windows, and the cross-validation of models."""
