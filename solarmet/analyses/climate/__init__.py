"""The weather at the stations, and the extremes to design for."""
