"""NASA POWER: radiation from satellites and weather from a reanalysis, for any point. All of it is modelled."""

from solarmet.sources.archive import Archive
from solarmet.sources.nasa_power import layouts, points, service

ARCHIVE = Archive(
    points.PREFIX, layouts.FORMATS, service.SERVICE, standard_code=points.standard_code, code_pattern=r"[\w.,+-]+"
)
