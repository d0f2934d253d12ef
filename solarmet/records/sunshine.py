"""Global radiation from whatever each station has: its own hours, its daily totals, or its reports of the sky."""

import numpy as np
import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.models.arrays import Floats, Times, seconds
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, INTERVALS_AT_ONCE, sample_intervals
from solarmet.models.sun.position import solar_position
from solarmet.records import sky
from solarmet.records.radiation import DAILY_TOTAL, MEASURED, station_radiation_days, station_radiation_hours
from solarmet.records.reader import Reader
from solarmet.records.record import Record, in_order_of_preference, join_keeping_gaps
from solarmet.records.selection import Selection

MEASURED_DAILY = "measured daily"
SUNSET_W_M2, CIVIL_TWILIGHT_DEG = 8, 6
_COLUMNS = ("station_id", "start_utc", "ghi_w_m2", "basis")


def sunshine_days(lake: Reader, selection: Selection) -> Record:
    """As ``radiation_days``, but a station's reports of the sky stand in for the days that it has no total for."""
    modelled = sky.days_of(sky.station_modelled_hours(lake, selection), by=["station_id", "date"])
    candidates = in_order_of_preference(selection, station_radiation_days(lake, selection), modelled)
    rows = join_keeping_gaps(candidates, "date", DAILY_TOTAL)
    return lake.cite(Record(selection, "day", (RADIATION.name, HOURLY.name), "date", (DAILY_TOTAL,), rows))


def station_sunshine_hours(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's own hours, unjoined: first those that it gives, then its daily totals, then its sky."""
    given = station_radiation_hours(lake, selection)
    has_hours = given.filter(pl.col("ghi_w_m2") > 0).select("station_id", date=pl.col("middle_lst").dt.date())
    totals = station_radiation_days(lake, selection).drop_nulls("ghi_mj_m2")
    totals = totals.join(has_hours, ["station_id", "date"], "anti", maintain_order="left")
    spread = [_spread(days) for days in totals.drop_nulls(["latitude", "longitude"]).partition_by("station_id")]
    parts = (given, *spread, sky.station_modelled_hours(lake, selection))
    return in_order_of_preference(selection, *(part.select(_COLUMNS).drop_nulls("ghi_w_m2") for part in parts))


def clear_w_m2(start_utc: Times, latitude: float, longitude: float) -> Floats:
    """Each hour under a very clear sky, which gives a day its shape. It is zero just when the sun is down."""
    pieces = np.array_split(start_utc, 1 + start_utc.size // INTERVALS_AT_ONCE)
    suns = (sample_intervals(piece, 3600, latitude, longitude) for piece in pieces)
    return np.concatenate([sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM / 2) for sun in suns])


def _spread(days: pl.DataFrame) -> pl.DataFrame:
    """One station's daily totals, spread over their hours as a clear day's would be."""
    latitude, longitude, utc_offset_h = days.select("latitude", "longitude", "utc_offset_h").row(0)
    midnight_utc = pl.col("date").cast(pl.Datetime("us")) - pl.duration(seconds=round(3600 * utc_offset_h))
    hours = days.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right")
    hours = hours.with_columns(start_utc=midnight_utc + pl.duration(hours="hour"))
    hours = hours.with_columns(shape=_daylight_w_m2(hours["start_utc"].to_numpy(), latitude, longitude))
    return hours.with_columns(
        ghi_w_m2=pl.col("ghi_mj_m2") / sky.MJ_PER_W_HOUR * pl.col("shape") / pl.col("shape").sum().over("date"),
        basis=pl.col("basis").replace(MEASURED, MEASURED_DAILY),
    )


def _daylight_w_m2(start_utc: Times, latitude: float, longitude: float) -> Floats:
    """A clear day with its twilight, which would otherwise be packed into a polar day's few sunny hours as beam."""
    elevation_deg = solar_position(start_utc + seconds(1800), latitude, longitude).geometric_elevation_deg
    twilight_w_m2 = SUNSET_W_M2 * np.clip(1 + elevation_deg / CIVIL_TWILIGHT_DEG, 0, 1) ** 2
    # The trace spreads whatever is read in the deepest night evenly.
    return clear_w_m2(start_utc, latitude, longitude) + twilight_w_m2 + 1e-6
