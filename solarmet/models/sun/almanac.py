"""A daily table of daylight and clear-sky insolation for one year at one place.

Reference: J. L. Forand, Northern Watch: Arctic Site Meteorology, Figures 16 and 19.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from solarmet.models.arrays import SECONDS_PER_DAY, Floats, Times, seconds
from solarmet.models.geography import standard_utc_offset_h
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, sample_intervals
from solarmet.models.sun.daylight import CIVIL_DEPRESSION_DEG, local_midnight_utc, sun_events

MJ_PER_W_DAY = SECONDS_PER_DAY / 1e6
# The charge at 12 V from Forand's ideal panel, which has an area of 1 m² and an efficiency of 100 %.
FORAND_AH_PER_MJ_M2 = 1e6 / 3600 / 12


@dataclass(frozen=True)
class Place:
    """A position in degrees, north and east positive, and the hours by which its standard time is ahead of UTC."""

    latitude: float
    longitude: float
    utc_offset_h: float

    @classmethod
    def at(cls, latitude: float, longitude: float, utc_offset_h: float | None = None) -> "Place":
        """Make a place. If no UTC offset is given, use that of the standard time zone at the position."""
        return cls(
            latitude, longitude, standard_utc_offset_h(latitude, longitude) if utc_offset_h is None else utc_offset_h
        )


def dates_of(year: int) -> Times:
    """Every date of a calendar year."""
    return np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]")


def clear_sky_mj_m2(dates: Times, place: Place, extinction_per_km: ArrayLike) -> Floats:
    """Daily insolation on a horizontal surface under a clear sky, by Forand's equation 1.

    Args:
        dates: calendar days in the place's standard time.
        place: the position and its UTC offset.
        extinction_per_km: the extinction coefficient in 1/km, as one value or one for each day.

    Returns:
        Each day's insolation in MJ/m².
    """
    midnights = local_midnight_utc(dates, place.utc_offset_h)
    sun = sample_intervals(midnights, SECONDS_PER_DAY, place.latitude, place.longitude)
    return sun.mean_ghi_w_m2(extinction_per_km) * MJ_PER_W_DAY


def almanac(
    place: Place,
    year: int,
    extinction_per_km: ArrayLike = FORAND_EXTINCTION_PER_KM,
    ah_per_mj_m2: float = FORAND_AH_PER_MJ_M2,
) -> pl.DataFrame:
    """Tabulate daylight, solar elevation and clear-sky insolation for every day of a year.

    Args:
        place: the position and its UTC offset.
        year: the calendar year.
        extinction_per_km: the extinction coefficient in 1/km, as one value or one for each day.
        ah_per_mj_m2: the charge in Ah that the panel delivers for 1 MJ/m² of insolation.

    Returns:
        One row for each day, with the unit of each column at the end of its name. The ``_lst`` columns are local
        standard time as text, and are null on a day when that event does not happen.
    """
    dates = dates_of(year)
    day = sun_events(dates, place.latitude, place.longitude, utc_offset_h=place.utc_offset_h)
    civil = sun_events(
        dates, place.latitude, place.longitude, utc_offset_h=place.utc_offset_h, depression_deg=CIVIL_DEPRESSION_DEG
    )

    def local_time_text(instants: Times) -> pl.Series:
        return pl.Series(instants + seconds(3600 * place.utc_offset_h)).dt.strftime("%H:%M:%S")

    energy_mj_m2 = clear_sky_mj_m2(dates, place, extinction_per_km)
    return pl.DataFrame(
        {
            "date": dates,
            "daylight_h": day.duration_h,
            "civil_h": civil.duration_h,
            "max_elevation_deg": day.max_elevation_deg,
            "min_elevation_deg": day.min_elevation_deg,
            "clear_sky_ah": energy_mj_m2 * ah_per_mj_m2,
            "clear_sky_mj_m2": energy_mj_m2,
            "dawn_lst": local_time_text(civil.rise_utc),
            "sunrise_lst": local_time_text(day.rise_utc),
            "noon_lst": local_time_text(day.noon_utc),
            "sunset_lst": local_time_text(day.set_utc),
            "dusk_lst": local_time_text(civil.set_utc),
            "state": np.select([day.always_up, day.always_down], ["polar day", "polar night"], "day and night"),
        }
    )
