"""ECCC's two lists of its stations, with positions and years. GeoMet's list also has types and time zones."""

import polars as pl

from solarmet.lake.registry import INVENTORY
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    plain_name,
    plain_names,
    read_tables,
)

_FREQUENCIES = {"hourly": "hly", "daily": "dly", "monthly": "mly"}
_YEARS = [f"{frequency}_{end}_year" for frequency in _FREQUENCIES for end in ("first", "last")]
# Our name, then its plain names in the inventory file and in GeoMet's climate-stations.
_COLUMNS = {
    "climate_id": ("climateid", "climateidentifier"),
    "download_id": ("stationid", "stnid"),
    "name": ("name", "stationname"),
    "province": ("province", "engprovname"),
    "latitude": ("latitudedecimaldegrees", "latitude"),
    "longitude": ("longitudedecimaldegrees", "longitude"),
    "elevation_m": ("elevationm", "elevation"),
    **{
        f"{frequency}_{end}_year": (f"{short}{end}year", f"{short}{end}date")
        for frequency, short in _FREQUENCIES.items()
        for end in ("first", "last")
    },
}
_ONLY_IN_GEOMET = {"x": "x", "y": "y", "stationtype": "type", "timezone": "zone", "hashourlydata": "has_hourly"}
# Yukon's own label is left out: its meaning changed in 2020.
_ZONES_H = {"NST": -3.5, "AST": -4.0, "EST": -5.0, "CST": -6.0, "MST": -7.0, "PST": -8.0}


def _is_header(row: list[str]) -> bool:
    names = plain_names(row)
    return {"climateid", "hlyfirstyear"} <= names or {"climateidentifier", "hlyfirstdate"} <= names


INVENTORY_FILE = Dialect(_is_header)


def parse(document: Document, hints: Hints) -> list[Dataset]:
    (source,) = read_tables(document, INVENTORY_FILE, hints.renames)
    geomet = "stnid" in plain_names(source.header)
    ours = {theirs[geomet]: name for name, theirs in _COLUMNS.items()} | (_ONLY_IN_GEOMET if geomet else {})
    at = source.positions(lambda heading: ours.get(plain_name(heading)))
    missing = sorted(_COLUMNS.keys() - at.keys())
    if missing:
        raise source.error(f"the inventory has no column for {missing[0]}")
    cells = read_cells(source, at).with_columns(pl.col(_YEARS).str.replace(r"^.*\b(\d{4})\b.*$", "$1"))
    numbers = cells.numbers(["latitude", "longitude", "elevation_m", *_YEARS])
    for name in _YEARS:
        cells.refuse(~numbers[name].is_between(1700, 2200), name, "is not a year")
    labels = cells.frame.select("name", "province", "download_id", "climate_id")
    if geomet:
        numbers = numbers.with_columns(_geomets_position(cells, numbers))
        labels = labels.hstack(_geomets_details(cells))
    # A few stations whose position is unknown are listed at 0, 0.
    placed = (pl.col("latitude") != 0) & (pl.col("latitude").abs() <= 90) & (pl.col("longitude").abs() <= 180)
    rows = labels.hstack(numbers).with_columns(pl.when(placed).then(pl.col("latitude", "longitude")))

    # A spreadsheet turns an ID such as 2402E50 into 2.40E+53, which cannot be undone.
    whole = rows.filter(pl.col("climate_id").str.contains(r"^[0-9A-Za-z]{7}$"))
    lost = rows.height - whole.height
    warnings = (f"{lost} stations are left out, because their climate IDs are damaged",) if lost else ()
    whole = whole.with_columns(station_id="eccc:" + pl.col("climate_id").str.to_uppercase()).drop("climate_id")
    return [Dataset(None, {INVENTORY: whole}, warnings=warnings)]


def _geomets_position(cells: Cells, numbers: pl.DataFrame) -> pl.DataFrame:
    """The positions in degrees. GeoMet writes 74° 43′ 01.000″ as 744301000, but an edited file may have degrees."""

    def in_degrees(name: str) -> pl.Expr:
        packed = pl.col(name).abs()
        unpacked = packed // 10**7 + packed // 10**5 % 100 / 60 + packed % 10**5 / 1000 / 3600
        return pl.when(packed > 360).then(pl.col(name).sign() * unpacked).otherwise(name).alias(name)

    position = numbers.select(in_degrees("latitude"), in_degrees("longitude"))
    if "x" not in cells or "y" not in cells:
        return position
    given = cells.numbers(["y", "x"])
    return position.select(latitude=pl.coalesce(given["y"], "latitude"), longitude=pl.coalesce(given["x"], "longitude"))


def _geomets_details(cells: Cells) -> pl.DataFrame:
    blanks = {name: pl.lit(None, pl.String) for name in ("type", "zone", "has_hourly") if name not in cells}
    return cells.frame.with_columns(**blanks).select(
        station_type=pl.col("type").replace("N/A", None),
        utc_offset_h=pl.col("zone").replace_strict(_ZONES_H, default=None, return_dtype=pl.Float64),
        geomet_hourly=pl.col("has_hourly") == "Y",
    )


FORMAT = Format("eccc-inventory", INVENTORY_FILE.matches, parse, uses=("renames",))
