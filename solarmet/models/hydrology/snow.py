"""Degree-day snowpack models: a simple one for Palmer's monthly balance, and that of the layered daily budget."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, never_negative_total
from solarmet.models.compiled import compiled

GRASS_ALBEDO, SNOW_ALBEDO = 0.23, 0.65
MELT_MM_PER_DEGREE_DAY = 3.0
FULL_SNOW_COVER_MM = 10.0
LIQUID_HELD_FRACTION = 0.15


def albedo(snowpack_mm: Floats) -> Floats:
    """Return the surface albedo, which rises from that of grass to that of snow as the snow covers the ground."""
    return GRASS_ALBEDO + (SNOW_ALBEDO - GRASS_ALBEDO) * np.minimum(snowpack_mm / FULL_SNOW_COVER_MM, 1)


def degree_day_snow(temp_mean_c: Floats, precip_mm: Floats, snow_kept: float = 1) -> tuple[Floats, Floats]:
    """Return each day's snowpack, and the rain and melt that reach the soil, both in mm of water.

    Precipitation is stored on days at or below freezing, and melts on the others.
    """
    frozen = temp_mean_c <= 0
    pack_mm = never_negative_total(np.where(frozen, snow_kept * precip_mm, -MELT_MM_PER_DEGREE_DAY * temp_mean_c))
    return pack_mm, np.where(frozen, 0, precip_mm + np.maximum(-np.diff(pack_mm, prepend=0), 0))


@dataclass(frozen=True)
class Snowpack:
    """The layered budget's snowpack. Every series is daily, in mm of water.

    Attributes:
        exposed_mm: the frozen water after the day's snowfall and melt, which is the pack that the sun shines on.
        frozen_mm: the frozen water at the end of the day, after sublimation.
        liquid_mm: the meltwater that the pack holds at the end of the day.
        released_mm: the meltwater that left the pack.
        sublimation_mm: the snow lost to the air.
    """

    exposed_mm: Floats
    frozen_mm: Floats
    liquid_mm: Floats
    released_mm: Floats
    sublimation_mm: Floats

    @classmethod
    def simulate(cls, snowfall_mm: Floats, temp_mean_c: Floats, pet_mm: Floats, start_mm: float = 0) -> "Snowpack":
        return cls(*compiled(_step_snowpack)(snowfall_mm, temp_mean_c, pet_mm, float(start_mm)))


def _step_snowpack(snowfall_mm: Floats, temp_mean_c: Floats, pet_mm: Floats, frozen_mm: float) -> Floats:
    """Return one row for each field of ``Snowpack``."""
    series = np.empty((5, snowfall_mm.size))
    liquid_mm = 0.0
    for day in range(snowfall_mm.size):
        frozen_mm += snowfall_mm[day]
        melt_mm = min(frozen_mm, MELT_MM_PER_DEGREE_DAY * max(temp_mean_c[day], 0.0))
        exposed_mm = frozen_mm - melt_mm
        released_mm = max(liquid_mm + melt_mm - LIQUID_HELD_FRACTION * exposed_mm, 0.0)
        liquid_mm = max(liquid_mm + melt_mm - released_mm, 0.0)
        sublimation_mm = min(exposed_mm, pet_mm[day]) if exposed_mm > FULL_SNOW_COVER_MM else 0.0
        frozen_mm = exposed_mm - sublimation_mm
        series[:, day] = exposed_mm, frozen_mm, liquid_mm, released_mm, sublimation_mm
    return series
