"""Which station each of ECCC's rows belongs to."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import polars as pl

from solarmet.lake.registry import Table
from solarmet.sources.base import Dataset, Hints, Station
from solarmet.sources.common import header_number, local_station
from solarmet.sources.eccc.columns import CREDIT
from solarmet.sources.text.cells import LINE, Cells
from solarmet.sources.text.document import Document

_CLIMATE_ID = r"[0-9A-Z]{7}"


def station(document: Document, place: Mapping[str, str | None], line: int) -> Station:
    """The station given by the text of ``climate_id``, ``name``, ``latitude``, ``longitude`` and ``elevation_m``."""
    climate_id = (place.get("climate_id") or "").strip().upper().removeprefix("ECCC:").removesuffix(".0")
    as_a_number = re.fullmatch(r"(\d)(?:[ ,.](\d{3})[ ,.](\d{3})|[.,](\d{6})E\+0?6)", climate_id)
    if as_a_number:  # A spreadsheet has formatted it, but kept every digit.
        climate_id = "".join(as_a_number.groups(""))
    if not re.fullmatch(_CLIMATE_ID, climate_id):
        raise document.error(f'"{climate_id[:60]}" is not a climate ID of seven letters and digits', line)
    place = {name: None if text == "NA" else text for name, text in place.items()}  # R writes NA for a blank.
    return Station(
        f"eccc:{climate_id}",
        CREDIT,
        name=" ".join((place.get("name") or "").split()) or None,
        latitude=header_number(document, place.get("latitude"), "latitude", 90, line),
        longitude=header_number(document, place.get("longitude"), "longitude", 180, line),
        elevation_m=header_number(document, place.get("elevation_m"), "elevation", 9000, line),
    )


def named_by_user(document: Document, hints: Hints) -> Station:
    """The station that --station names, for a file that has lost its preamble."""
    if not hints.station:
        raise document.error("the file does not say which station it is from. Give --station eccc:CLIMATE_ID.")
    if re.fullmatch(rf"(ECCC:)?(?=\d){_CLIMATE_ID}|ECCC:.*", hints.station.upper()):
        return station(document, {"climate_id": hints.station}, 1)
    return replace(local_station(document, hints), credit=CREDIT)


def split_by_station(
    cells: Cells, table: Table, rows: pl.DataFrame, clock: Literal["utc", "standard"], warnings: tuple[str, ...]
) -> list[Dataset]:
    """One dataset for each station, for layouts that name the station on every row."""
    datasets = []
    for climate_id in cells.frame["climate_id"].unique(maintain_order=True):
        own = cells.frame["climate_id"].eq_missing(climate_id)
        first = cells.frame.row(own.arg_max() or 0, named=True)
        described = replace(station(cells.document, first, first[LINE]), utc_offset_h=first.get("utc_offset_h"))
        datasets.append(Dataset(described, {table: rows if own.all() else rows.filter(own)}, clock, warnings))
    return datasets


def merged_by_station(document: Document, datasets: list[Dataset]) -> list[Dataset]:
    """One dataset for each station, from the tables of files that were joined end to end."""
    gathered: dict[str, Dataset] = {}
    for dataset in datasets:
        assert dataset.station
        station_id = dataset.station.station_id
        earlier = gathered.setdefault(station_id, dataset)
        if earlier is dataset:
            continue
        if earlier.clock != dataset.clock:
            raise document.error(f"the file has {station_id} in both UTC and local time. Import its parts separately.")
        tables = dict(earlier.tables)
        for table, rows in dataset.tables.items():
            tables[table] = pl.concat([tables[table], rows], how="diagonal") if table in tables else rows
        warnings = tuple(dict.fromkeys(earlier.warnings + dataset.warnings))
        gathered[station_id] = replace(earlier, tables=tables, warnings=warnings)
    return list(gathered.values())
