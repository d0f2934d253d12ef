"""The archives: what to request, how to recognise a file, and how to parse it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solarmet.sources import ahccd, bsrn, epw, plain, tmy3, uscrn
from solarmet.sources.base import Format, Hints, Need, Service
from solarmet.sources.eccc import bulk, geomet, inventory, metadata, xml
from solarmet.sources.eccc import service as eccc_service
from solarmet.sources.gml import meteorology, qcrad, radiation
from solarmet.sources.gml import service as gml_service
from solarmet.sources.text.document import Document

# Tried in this order: those that one line gives away come first.
FORMATS: tuple[Format, ...] = (
    radiation.FORMAT,
    meteorology.FORMAT,
    uscrn.HOURLY_FORMAT,
    uscrn.DAILY_FORMAT,
    ahccd.FORMAT,
    qcrad.FORMAT,
    bsrn.STATION_FORMAT,
    bsrn.PANGAEA_FORMAT,
    xml.FORMAT,
    bulk.FORMAT,
    geomet.FORMAT,
    metadata.FORMAT,
    inventory.FORMAT,
    epw.FORMAT,
    tmy3.FORMAT,
    plain.FORMAT,
)

# By the prefix of the station ids that each serves.
SERVICES: dict[str, Service] = {"eccc": eccc_service.SERVICE, "gml": gml_service.SERVICE, "uscrn": uscrn.SERVICE}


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
