"""Plain tables as the first release read them. This refuses nothing, since the files passed that release's checks."""

import io
import re
import zipfile
from dataclasses import replace
from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.sources.base import Dataset, Format, Hints
from solarmet.sources.common import compass_deg, local_station, usual_step_s
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    plain_name,
    plain_names,
    read_tables,
)
from solarmet.sources.text.timestamps import read_timestamps

_HOURLY = (
    "temp_c", "dew_point_c", "rh_pct", "vapour_pressure_kpa", "pressure_kpa", "wind_m_s", "wind_dir_deg",
    "visibility_km", "cloud_fraction", "precip_mm", "weather",
)  # fmt: skip
_DAILY = (
    "temp_max_c", "temp_min_c", "temp_mean_c", "rain_mm", "snow_cm", "precip_mm", "snow_depth_cm", "gust_m_s",
    "gust_below_m_s", "gust_dir_deg",
)  # fmt: skip
_RADIATION = (
    "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "sw_up_w_m2", "lw_down_w_m2", "lw_up_w_m2", "net_w_m2", "logged_temp_c",
    "logged_wind_m_s",
)  # fmt: skip
_NAMES = (*_HOURLY, *_DAILY, *_RADIATION, "ghi_mj_m2")
_OURS = {plain_name(name): name for name in (*_NAMES, "time", "date")} | {"datetime": "time", "timestamp": "time"}
# The release saw a workbook's first 100 columns, up to CV. This is a cell beyond them.
_UNSEEN_CELL = re.compile(rb'<c r="(?:C[W-Z]|[D-Z][A-Z]|[A-Z]{3})\d+"[^>]*?(?:/>|>.*?</c>)', re.DOTALL)


def _is_header(row: list[str]) -> bool:
    names = plain_names(row)
    return any(_OURS.get(name) in ("time", "date") for name in names) and len(names - {""}) > 1


def _first_100_columns(workbook: bytes) -> bytes:
    narrowed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as whole, zipfile.ZipFile(narrowed, "w") as copy:
        for name in whole.namelist():
            content = whole.read(name)
            copy.writestr(name, _UNSEEN_CELL.sub(b"", content) if name.startswith("xl/worksheets/") else content)
    return narrowed.getvalue()


def parse(document: Document, hints: Hints) -> list[Dataset]:
    if document.is_workbook:
        document = replace(document, content=_first_100_columns(document.content))
    (source,) = read_tables(document, Dialect(_is_header), hints.renames)
    at = source.positions(lambda heading: _OURS.get(plain_name(heading)))
    cells = read_cells(source, at)
    if "date" in cells and "time" in cells:
        clock_only = pl.col("time").str.contains(r"^\d\d?[:h]\d\d")
        day = pl.col("date").str.strip_suffix(" 00:00:00")
        cells = cells.with_columns(time=pl.when(clock_only).then(day + " " + pl.col("time")).otherwise("time"))
    timestamps = read_timestamps(cells, "time" if "time" in cells else "date", hints.date_order)
    values = cells.numbers([name for name in at if name in _NAMES and name != "weather"])
    rows = values.with_columns(*([cells.frame["weather"]] if "weather" in cells else []), timestamps["time"])

    station = local_station(document, hints)
    all_midnight = (timestamps["time"].dt.truncate("1d") == timestamps["time"]).all()
    if all_midnight and ("time" not in cells or rows.height > 1):
        return [Dataset(station, _daily_tables(rows), "standard")]
    clock: Literal["utc", "solar"] = "solar"
    if timestamps["zone_h"].count() or hints.utc_offset != "solar":
        zone_h = timestamps["zone_h"].fill_null(0 if timestamps["zone_h"].count() else hints.utc_offset)
        offset = pl.duration(seconds=pl.lit((3600 * zone_h).round().cast(pl.Int64)))
        rows, clock = rows.with_columns(pl.col("time") - offset), "utc"
    return [Dataset(station, _timed_tables(rows, hints), clock)]


def _daily_tables(rows: pl.DataFrame) -> dict[Table, pl.DataFrame]:
    if "ghi_mj_m2" in rows:
        rows = rows.with_columns(ghi_w_m2=pl.col("ghi_mj_m2") * 1e6 / 86_400)
    tables = {}
    weather = [name for name in _DAILY if name in rows]
    if weather:
        tables[DAILY] = rows.select(*weather, date=pl.col("time").dt.date())
    radiation = [name for name in _RADIATION if name in rows]
    if radiation:
        tables[RADIATION] = rows.select("time", *radiation, interval_s=86_400, ghi_measured=True)
    return tables


def _timed_tables(rows: pl.DataFrame, hints: Hints) -> dict[Table, pl.DataFrame]:
    interval_s = usual_step_s(rows["time"])
    tables = {}
    radiation = [name for name in _RADIATION if name in rows]
    if radiation and interval_s:
        start = pl.col("time") - pl.duration(seconds=interval_s if hints.stamp == "end" else 0)
        tables[RADIATION] = rows.select(start, *radiation, interval_s=interval_s, ghi_measured=True)
    names = [name for name in _HOURLY if name in rows]
    if names:
        weather = rows.select("time", *names)
        if "wind_dir_deg" in rows:
            speed = pl.col("wind_m_s") if "wind_m_s" in rows else pl.lit(1)
            weather = weather.with_columns(compass_deg(pl.col("wind_dir_deg"), speed).alias("wind_dir_deg"))
        if interval_s and interval_s < 3600:
            rain = pl.col("precip_mm")
            whole_hour = [pl.when(rain.count() * interval_s >= 3600).then(rain.sum())] if "precip_mm" in rows else []
            hours = weather.unique("time").sort("time").group_by(hour=pl.col("time").dt.truncate("1h"))
            weather = hours.agg(pl.exclude("precip_mm").first(), *whole_hour).drop("hour")
        tables[HOURLY] = weather
    return tables


FORMAT = Format("plain", lambda document: False, parse)
