"""The registry of archives. Each archive declares its formats and its service in its own module or package."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from solarmet.lake.registry import Table
from solarmet.sources import ahccd, bsrn, cweeds, eccc, epw, gml, legacy, nasa_power, plain, tmy3, tools, uscrn
from solarmet.sources.archive import Archive, Need, Service, StationList
from solarmet.sources.base import Format, Hints
from solarmet.sources.text.document import Document

# Files are offered to the archives in this order. Those that are quickest to recognise come first, plain tables last.
_ALL = (
    gml.ARCHIVE,
    uscrn.ARCHIVE,
    ahccd.ARCHIVE,
    bsrn.ARCHIVE,
    nasa_power.ARCHIVE,
    cweeds.ARCHIVE,
    eccc.ARCHIVE,
    epw.ARCHIVE,
    tmy3.ARCHIVE,
    *tools.ARCHIVES,
    plain.ARCHIVE,
)
ARCHIVES: dict[str, Archive] = {archive.prefix: archive for archive in _ALL}
FORMATS: tuple[Format, ...] = tuple(each for archive in _ALL for each in archive.formats) + legacy.FORMATS


def format_named(name: str) -> Format:
    return next(each for each in FORMATS if each.name == name)


def services() -> dict[str, Service]:
    """The download services, by archive prefix in alphabetical order."""
    return {prefix: archive.service for prefix, archive in sorted(ARCHIVES.items()) if archive.service}


def station_lists() -> dict[str, StationList]:
    """The station lists, by archive prefix."""
    return {prefix: service.station_list for prefix, service in services().items() if service.station_list}


def prefix_of(station_id: str) -> str:
    return station_id.partition(":")[0]


def service_of(station_id: str) -> Service | None:
    """The station's download service, or None if its files can only be imported."""
    archive = ARCHIVES.get(prefix_of(station_id))
    return archive.service if archive else None


def listed_rows(prefix: str, read: Callable[[Table], pl.DataFrame]) -> pl.DataFrame:
    """One archive's station list, from a table that it may share with others. It is empty if there is no list."""
    station_list = station_lists().get(prefix)
    if station_list is None:
        return pl.DataFrame()
    return read(station_list.table).filter(pl.col("station_id").str.starts_with(f"{prefix}:"))


def routed(need: Need, study: Mapping[str, Any]) -> Need:
    """The need, with the route that the study chooses for its archive."""
    service = service_of(need.station_id)
    if service is None or service.route_key is None:
        return need
    return replace(need, route=study[service.route_key])


def is_web_page(document: Document) -> bool:
    start = "".join(document.head[:5]).lower()
    return "<html" in start or "<!doctype html" in start


def recognise(document: Document, hints: Hints) -> Format:
    if not document.head:
        raise document.error("the file is empty")
    if is_web_page(document):
        raise document.error("this is a web page, not data. The service may have answered with an error.", 1)
    for candidate in FORMATS:
        if candidate.recognises(document):
            return candidate
    if hints.renames:  # Its time column has another name.
        return plain.FORMAT
    raise document.error(
        "this is not a format that solarmet reads. "
        'A plain table needs a time or date column; --map "theirs=time" names it.',
        1,
    )
