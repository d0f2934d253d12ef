"""The ground's energy and water: net radiation, daily radiation and drought."""
