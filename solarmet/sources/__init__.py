"""The archives: what to request, how to recognise a file, and how to parse it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solarmet.sources import ahccd, bsrn, cweeds, eccc, epw, gml, nasa_power, plain, tmy3, tools, uscrn
from solarmet.sources.archive import Archive, Need, Service, StationList
from solarmet.sources.base import Format, Hints
from solarmet.sources.text.document import Document

# A file is offered to them in this order: those that one line gives away come first, and plain tables last.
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
# By the prefix of their station ids.
ARCHIVES: dict[str, Archive] = {archive.prefix: archive for archive in _ALL}
SERVICES: dict[str, Service] = {archive.prefix: archive.service for archive in _ALL if archive.service}
FORMATS: tuple[Format, ...] = tuple(each for archive in _ALL for each in archive.formats)
STATION_LISTS: dict[str, StationList] = {
    prefix: service.station_list for prefix, service in SERVICES.items() if service.station_list
}


def service_of(station_id: str) -> Service | None:
    """None for a station whose files can only be imported."""
    return SERVICES.get(station_id.partition(":")[0])


def routed(need: Need, study: Mapping[str, Any]) -> Need:
    """The need, by the route that the study chooses for its archive."""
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
