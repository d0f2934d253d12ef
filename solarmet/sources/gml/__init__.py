"""NOAA's Global Monitoring Laboratory: baseline and SURFRAD radiation, and hourly meteorology."""

from solarmet.sources.archive import Archive
from solarmet.sources.gml import meteorology, qcrad, radiation, service

ARCHIVE = Archive("gml", (radiation.FORMAT, meteorology.FORMAT, qcrad.FORMAT), service.SERVICE, standard_code=str.lower)
