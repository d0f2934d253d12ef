"""The U.S. Climate Reference Network's list of its stations, which gives the names of their files."""

import unicodedata

import polars as pl

from solarmet.lake.registry import USCRN_STATIONS
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    has_names,
    plain_name,
    read_tables,
)

_METRES_PER_FOOT = 0.3048
_COLUMNS = (
    "wban", "state", "location", "vector", "latitude", "longitude", "elevation", "commissioning", "closing",
    "operation", "network",
)  # fmt: skip
STATION_LIST = Dialect(has_names("wban", "location", "vector"))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    (source,) = read_tables(document, STATION_LIST)
    at = source.positions(lambda heading: plain_name(heading) if plain_name(heading) in _COLUMNS else None)
    missing = [name for name in _COLUMNS if name not in at]
    if missing:
        raise source.error(f'the column "{missing[0].upper()}" is missing')
    cells = read_cells(source, at).with_columns(pl.col("latitude", "longitude", "elevation").replace("UN", None))
    place = cells.numbers(["latitude", "longitude", "elevation"])
    cells.refuse(place["latitude"].abs() > 90, "latitude", "is not a latitude")
    cells.refuse(place["longitude"].abs() > 180, "longitude", "is not a longitude")

    def year(name: str) -> pl.Expr:
        return pl.col(name).str.extract(r"\b([0-9]{4})\b").cast(pl.Int32)

    # Test sites have no number, and no files. A spreadsheet drops a number's leading zero.
    numbered = cells.frame.with_columns(place).filter(pl.col("wban").str.contains("^[0-9]{4,5}$"))
    rows = numbered.select(
        "latitude",
        "longitude",
        "state",
        "network",
        station_id="uscrn:" + pl.col("wban").str.zfill(5),
        name=pl.format("{} {}, {}", "location", "vector", "state"),
        elevation_m=(pl.col("elevation") * _METRES_PER_FOOT).round(1),
        file_name=pl.concat_str("state", "location", "vector", separator=" ").map_elements(_in_ascii, pl.String),
        # The regional networks measure only temperature and precipitation.
        has_radiation=pl.col("network") == "USCRN",
        operating=pl.col("operation") == "Operational",
        commissioned_year=year("commissioning"),
        closed_year=year("closing"),
    )
    return [Dataset(None, {USCRN_STATIONS: rows})]


def _in_ascii(name: str) -> str:
    return "_".join(unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().split())


FORMAT = Format("uscrn-stations", STATION_LIST.matches, parse)
