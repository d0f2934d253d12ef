"""GML's sites. Positions come from here, because some files give a western longitude as positive."""

from solarmet.sources.base import Hints, Station
from solarmet.sources.text.document import Document

CREDIT = "NOAA Global Monitoring Laboratory"

# Code: name, latitude, longitude, elevation in m, standard time minus UTC in hours.
_BASELINE = {
    "brw": ("Barrow", 71.316, -156.600, 11, -9),
    "spo": ("South Pole", -89.983, -24.799, 2810, 0),
    "mlo": ("Mauna Loa", 19.536, -155.576, 3397, -10),
    "smo": ("American Samoa", -14.247, -170.564, 42, -11),
    "thd": ("Trinidad Head", 41.054, -124.151, 107, -8),
    "bao": ("Boulder Atmospheric Observatory", 40.050, -105.004, 1584, -7),
    "ber": ("Bermuda", 32.300, -64.766, 60, -4),
    "kwa": ("Kwajalein", 8.720, 167.731, 10, 12),
    "sum": ("Summit", 72.596, -38.422, 3210, -3),
}
_SURFRAD = {
    "bon": ("Bondville", 40.052, -88.373, 213, -6),
    "dra": ("Desert Rock", 36.624, -116.019, 1007, -8),
    "fpk": ("Fort Peck", 48.308, -105.102, 634, -7),
    "gwn": ("Goodwin Creek", 34.255, -89.873, 98, -6),
    "psu": ("Penn State", 40.720, -77.931, 376, -5),
    "slv": ("Alamosa", 37.700, -105.920, 2317, -7),
    "sxf": ("Sioux Falls", 43.734, -96.623, 473, -6),
    "tbl": ("Table Mountain", 40.125, -105.237, 1689, -7),
}
SITES = {code: Station(f"gml:{code}", CREDIT, *place) for code, place in (_BASELINE | _SURFRAD).items()}
SURFRAD_CODES = frozenset(_SURFRAD)


def site_at(latitude: float, longitude: float) -> Station | None:
    for code, (_, site_latitude, site_longitude, _, _) in (_BASELINE | _SURFRAD).items():
        across = 0 if abs(latitude) > 89 else abs(abs(longitude) - abs(site_longitude))
        if abs(latitude - site_latitude) < 0.12 and across < 0.15:
            return SITES[code]
    return None


def unlisted_site(document: Document, hints: Hints, what: str) -> Station:
    code = (hints.station or "").lower().removeprefix("gml:")
    if code in SITES:
        return SITES[code]
    if not code.isalnum() or hints.latitude is None:
        raise document.error(f"{what} is not one that solarmet can place. Give --station CODE, --lat and --lon.", 1)
    return Station(f"gml:{code}", CREDIT, code.upper())
