"""Facts about a file's times that are worked out from its rows, where its heading omits them or gets them wrong."""

from datetime import timedelta

import polars as pl

from solarmet.models.sun.clock import clock_error_h


def is_typical_year(starts: pl.Series) -> bool:
    """Whether the rows, in the file's order, change their year in the middle of one year's calendar."""
    days = starts.dt.date().unique(maintain_order=True)
    year, month_and_day = days.dt.year(), 100 * days.dt.month().cast(pl.Int32) + days.dt.day()
    changes_year_midway = (year.diff() != 0) & (month_and_day.diff() > 0)
    return days.len() <= 366 and bool(changes_year_midway.any())


def minutes_after_the_sun(
    starts_utc: pl.Series, ghi_w_m2: pl.Series, latitude: float, longitude: float
) -> float | None:
    """How many minutes after solar noon the irradiance peaks, or None if there are too few sunny days to tell."""
    error_h = clock_error_h(starts_utc.to_numpy(), ghi_w_m2.to_numpy(), latitude, longitude)
    return None if error_h is None else 60 * error_h


def to_the_second(hours: float) -> timedelta:
    return timedelta(seconds=round(3600 * hours))
