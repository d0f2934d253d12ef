"""Global radiation from the best that each station has: hours, daily totals, cloud observations or daily weather."""

import numpy as np
import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.models.arrays import Floats, Times, seconds
from solarmet.models.radiation import shipped
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, clear_hours_w_m2
from solarmet.models.sun.position import solar_position
from solarmet.records import from_daily_weather, from_the_sky
from solarmet.records.radiation import (
    DAILY_TOTAL,
    MJ_PER_W_HOUR,
    hours_of_days,
    station_radiation_days,
    station_radiation_hours,
)
from solarmet.records.reader import Reader, Station
from solarmet.records.record import Record, in_order_of_preference, join_keeping_gaps
from solarmet.records.selection import Selection

SUNSET_W_M2, CIVIL_TWILIGHT_DEG = 8, 6
_COLUMNS = ("station_id", "start_utc", "ghi_w_m2", "basis")


def sunshine_days(lake: Reader, selection: Selection) -> Record:
    """Like ``radiation_days``, but days without a total are modelled from the station's cloud observations."""
    given = station_radiation_days(lake, selection)
    hours = from_the_sky.station_modelled_hours(lake, selection, but_not=given.drop_nulls("ghi_mj_m2"))
    candidates = in_order_of_preference(selection, given, from_the_sky.days_of(hours, by=["station_id", "date"]))
    rows = join_keeping_gaps(candidates, "date", DAILY_TOTAL)
    return lake.cite(Record(selection, "day", (RADIATION.name, HOURLY.name), "date", (DAILY_TOTAL,), rows))


def station_sunshine_hours(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's hourly irradiance before joining: as given, then from daily totals, then from cloud."""
    given = station_radiation_hours(lake, selection).with_columns(date=pl.col("middle_lst").dt.date())
    totals = station_radiation_days(lake, selection).drop_nulls("ghi_mj_m2")
    only_totals = totals.join(
        given.filter(pl.col("ghi_w_m2") > 0), ["station_id", "date"], "anti", maintain_order="left"
    )
    only_totals = only_totals.with_columns(pl.col("basis").replace(Basis.MEASURED.value, Basis.MEASURED_DAILY.value))
    spread = [
        spread_over_hours(only_totals.filter(station_id=station.station_id), station)
        for station in lake.stations(selection)
        if station.position
    ]
    parts = (given, *spread, from_the_sky.station_modelled_hours(lake, selection, but_not=totals))
    return in_order_of_preference(selection, *(part.select(_COLUMNS).drop_nulls("ghi_w_m2") for part in parts))


def with_daily_weather(lake: Reader, selection: Selection, hours: pl.DataFrame) -> pl.DataFrame:
    """The hours of ``station_sunshine_hours``, followed by those modelled from each station's daily weather."""
    parts = [hours]
    for station in lake.stations(selection):
        totals = from_daily_weather.daily_totals(lake, selection, station, shipped.daily_model())
        if totals is not None:
            parts.append(spread_over_hours(totals, station).select(_COLUMNS))
    return in_order_of_preference(selection, *parts)


def clear_w_m2(start_utc: Times, latitude: float, longitude: float) -> Floats:
    """Hourly irradiance under a very clear sky, which shapes the day. It is zero only when the sun is down."""
    return clear_hours_w_m2(start_utc, latitude, longitude, FORAND_EXTINCTION_PER_KM / 2)


def spread_over_hours(days: pl.DataFrame, station: Station) -> pl.DataFrame:
    """Each day's ``ghi_mj_m2``, spread over its hours as a clear day's would be."""
    assert station.position
    hours = hours_of_days(days, station.utc_offset_h)
    hours = hours.with_columns(shape=_daylight_w_m2(hours["start_utc"].to_numpy(), *station.position))
    share = pl.col("shape") / pl.col("shape").sum().over("date")
    return hours.with_columns(ghi_w_m2=pl.col("ghi_mj_m2") / MJ_PER_W_HOUR * share)


def _daylight_w_m2(start_utc: Times, latitude: float, longitude: float) -> Floats:
    """Clear-sky irradiance plus twilight, which would otherwise count as beam in a polar day's few sunny hours."""
    elevation_deg = solar_position(start_utc + seconds(1800), latitude, longitude).geometric_elevation_deg
    twilight_w_m2 = SUNSET_W_M2 * np.clip(1 + elevation_deg / CIVIL_TWILIGHT_DEG, 0, 1) ** 2
    # The tiny constant spreads any total that is recorded in full polar night evenly over the day.
    return clear_w_m2(start_utc, latitude, longitude) + twilight_w_m2 + 1e-6
