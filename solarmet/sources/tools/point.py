"""The point that a tool's file is for, as a station."""

from dataclasses import dataclass

from solarmet.sources.base import Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.naming import given_name, point_code
from solarmet.sources.text.document import Document
from solarmet.wording import position, utc_zone


@dataclass(frozen=True)
class Tool:
    prefix: str
    title: str
    credit: str


@dataclass(frozen=True)
class Place:
    """As the file writes it, on ``line``."""

    latitude: str | None
    longitude: str | None
    elevation_m: str | None
    line: int | None = None


def station_at(document: Document, hints: Hints, tool: Tool, place: Place, *, typical_year: bool = False) -> Station:
    """Its code is `--station`, or else its position. A typical year is kept apart from the point's actual ones."""
    line = place.line or 0
    latitude = header_number(document, place.latitude, "latitude", 90, line)
    longitude = header_number(document, place.longitude, "longitude", 180, line)
    if latitude is None or longitude is None:
        latitude, longitude = hints.latitude, hints.longitude
    if latitude is None or longitude is None:
        raise document.error("its heading does not give both latitude and longitude. Give --lat and --lon.", line)
    code = given_name(document, hints, tool.prefix) or point_code(latitude, longitude) + (
        "-tmy" if typical_year else ""
    )
    return Station(
        f"{tool.prefix}:{code}",
        tool.credit,
        f"{tool.title} {'typical year' if typical_year else 'grid'} at {position(latitude, longitude)}",
        latitude,
        longitude,
        header_number(document, place.elevation_m, "elevation", 9000, line),
        typical_year=typical_year,
        modelled=True,
    )


def check_clock(document: Document, hints: Hints, stated_h: float, *possible_zones_h: float | None) -> None:
    """These files state their clock, so `--utc-offset` can only give the place's standard time."""
    if hints.utc_offset == "solar" or (stated_h and hints.utc_offset not in (None, stated_h, *possible_zones_h)):
        raise document.error(f"it says that its times are on {utc_zone(stated_h)}. Leave out --utc-offset.")
