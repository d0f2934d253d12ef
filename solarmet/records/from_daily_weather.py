"""Insolation modelled from daily temperature and precipitation: the last resort, without cloud observations."""

import polars as pl

from solarmet.models.arrays import floats
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.daily_pooled import DailyModel, WeatherDays
from solarmet.records.days import join_days, station_days
from solarmet.records.reader import Reader, Station
from solarmet.records.selection import Selection

# A day without a precipitation value is assumed to be wet. If most days lacked one, the model would be a guess.
LEAST_SHARE_WITH_PRECIP = 0.5


def weather_days(lake: Reader, selection: Selection, station: Station) -> tuple[pl.Series, WeatherDays] | None:
    """The dates that have a high and a low, and the model's inputs for them. None if there are too few data."""
    own = station_days(lake, selection).filter(station_id=station.station_id)
    days = join_days(selection, own, ["temp_range_c", "precip_mm"]).rows.drop_nulls("temp_range_c")
    if station.latitude is None or days["precip_mm"].count() <= LEAST_SHARE_WITH_PRECIP * days.height:
        return None
    high_c, low_c, precip_mm = map(floats, days["temp_max_c", "temp_min_c", "precip_mm"])
    return days["date"], WeatherDays.of(days["date"].to_numpy(), high_c, low_c, precip_mm, station.latitude)


def daily_totals(lake: Reader, selection: Selection, station: Station, model: DailyModel) -> pl.DataFrame | None:
    """One station's days, each with its modelled ``ghi_mj_m2``."""
    found = weather_days(lake, selection, station)
    if not (found and station.position):
        return None
    dates, days = found
    return dates.to_frame().with_columns(
        ghi_mj_m2=model.ghi_mj_m2(days), station_id=pl.lit(station.station_id), basis=pl.lit(Basis.DAILY_WEATHER.value)
    )
