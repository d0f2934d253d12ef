"""Onset's HOBO loggers, as HOBOware, HOBOconnect and HOBOlink export them. The stamp's heading names its zone."""

import re
from functools import partial

from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.plain.columns import could_hold_weather
from solarmet.sources.plain.layout import USES, Layout, only_grid
from solarmet.sources.plain.reading import read
from solarmet.sources.text.document import Document
from solarmet.sources.text.grid import find_grids

_STAMP = re.compile(r"(date.?time|time)\s*[,(]", re.IGNORECASE)


def _is_header(row: list[str]) -> bool:
    """The row's number can be left out of an export, and so can the serial numbers, but seldom both.

    People number their own rows too, so without serial numbers the stamp's heading must be a HOBO's.
    """
    if any("lgr s/n" in cell.lower() for cell in row):
        return any(cell.lower().startswith("date") for cell in row)
    return bool({"#", "Line#"} & set(row)) and ("Line#" in row or any(_STAMP.match(cell) for cell in row))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    # A workbook's Events sheet has the same header, but no weather.
    grid = only_grid(document, hints, _is_header, partial(could_hold_weather, hints))
    # Its means and totals are of the interval before the stamp. HOBOware leaves off empty columns of events.
    return read(Layout(grid, grid.header_line + 1, stamp="end", logged=True, ragged=True), hints)


FORMAT = Format("hobo", lambda document: bool(find_grids(document, _is_header)), parse, uses=USES)
