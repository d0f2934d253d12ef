"""Models of solar panels, wind turbines and batteries, and the sizing of an off-grid system."""
