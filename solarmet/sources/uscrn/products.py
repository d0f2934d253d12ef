"""Parsers for the U.S. Climate Reference Network's daily01 and hourly02 files.

Each file holds one station's year, as numbers separated by spaces, with no header. Fields are counted from 1.
"""

import re

import polars as pl

from solarmet.errors import InputError
from solarmet.lake.registry import AGROMET, DAILY, HOURLY, PROBE_DEPTHS_CM, RADIATION
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.fields import read_fields, unless_missing
from solarmet.sources.text.timestamps import times_from_digits
from solarmet.sources.uscrn.service import BARROW, BARROW_NAME

CREDIT = "NOAA NCEI, U.S. Climate Reference Network"
_DAILY = {"wban": 1, "date": 2, "longitude": 4, "latitude": 5, "max": 6, "min": 7, "mean": 8, "precip": 10, "solar": 11}
_HUMIDITY = {"rh_max_pct": 16, "rh_min_pct": 17, "rh_mean_pct": 18}
_SOIL_MOISTURE = {f"soil_moisture_{depth}cm_fraction": field for field, depth in enumerate(PROBE_DEPTHS_CM, 19)}
_SOIL_TEMP = {f"soil_temp_{depth}cm_c": field for field, depth in enumerate(PROBE_DEPTHS_CM, 24)}
_AGROMET = _HUMIDITY | _SOIL_MOISTURE | _SOIL_TEMP
_HOURLY = {
    "wban": 1, "utc_date": 2, "utc_time": 3, "lst_date": 4, "lst_time": 5, "longitude": 7, "latitude": 8,
    "temp": 9, "precip": 13, "solar": 14, "solar_flag": 15, "humidity": 27, "humidity_flag": 28,
}  # fmt: skip


def _starts(document: Document, pattern: str) -> bool:
    return bool(document.head and re.match(pattern, document.head[0].strip()))


def parse_daily(document: Document, hints: Hints) -> list[Dataset]:
    """Read a daily01 file: weather, the day's insolation, humidity, and soil moisture and temperature."""
    warnings: tuple[str, ...] = ()
    try:
        cells = read_fields(document, 28, _DAILY | _AGROMET)
    except InputError as error:
        # Version 0.1.0 accepted a file with damage in these fields, and `lake rebuild` must still accept it.
        cells = read_fields(document, 28, _DAILY)
        warnings = (f"The file's humidity and soil readings were left out. {error}",)
    midnights = times_from_digits(cells, "date")
    weather = cells.frame.select(
        date=midnights.dt.date(),
        temp_max_c=unless_missing("max", -99),
        temp_min_c=unless_missing("min", -99),
        temp_mean_c=unless_missing("mean", -99),
        precip_mm=unless_missing("precip", -99),
    )
    radiation = cells.frame.select(
        time=midnights, interval_s=86_400, ghi_w_m2=unless_missing("solar", -99) * 1e6 / 86_400, ghi_measured=True
    )
    tables = {DAILY: weather, RADIATION: radiation}
    if not warnings:
        readings = {name: unless_missing(name, -99) for name in _AGROMET}
        tables[AGROMET] = cells.frame.select(date=midnights.dt.date(), **readings)
    return [Dataset(_station(cells, None), tables, "standard", warnings)]


def parse_hourly(document: Document, hints: Hints) -> list[Dataset]:
    """Read an hourly02 file. Each timestamp marks the end of its hour, and a flagged reading is stored as null."""
    cells = read_fields(document, 38, _HOURLY)
    ends = times_from_digits(cells, "utc_date", "utc_time")
    utc_offset_h = (times_from_digits(cells, "lst_date", "lst_time")[0] - ends[0]).total_seconds() / 3600

    def checked(name: str, ours: str, flag: str) -> tuple[pl.Expr, pl.Expr]:
        good = pl.col(f"{name}_flag") == 0
        remark = pl.when(~good).then(pl.col(f"{name}_flag").cast(pl.Int8, strict=False))
        return pl.when(good).then(unless_missing(name, -99)).alias(ours), remark.alias(flag)

    weather = cells.frame.select(
        *checked("humidity", "rh_pct", "rh_flag"),
        time=ends,
        temp_c=unless_missing("temp", -99),
        precip_mm=unless_missing("precip", -99),
    )
    radiation = cells.frame.select(
        *checked("solar", "ghi_w_m2", "ghi_flag"),
        time=pl.lit(ends) - pl.duration(hours=1),
        interval_s=3600,
        ghi_measured=True,
    )
    return [Dataset(_station(cells, utc_offset_h), {HOURLY: weather, RADIATION: radiation})]


def _station(cells: Cells, utc_offset_h: float | None) -> Station:
    first = cells.frame.row(0, named=True)
    cells.refuse(pl.col("wban") != first["wban"], "wban", "is another station. Use one file for each station.")
    cells.refuse(pl.col("latitude").abs() > 90, "latitude", "is not a latitude")
    cells.refuse(pl.col("longitude").abs() > 180, "longitude", "is not a longitude")
    if abs(utc_offset_h or 0) > 14:
        raise cells.document.error("its local time and its UTC time are more than 14 hours apart", first["line"])
    wban = f"{first['wban']:05.0f}"
    name = BARROW_NAME.replace("_", " ") if f"uscrn:{wban}" == BARROW else f"USCRN {wban}"
    return Station(f"uscrn:{wban}", CREDIT, name, first["latitude"], first["longitude"], None, utc_offset_h)


DAILY_FORMAT = Format("uscrn-daily", lambda file: _starts(file, r"\d{5}\s+\d{8}\s+\S+\s+-?\d+\.\d+\s"), parse_daily)
HOURLY_FORMAT = Format("uscrn-hourly", lambda file: _starts(file, r"\d{5}\s+\d{8}\s+\d{4}\s+\d{8}\s"), parse_hourly)
