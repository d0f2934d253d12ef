"""Stations for POWER's gridded data. Each is a point whose code is its position, to a hundredth of a degree."""

import re

from solarmet.sources.base import Station
from solarmet.sources.naming import point_code
from solarmet.wording import position

PREFIX = "power"
CREDIT = "NASA Langley Research Center, POWER project (modelled; CC BY 4.0)"
_CODE = re.compile(r"(\d+(?:\.\d+)?)([NS])(\d+(?:\.\d+)?)([EW])")


def station_id_at(latitude: float, longitude: float) -> str:
    """Such as ``power:74.66N91.30W``."""
    return f"{PREFIX}:{point_code(latitude, longitude)}"


def position_of(code: str) -> tuple[float, float]:
    """The latitude and longitude that a code, or a whole station id, stands for."""
    found = _CODE.fullmatch(code.removeprefix(f"{PREFIX}:").upper())
    if not found or float(found[1]) > 90 or float(found[3]) > 180:
        raise ValueError(f'"{code}" is not a point on Earth, written as in "{PREFIX}:74.66N91.30W"')
    latitude, longitude = float(found[1]), float(found[3])
    return (latitude if found[2] == "N" else -latitude), (longitude if found[4] == "E" else -longitude)


def standard_code(code: str) -> str:
    return point_code(*position_of(code))


def station_at(latitude: float, longitude: float, elevation_m: float | None) -> Station:
    """The station for a point. Its elevation is the mean of the grid cell, which can be far from the point's own."""
    station_id = station_id_at(latitude, longitude)
    place = position_of(station_id)
    return Station(station_id, CREDIT, f"NASA POWER grid at {position(*place)}", *place, elevation_m, modelled=True)
