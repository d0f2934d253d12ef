"""Hourly weather, joined across stations."""

from collections.abc import Sequence

import polars as pl

from solarmet.lake.registry import HOURLY
from solarmet.records.reader import Reader
from solarmet.records.record import MODELLED, Record, Variable, in_order_of_preference, join
from solarmet.records.selection import Selection

# Every other variable is a single column of the table hourly.
_COMPOUND = {
    "directed_wind_m_s": Variable("directed_wind_m_s", companions=("wind_dir_deg",)),
    "temp_c": Variable("temp_c", companions=("temp_min_c", "temp_max_c")),
    "wind_m_s": Variable("wind_m_s", companions=("wind_max_m_s",)),
}
_CONDITIONS = Variable("weather", companions=("weight",))


def hourly(lake: Reader, selection: Selection, names: Sequence[str]) -> Record:
    """The named variables by ``hour_utc``. ``time_lst`` is in the time zone of the first station that has the hour."""
    variables = tuple(_COMPOUND.get(name, Variable(name)) for name in names)
    return lake.cite(_joined(selection, station_hours(lake, selection), variables))


def weather_reports(lake: Reader, selection: Selection) -> Record:
    """The observer's ``weather`` in hours with a cloud observation. ``weight`` is the hours that each represents."""
    candidates = in_order_of_preference(selection, lake.rows("weather_reports", selection))
    return lake.cite(_joined(selection, candidates, (_CONDITIONS,)))


def station_hours(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's hourly rows before joining."""
    hours = lake.with_gridded_last(selection, in_order_of_preference(selection, lake.rows("station_hours", selection)))
    basis = pl.when("modelled").then(pl.lit(MODELLED)).otherwise("basis")
    return hours.with_columns(basis=basis.cast(pl.Categorical))


def doubted_winds(lake: Reader, selection: Selection) -> pl.DataFrame:
    """The hours whose wind speed was rejected as a sensor fault, each with the highest speed that was kept."""
    hours = lake.rows("station_hours", selection).with_columns(highest_kept_m_s=pl.max("wind_m_s"))
    return hours.drop_nulls("doubted_wind_m_s")


def on_a_full_calendar(record: Record) -> pl.DataFrame:
    """Every hour from the record's first to its last, in one time zone, with nulls in the gaps."""
    first_utc, first_lst = record.rows.select("hour_utc", "time_lst").row(0)
    calendar = pl.datetime_range(first_utc, record.rows["hour_utc"][-1], "1h", eager=True).to_frame("hour_utc")
    values = record.rows.select("hour_utc", *(variable.name for variable in record.variables))
    hours = calendar.join(values, "hour_utc", "left", maintain_order="left")
    return hours.with_columns(time_lst=pl.col("hour_utc") + (first_lst - first_utc))


def _joined(selection: Selection, candidates: pl.DataFrame, variables: tuple[Variable, ...]) -> Record:
    clocks = candidates.select("hour_utc", "time_lst").unique("hour_utc", keep="first", maintain_order=True)
    rows = join(candidates, "hour_utc", variables).join(clocks, "hour_utc", "left", maintain_order="left")
    rows = rows.with_columns(date=pl.col("time_lst").dt.date())
    return Record(selection, "hour", (HOURLY.name,), "hour_utc", variables, rows)
