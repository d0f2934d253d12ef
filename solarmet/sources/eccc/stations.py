"""Which station each of ECCC's rows belongs to."""

import re
from collections.abc import Mapping
from typing import Literal

import polars as pl

from solarmet.lake.registry import Table
from solarmet.sources.base import Dataset, Station
from solarmet.sources.cells import LINE, Cells
from solarmet.sources.common import header_number
from solarmet.sources.document import Document
from solarmet.sources.eccc.columns import CREDIT

PLACE = ("climate_id", "name", "latitude", "longitude", "elevation_m")


def station(document: Document, place: Mapping[str, str | None], line: int) -> Station:
    """From the text of the ``PLACE`` fields."""
    climate_id = (place.get("climate_id") or "").strip().upper().removeprefix("ECCC:")
    if not re.fullmatch(r"[0-9A-Z]{7}", climate_id):
        raise document.error(f'"{climate_id[:60]}" is not a climate ID of seven letters and digits', line)
    return Station(
        f"eccc:{climate_id}",
        CREDIT,
        name=(place.get("name") or "").strip() or None,
        latitude=header_number(document, place.get("latitude"), "latitude", 90, line),
        longitude=header_number(document, place.get("longitude"), "longitude", 180, line),
        elevation_m=header_number(document, place.get("elevation_m"), "elevation", 9000, line),
    )


def split_by_station(
    cells: Cells, table: Table, rows: pl.DataFrame, clock: Literal["utc", "standard"], warnings: tuple[str, ...]
) -> list[Dataset]:
    """For layouts that name the station on every row."""
    datasets = []
    for climate_id in cells.frame["climate_id"].unique(maintain_order=True):
        own = cells.frame["climate_id"].eq_missing(climate_id)
        first = cells.frame.row(own.arg_max() or 0, named=True)
        datasets.append(
            Dataset(station(cells.document, first, first[LINE]), {table: rows.filter(own)}, clock, warnings)
        )
    return datasets
