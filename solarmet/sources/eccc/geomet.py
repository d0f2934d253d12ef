"""Hourly and daily CSV from ECCC's GeoMet service. Its columns come in any order."""

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc.columns import FIELDS, OPTIONAL, flag_of, observations
from solarmet.sources.eccc.stations import split_by_station
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import read_stamps

_LABELS = {
    "x": "longitude", "y": "latitude", "stationname": "name", "climateidentifier": "climate_id",
    "localdate": "local", "utcdate": "utc",
}  # fmt: skip


def _is_header(names: set[str]) -> bool:
    return {"climateidentifier", "localdate"} <= names


def parse(document: Document, hints: Hints) -> list[Dataset]:
    sheet = read_sheet(document, _is_header, hints.renames)
    headings = set(map(plain_name, sheet.header))
    if "localday" not in headings:
        raise document.error(
            "GeoMet's monthly files lack most of the monthly values. Use the bulk service's.", sheet.header_line
        )
    table = HOURLY if "localhour" in headings else DAILY
    names = dict(_LABELS)
    for field in FIELDS[table]:
        if plain_name(field.geomet) not in headings and field.ours not in {"weather", *OPTIONAL.get(table, ())}:
            raise document.error(f'the column "{field.geomet}" is missing', sheet.header_line)
        names |= {plain_name(field.geomet): field.ours, plain_name(field.geomet) + "flag": flag_of(table, field.ours)}
    cells = sheet.cells(sheet.positions(lambda heading: names.get(plain_name(heading))))
    if table is DAILY:
        # No day is without a breath of wind: GeoMet writes 0 where the bulk files say "<31".
        cells = cells.with_columns(pl.col("gust_m_s").str.replace(r"^0([.,]0)?$", "<31"))
    rows, warnings = observations(table, cells)

    times = read_stamps(cells, "local", hints.date_order)["time"]
    rows = rows.with_columns(times if table is HOURLY else times.dt.date().alias("date"))
    if "utc" in cells and not cells.frame["utc"].has_nulls():
        offsets_h = (times - read_stamps(cells, "utc", hints.date_order)["time"]).dt.total_minutes() / 60
        cells.refuse(offsets_h.abs() > 14, "utc", "does not agree with the local time")
        cells = cells.with_columns(utc_offset_h=pl.lit(offsets_h))
    return split_by_station(cells, table, rows, "standard", warnings)


FORMAT = Format("eccc-geomet", lambda document: has_header(document, _is_header), parse, uses=("renames", "date_order"))
