"""From a tool's columns to the lake's rows."""

import json
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION, Table
from solarmet.sources.base import Station
from solarmet.sources.common import compass_deg, usual_step_s
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.units import converted, fits, unit_named
from solarmet.sources.timing import minutes_after_the_sun
from solarmet.wording import listed

HOUR = timedelta(hours=1)


def is_json_with(document: Document, *keys: str) -> bool:
    """The keys can lie anywhere, since a program that saves JSON may sort them."""
    is_json = document.head[0].lstrip().startswith(("{", "["))
    return is_json and all(f'"{key}"' in document.unchecked_text for key in keys)


def json_of(document: Document) -> Any:
    try:
        return json.loads(document.unchecked_text)
    except (ValueError, RecursionError) as error:
        raise document.error(f"its JSON is damaged or cut short ({error})") from error


def as_text(value: object) -> str:
    """A value of JSON as the same tool's CSV would have it."""
    return "" if value is None else str(value)


def in_our_units(cells: Cells, units: Mapping[str, str], step: timedelta) -> pl.DataFrame:
    """``units`` has the stated unit of each column, by our name for it."""
    if not units:
        raise cells.document.error("it has no column that solarmet reads, such as temperature or global radiation")
    columns = []
    for name, stated in units.items():
        unit = unit_named(stated)
        if unit is None or not fits(unit, name):
            cause = f'"{cells.headings[name]}" is in "{stated[:40]}", which is not a unit that solarmet knows for it'
            raise cells.document.error(cause)
        columns.append(converted(pl.col(name), unit, name, step.total_seconds()).alias(name))
    return cells.numbers(list(units)).select(columns)


def step_of(cells: Cells, times: pl.Series, name: str) -> timedelta:
    """The usual time between rows. ``name`` is the column to quote for a time that comes twice."""
    cells.refuse(~times.is_first_distinct(), name, "is in a row whose time came before. Import each file by itself.")
    return timedelta(seconds=usual_step_s(times) or 3600)


def timed_tables(
    document: Document, values: pl.DataFrame, times_utc: pl.Series, step: timedelta, lead: timedelta
) -> dict[Table, pl.DataFrame]:
    """Radiation's interval starts ``lead`` before its stamp."""
    tables = {}
    weather = [name for name in HOURLY.names("value") if name in values]
    if weather:
        tables[HOURLY] = _by_the_hour(values.select(*weather, time=times_utc), step)
    radiation = [name for name in RADIATION.names("value") if name in values]
    if radiation:
        if step > HOUR:
            raise document.error("its radiation is not given for every hour. Ask the tool for hourly values.")
        interval_s = int(step.total_seconds())
        tables[RADIATION] = values.select(*radiation, time=times_utc - lead, interval_s=interval_s, ghi_measured=False)
    return tables


def lead_of_instants(
    values: pl.DataFrame, times_utc: pl.Series, step: timedelta, station: Station, *, on_the_hour: bool
) -> timedelta:
    """An instant stands for the interval around it. But tools also label an hour's mean with the hour's start.

    Hourly stamps ``on_the_hour`` could be either, so they are starts unless the sun shows otherwise.
    """
    if step != HOUR or not on_the_hour or "ghi_w_m2" not in values:
        return step / 2
    assert station.latitude is not None
    assert station.longitude is not None
    late_min = minutes_after_the_sun(times_utc, values["ghi_w_m2"], station.latitude, station.longitude)
    return step / 2 if late_min is not None and late_min > 15 else timedelta(0)


def not_read(headings: Iterable[str]) -> tuple[str, ...]:
    names = [heading.strip() for heading in headings if heading.strip()]
    return (f"solarmet has no column for {listed(names)}",) if names else ()


def _by_the_hour(readings: pl.DataFrame, step: timedelta) -> pl.DataFrame:
    """Of several readings in an hour the first stands for it, beside their extremes and total."""
    if "wind_dir_deg" in readings:
        speed = pl.col("wind_m_s") if "wind_m_s" in readings else pl.lit(1)
        readings = readings.with_columns(compass_deg(pl.col("wind_dir_deg"), speed))
    if step >= HOUR:
        return readings
    rain = pl.col("precip_mm")
    of_all: dict[str, list[pl.Expr]] = {
        "temp_c": [pl.col("temp_c").min().alias("temp_min_c"), pl.col("temp_c").max().alias("temp_max_c")],
        "wind_m_s": [pl.col("wind_m_s").max().alias("wind_max_m_s")],
        "gust_m_s": [pl.col("gust_m_s").max()],
        "precip_mm": [pl.when(rain.count() >= HOUR // step).then(rain.sum())],
    }
    hours = readings.sort("time").group_by(hour=pl.col("time").dt.truncate("1h"), maintain_order=True)
    summaries = [summary for name, each in of_all.items() if name in readings for summary in each]
    return hours.agg(pl.exclude("gust_m_s", "precip_mm").drop_nulls().first(), *summaries).drop("hour")
