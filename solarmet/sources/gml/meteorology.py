"""GML's hourly meteorology. The timestamps are taken as UTC."""

import re

from solarmet.lake.registry import HOURLY
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import compass_deg
from solarmet.sources.gml.sites import CREDIT, SITES
from solarmet.sources.text.document import Document
from solarmet.sources.text.fields import read_fields, unless_missing
from solarmet.sources.text.timestamps import times_from_parts

_TIME_PARTS = {"year": 2, "month": 3, "day": 4, "hour": 5}
_VALUES = {"direction": 6, "speed": 7, "pressure": 9, "temp": 10, "humidity": 13, "precip": 14}


def recognises(document: Document) -> bool:
    return bool(document.head and re.match(r"\s*[A-Z]{3}\s+\d{4}(\s+\d\d?){3}\s+-?\d", document.head[0]))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    cells = read_fields(document, 14, _TIME_PARTS | _VALUES)
    code = document.head[0].split()[0].lower()
    lines = document.text.split("\n")
    for line in cells.frame["line"]:
        if lines[line - 1].split()[0].lower() != code:
            raise document.error(f"the site changes from {code.upper()}. Keep each site in a file of its own.", line)
    speed = unless_missing("speed", -99)
    rows = cells.frame.select(
        time=times_from_parts(cells, *map(cells.frame.get_column, _TIME_PARTS)),
        temp_c=unless_missing("temp", -99.9),
        rh_pct=unless_missing("humidity", -99),
        pressure_kpa=unless_missing("pressure", -99) / 10,
        wind_m_s=speed,
        wind_dir_deg=compass_deg(unless_missing("direction", -99), speed),
        precip_mm=unless_missing("precip", -99),
    )
    return [Dataset(SITES.get(code, Station(f"gml:{code}", CREDIT, code.upper())), {HOURLY: rows})]


FORMAT = Format("gml-meteorology", recognises, parse)
