"""Hourly and daily CSV from ECCC's GeoMet service. Its columns come in any order."""

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.eccc.columns import FIELDS, OPTIONAL, flag_of, observations
from solarmet.sources.eccc.stations import split_by_station
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    has_names,
    plain_name,
    plain_names,
    read_tables,
)
from solarmet.sources.text.timestamps import read_timestamps

_LABELS = {
    "x": "longitude", "y": "latitude", "stationname": "name", "climateidentifier": "climate_id",
    "localdate": "local", "utcdate": "utc",
}  # fmt: skip
GEOMET = Dialect(has_names("climateidentifier", "localdate"))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    (source,) = read_tables(document, GEOMET, hints.renames)
    headings = plain_names(source.header)
    if "localday" not in headings:
        raise source.error(
            "GeoMet's monthly files lack most of the monthly values. Use a file from ECCC's bulk service."
        )
    table = HOURLY if "localhour" in headings else DAILY
    names = dict(_LABELS)
    for field in FIELDS[table]:
        if plain_name(field.geomet) not in headings and field.ours not in {"weather", *OPTIONAL.get(table, ())}:
            raise source.error(f'the column "{field.geomet}" is missing')
        names |= {plain_name(field.geomet): field.ours, plain_name(field.geomet) + "flag": flag_of(table, field.ours)}
    cells = read_cells(source, source.positions(lambda heading: names.get(plain_name(heading))))
    if table is DAILY:
        # GeoMet writes a gust of 0 where the bulk files say "<31".
        cells = cells.with_columns(pl.col("gust_m_s").str.replace(r"^0([.,]0)?$", "<31"))
    rows, warnings = observations(table, cells)

    times = read_timestamps(cells, "local", hints.date_order)["time"]
    rows = rows.with_columns(times if table is HOURLY else times.dt.date().alias("date"))
    if "utc" in cells and not cells.frame["utc"].has_nulls():
        offsets_h = (times - read_timestamps(cells, "utc", hints.date_order)["time"]).dt.total_minutes() / 60
        cells.refuse(offsets_h.abs() > 14, "utc", "does not agree with the local time")
        cells = cells.with_columns(utc_offset_h=pl.lit(offsets_h))
    return split_by_station(cells, table, rows, "standard", warnings)


FORMAT = Format("eccc-geomet", GEOMET.matches, parse, uses=("renames", "date_order"))
