"""Snow, and potential evapotranspiration."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, Times, floats, month_index, never_negative_total
from solarmet.models.radiation.daily_peers import clear_sky_share

GRASS_ALBEDO, SNOW_ALBEDO = 0.23, 0.65
MELT_MM_PER_DEGREE_DAY = 3.0
FULL_SNOW_COVER_MM = 10.0
STEFAN_BOLTZMANN_MJ_DAY = 4.903e-9
# NOAA's tangents of the sun's declination, January to December.
_NOAA_DECLINATION = floats([
    -0.3865982, -0.2316132, -0.0378180, 0.1715539, 0.3458803, 0.4308320,
    0.3916645, 0.2452467, 0.0535511, -0.15583436, -0.3340551, -0.4310691,
])  # fmt: skip


@dataclass(frozen=True)
class Snow:
    """``water_mm`` is the rain and melt that reach the soil."""

    pack_mm: Floats
    water_mm: Floats

    @property
    def albedo(self) -> Floats:
        return GRASS_ALBEDO + (SNOW_ALBEDO - GRASS_ALBEDO) * np.minimum(self.pack_mm / FULL_SNOW_COVER_MM, 1)


def degree_day_snow(temp_mean_c: Floats, precip_mm: Floats, snow_kept: float = 1) -> Snow:
    """Precipitation is stored on days at or below freezing, and melts with the warmth of the others."""
    frozen = temp_mean_c <= 0
    pack_mm = never_negative_total(np.where(frozen, snow_kept * precip_mm, -MELT_MM_PER_DEGREE_DAY * temp_mean_c))
    return Snow(pack_mm, np.where(frozen, 0, precip_mm + np.maximum(-np.diff(pack_mm, prepend=0), 0)))


def saturation_kpa(temp_c: Floats) -> Floats:
    """FAO-56, equation 11."""
    return 0.6108 * np.exp(17.27 * temp_c / (temp_c + 237.3))


def net_longwave_mj_m2(temp_max_c: Floats, temp_min_c: Floats, vapour_kpa: Floats, clearness: Floats) -> Floats:
    """FAO-56, equation 39. ``clearness`` is the day's radiation over a clear day's."""
    emitted = STEFAN_BOLTZMANN_MJ_DAY * ((temp_max_c + 273.16) ** 4 + (temp_min_c + 273.16) ** 4) / 2
    return emitted * (0.34 - 0.14 * np.sqrt(vapour_kpa)) * (1.35 * np.clip(clearness, 0.3, 1) - 0.35)


def priestley_taylor_mm(
    ghi_mj_m2: Floats, top_mj_m2: Floats, temp_max_c: Floats, temp_min_c: Floats, albedo: Floats, elevation_m: float
) -> Floats:
    """1.26 Δ / (Δ + γ) × net radiation / λ, with the lowest temperature as the dew point.

    ``top_mj_m2`` is the radiation at the top of the atmosphere. A day's heat into the ground is taken as zero.
    """
    clearness = ghi_mj_m2 / np.maximum(clear_sky_share(elevation_m) * top_mj_m2, 1e-6)
    net_mj_m2 = (1 - albedo) * ghi_mj_m2 - net_longwave_mj_m2(
        temp_max_c, temp_min_c, saturation_kpa(temp_min_c), clearness
    )
    mean_c = (temp_max_c + temp_min_c) / 2
    slope = 4098 * saturation_kpa(mean_c) / (mean_c + 237.3) ** 2
    psychrometric = 0.665e-3 * 101.3 * ((293 - 0.0065 * elevation_m) / 293) ** 5.26
    return floats(np.maximum(1.26 * slope / (slope + psychrometric) * net_mj_m2 / 2.45, 0))


def heat_index(months: Times, temp_mean_c: Floats) -> tuple[float, float]:
    """Thornthwaite's index of a place's normal warmth, and the exponent that follows from it."""
    normals_c = floats([np.nanmean(temp_mean_c[month_index(months) == month]) for month in range(12)])
    index = float(np.sum((np.maximum(normals_c, 0) / 5) ** 1.514))
    return index, 0.49239 + index * (1.792e-2 + index * (-7.71e-5 + index * 6.75e-7))


def thornthwaite_mm(months: Times, temp_mean_c: Floats, latitude: float, index: float, exponent: float) -> Floats:
    """A month's potential evapotranspiration from its temperature alone, in the form that NOAA uses."""
    sunset = np.arccos(np.clip(-_NOAA_DECLINATION[month_index(months)] * np.tan(np.radians(latitude)), -1, 1))
    above_freezing_f = 1.8 * np.maximum(temp_mean_c, 0)
    mild_in = np.exp(-3.863233) * (np.exp(1.715598) * above_freezing_f / max(index, 0.1)) ** exponent
    daily_in = np.where(above_freezing_f >= 48, np.sin((above_freezing_f + 32) / 57.3 - 0.166) - 0.76, mild_in)
    first = months.astype("datetime64[M]")
    days = floats((first + 1).astype("datetime64[D]") - first.astype("datetime64[D]"))
    return floats(25.4 * daily_in * (sunset + 0.0157) / 1.57 * days)
