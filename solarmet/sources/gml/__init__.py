"""NOAA's Global Monitoring Laboratory: baseline and SURFRAD radiation, and hourly meteorology."""
