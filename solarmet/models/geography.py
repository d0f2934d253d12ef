"""Distances on the Earth, and the standard time of a place."""

import math
from datetime import datetime
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import tzfpy

MEAN_EARTH_RADIUS_KM = 6371.0
# Stations this close are one place, and can follow each other.
SAME_PLACE_KM = 12
# Archives keep one offset for a whole record, while laws change: Yukon, for one, moved its standard
# time in 2020. A fixed date keeps old records, and reruns with newer zone data, on the same clock.
ZONE_DATE = datetime(2010, 1, 15)


def distance_km(latitude_a: float, longitude_a: float, latitude_b: float, longitude_b: float) -> float:
    """The great-circle distance, by the haversine formula."""
    a, b, across = map(math.radians, (latitude_a, latitude_b, longitude_b - longitude_a))
    haversine = math.sin((b - a) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin(across / 2) ** 2
    return 2 * MEAN_EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


def bearing_deg(latitude_a: float, longitude_a: float, latitude_b: float, longitude_b: float) -> float:
    """The direction in which the great circle from a to b sets out, east from north."""
    a, b, across = map(math.radians, (latitude_a, latitude_b, longitude_b - longitude_a))
    east = math.sin(across) * math.cos(b)
    north = math.cos(a) * math.sin(b) - math.sin(a) * math.cos(b) * math.cos(across)
    return math.degrees(math.atan2(east, north)) % 360


@cache
def standard_utc_offset_h(latitude: float, longitude: float) -> float:
    """Hours by which the place's standard time, without daylight saving, is ahead of UTC."""
    name = tzfpy.get_tz(longitude, latitude)
    if not name:
        return float(round(longitude / 15))
    # From the tzdata package rather than the system, so that every machine agrees.
    with files("tzdata.zoneinfo").joinpath(name).open("rb") as rules:
        zone = ZoneInfo.from_file(rules)
    # Daylight saving adds to the offset, in January or in July according to the hemisphere.
    offsets = (zone.utcoffset(ZONE_DATE.replace(month=month)) for month in (1, 7))
    return min(offset.total_seconds() for offset in offsets if offset is not None) / 3600
