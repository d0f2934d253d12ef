"""Models of snow, evapotranspiration, soil water, soil temperature and drought."""
