"""Distances on the Earth, and the standard time of a place."""

import math
from datetime import datetime
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

import tzfpy

MEAN_EARTH_RADIUS_KM = 6371.0
# Stations within this distance count as the same place, so that one can continue the other's record.
SAME_PLACE_KM = 12
# Archives keep one offset for a whole record, while laws change: Yukon, for one, moved its standard
# time in 2020. A fixed date keeps old records, and reruns with newer zone data, on the same offset.
ZONE_DATE = datetime(2010, 1, 15)


def distance_km(latitude_a: float, longitude_a: float, latitude_b: float, longitude_b: float) -> float:
    """The great-circle distance between two points, by the haversine formula.

    Args:
        latitude_a, longitude_a: the first point, in degrees, with north and east positive.
        latitude_b, longitude_b: the second point.

    Returns:
        The distance in km, on a sphere of the Earth's mean radius.
    """
    a, b, across = map(math.radians, (latitude_a, latitude_b, longitude_b - longitude_a))
    haversine = math.sin((b - a) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin(across / 2) ** 2
    return 2 * MEAN_EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


def bearing_deg(latitude_a: float, longitude_a: float, latitude_b: float, longitude_b: float) -> float:
    """The initial bearing of the great circle from one point to another.

    Args:
        latitude_a, longitude_a: the starting point, in degrees, with north and east positive.
        latitude_b, longitude_b: the destination.

    Returns:
        The bearing in degrees, clockwise from north.
    """
    a, b, across = map(math.radians, (latitude_a, latitude_b, longitude_b - longitude_a))
    east = math.sin(across) * math.cos(b)
    north = math.cos(a) * math.sin(b) - math.sin(a) * math.cos(b) * math.cos(across)
    return math.degrees(math.atan2(east, north)) % 360


@cache
def standard_utc_offset_h(latitude: float, longitude: float) -> float:
    """The UTC offset of standard time at a place, without daylight saving time.

    Args:
        latitude, longitude: in degrees, with north and east positive.

    Returns:
        The hours by which standard time was ahead of UTC in 2010. Where no time zone is defined, it is the whole
        number of hours nearest to solar time.
    """
    name = tzfpy.get_tz(longitude, latitude)
    if not name:
        return float(round(longitude / 15))
    # From the tzdata package rather than the system, so that every machine agrees.
    with files("tzdata.zoneinfo").joinpath(name).open("rb") as rules:
        zone = ZoneInfo.from_file(rules)
    # Daylight saving adds to the offset, in January or in July according to the hemisphere.
    offsets = (zone.utcoffset(ZONE_DATE.replace(month=month)) for month in (1, 7))
    return min(offset.total_seconds() for offset in offsets if offset is not None) / 3600
