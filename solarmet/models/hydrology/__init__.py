"""Snow, evaporation, soil moisture and drought."""
