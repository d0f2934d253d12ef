"""Onset's HOBO loggers, as HOBOware, HOBOconnect and HOBOlink export them. The time's heading names its time zone."""

import re
from functools import partial

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.plain.columns import could_hold_weather
from solarmet.sources.plain.layout import USES, Layout, own_dialect, weather_table
from solarmet.sources.plain.reading import read
from solarmet.sources.text.document import Document

_TIME_HEADING = re.compile(r"(date.?time|time)\s*[,(]", re.IGNORECASE)


def _is_header(row: list[str]) -> bool:
    """A HOBO's header has serial numbers, or a column of row numbers. An export seldom leaves out both.

    People number their own rows too, so without serial numbers the time's heading must also be like a HOBO's.
    """
    if any("lgr s/n" in cell.lower() for cell in row):
        return any(cell.lower().startswith("date") for cell in row)
    return bool({"#", "Line#"} & set(row)) and ("Line#" in row or any(_TIME_HEADING.match(cell) for cell in row))


HOBO = own_dialect(_is_header, skips_damage="all")


def parse(document: Document, hints: Hints) -> list[Dataset]:
    # A workbook's Events sheet has the same header, but no weather.
    table = weather_table(document, HOBO, hints, partial(could_hold_weather, hints))
    return read(Layout(table, stamp="end", has_events=True), hints)


FORMAT = Format("hobo", HOBO.matches, parse, uses=USES)
