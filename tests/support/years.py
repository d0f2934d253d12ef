"""Seeded years of hourly weather, as plain tables."""

from datetime import datetime

import numpy as np
import polars as pl

from solarmet import clear_sky_irradiance

PLACE = {"latitude": 62.0, "longitude": -120.0, "utc_offset": -8.0}


def weather(start="2001-07-01", end="2002-07-01", *, seed=0, sun=1.0):
    """`sun` scales the radiation. The coldest days come in February."""
    time = np.arange(start, end, dtype="M8[h]").astype("M8[us]")
    random = np.random.default_rng(seed)

    def lasting(hours, low, high):
        knots = np.arange(0, time.size + hours, hours)
        return np.interp(np.arange(time.size), knots, random.uniform(low, high, knots.size))

    cloud = lasting(48, 0, 1)
    middle_utc = time + np.timedelta64(510, "m")
    clear_w_m2 = clear_sky_irradiance(middle_utc, PLACE["latitude"], PLACE["longitude"]).ghi_w_m2
    season = np.cos(2 * np.pi * (time - np.datetime64("2001-02-01")) / np.timedelta64(8766, "h"))
    columns = {
        "time": time,
        "ghi_w_m2": sun * clear_w_m2 * (1 - 0.75 * cloud**2),
        "temp_c": -5 - 20 * season + lasting(72, -8, 8),
        "wind_m_s": lasting(24, 0.5, 9),
        "cloud_fraction": cloud,
    }
    return pl.DataFrame(columns).with_columns(pl.col(pl.Float64).round(2))


def blanked(rows, column, start, end):
    within = pl.col("time").is_between(datetime.fromisoformat(start), datetime.fromisoformat(end), closed="left")
    return rows.with_columns(pl.when(~within).then(column))


def add(bench, name, rows, **place):
    """Import the rows as a station, and give its id."""
    bench.add(rows.write_csv(datetime_format="%Y-%m-%d %H:%M"), station=name, **PLACE | place)
    return f"local:{name}"
