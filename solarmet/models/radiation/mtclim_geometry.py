"""MT-CLIM's solar geometry, as a table for one site with a row for each day of the year.

The rounded constants, and the sampling that starts exactly at sunrise, are those of the original program, so that the
results match it.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solarmet.models.arrays import Floats, floats

RADIANS_PER_DEGREE = 0.01745329
SECONDS_PER_RADIAN = 13750.9871
STEP_S = 600
CLEAR_TRANSMITTANCE = 0.87
# The air mass for each whole degree of zenith angle from 69°, where 1 / cos Z is no longer accurate.
_AIR_MASS = floats([
    2.90, 3.05, 3.21, 3.39, 3.69, 3.82, 4.07, 4.37, 4.72, 5.12, 5.60,
    6.18, 6.88, 7.77, 8.90, 10.39, 12.44, 15.36, 19.79, 26.96, 30.00,
])  # fmt: skip


@dataclass(frozen=True)
class Terrain:
    """The ground's slope, the direction that it faces (clockwise from north), and the horizon's height, in degrees."""

    slope_deg: float = 0
    aspect_deg: float = 0
    horizon_east_deg: float = 0
    horizon_west_deg: float = 0

    @property
    def visible_sky(self) -> float:
        """The fraction of the sky that neither the horizon nor the slope hides."""
        horizon_deg = (self.horizon_east_deg + self.horizon_west_deg) / 2
        if horizon_deg >= 90:
            return 0
        behind_the_slope = max(0, self.slope_deg - horizon_deg) / (180 - 2 * horizon_deg)
        return float((1 - np.sin(horizon_deg * RADIANS_PER_DEGREE)) * max(0, 1 - behind_the_slope))


@dataclass(frozen=True)
class YearOfSun:
    """The solar geometry of one site. Each attribute has 365 daily values.

    Attributes:
        day_length_s: the time from sunrise to sunset over a level horizon.
        dry_transmittance: the fraction of the day's insolation that passes through a dry, cloudless atmosphere.
        level_j_m2, slope_j_m2: the daily insolation with no atmosphere, on level ground and on the slope.
    """

    day_length_s: Floats
    dry_transmittance: Floats
    level_j_m2: Floats
    slope_j_m2: Floats


def relative_pressure(elevation_m: float) -> float:
    """The pressure of the standard atmosphere at an elevation in m, as a fraction of the pressure at sea level."""
    return float((1 - 0.0065 * elevation_m / 288.15) ** (9.80665 * 0.0289644 / (0.0065 * 8.3143)))


@lru_cache(maxsize=64)
def year_of_sun(latitude: float, elevation_m: float, terrain: Terrain) -> YearOfSun:
    """Calculate the day length, clear-sky transmittance and potential insolation for each day of the year.

    Args:
        latitude: degrees, north positive.
        elevation_m: the height above sea level, in m.
        terrain: the slope and horizons of the site.

    References:
        MT-CLIM 4.3, after Thornton and Running (1999).
    """
    site = np.clip(latitude * RADIANS_PER_DEGREE, -1.5707, 1.5707)
    days = np.arange(365)
    declination = -0.4092797 * np.cos(0.017214 * (days + 11.25))
    sunset = np.arccos(np.clip(-np.tan(site) * np.tan(declination), -1, 1))

    # Every day's samples in one row: day[k] is the day of sample k.
    step = STEP_S / SECONDS_PER_RADIAN
    counts = np.ceil(2 * sunset / step).astype(np.int64)
    day = np.repeat(days, counts)
    hour_angle = (np.arange(day.size) - (np.cumsum(counts) - counts)[day]) * step - sunset[day]
    sin_declination, toward_meridian = np.sin(declination)[day], np.cos(declination)[day] * np.cos(hour_angle)
    cos_zenith = np.maximum(np.cos(site) * toward_meridian + np.sin(site) * sin_declination, 0)

    air_mass = 1 / (cos_zenith + 1e-7)
    low = air_mass > 2.9
    air_mass[low] = _AIR_MASS[np.clip((np.arccos(cos_zenith[low]) / RADIANS_PER_DEGREE).astype(np.int64) - 69, 0, 20)]
    transmittance = np.exp(np.log(CLEAR_TRANSMITTANCE) * relative_pressure(elevation_m) * air_mass)

    on_slope = cos_zenith
    if terrain != Terrain():
        slope, aspect = terrain.slope_deg * RADIANS_PER_DEGREE, terrain.aspect_deg * RADIANS_PER_DEGREE
        east, west = terrain.horizon_east_deg * RADIANS_PER_DEGREE, terrain.horizon_west_deg * RADIANS_PER_DEGREE
        incidence = (
            -np.sin(slope) * np.sin(aspect) * np.cos(declination)[day] * np.sin(hour_angle)
            + (np.cos(slope) * np.cos(site) - np.cos(aspect) * np.sin(slope) * np.sin(site)) * toward_meridian
            + (np.cos(slope) * np.sin(site) + np.cos(aspect) * np.sin(slope) * np.cos(site)) * sin_declination
        )
        horizon = np.where(hour_angle < 0, np.cos(1.570796 - east), np.cos(1.570796 - west))
        on_slope = np.where(cos_zenith > horizon, np.maximum(incidence, 0), 0)

    level, transmitted, sloping = (
        np.bincount(day, each, 365) for each in (cos_zenith, cos_zenith * transmittance, on_slope)
    )
    j_m2_per_sample = (1368 + 45.5 * np.sin(2 * np.pi * days / 365.25 + 1.7)) * STEP_S
    return YearOfSun(
        day_length_s=2 * SECONDS_PER_RADIAN * sunset,
        # A day under ten minutes has one sample, at sunrise, where the original divides 0 by 0.
        dry_transmittance=np.divide(transmitted, level, out=np.zeros(365), where=level > 0),
        level_j_m2=j_m2_per_sample * level,
        slope_j_m2=j_m2_per_sample * sloping,
    )
