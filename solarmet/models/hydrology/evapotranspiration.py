"""Potential and reference evapotranspiration: FAO-56 Penman-Monteith, Priestley-Taylor and Thornthwaite.

Equation numbers refer to Allen, Pereira, Raes and Smith (1998), FAO Irrigation and Drainage Paper 56.
"""

import numpy as np
from numpy.typing import ArrayLike

from solarmet.errors import InputError
from solarmet.models.arrays import Floats, Times, day_of_year, floats, month_index, times, within
from solarmet.models.hydrology.snow import GRASS_ALBEDO
from solarmet.models.radiation.daily_peers import clear_sky_share, hargreaves_samani_share, top_of_atmosphere_mj_m2

STEFAN_BOLTZMANN_MJ_DAY = 4.903e-9
LATENT_HEAT_MJ_KG = 2.45
DEFAULT_WIND_M_S = 2.0
# NOAA's tangents of the solar declination, January to December.
_NOAA_DECLINATION = floats([
    -0.3865982, -0.2316132, -0.0378180, 0.1715539, 0.3458803, 0.4308320,
    0.3916645, 0.2452467, 0.0535511, -0.15583436, -0.3340551, -0.4310691,
])  # fmt: skip


def reference_et(
    dates: ArrayLike,
    temp_max_c: ArrayLike,
    temp_min_c: ArrayLike,
    *,
    latitude: float,
    elevation_m: float = 0,
    ghi_mj_m2: ArrayLike | None = None,
    sunshine_h: ArrayLike | None = None,
    vapour_pressure_kpa: ArrayLike | None = None,
    dew_point_c: ArrayLike | None = None,
    rh_max_pct: ArrayLike | None = None,
    rh_min_pct: ArrayLike | None = None,
    rh_mean_pct: ArrayLike | None = None,
    wind_m_s: ArrayLike | None = None,
    wind_height_m: float = 2,
    soil_heat_mj_m2: ArrayLike = 0,
) -> Floats:
    """Compute the FAO-56 Penman-Monteith reference evapotranspiration of well-watered grass, in mm a day.

    Only the temperatures are required. Where another input is omitted, or is NaN on some day, FAO-56's fallback is
    used for that day. Each input is one number or one value for each date.

    Args:
        dates: the days, which need not be consecutive.
        temp_max_c: daily maximum air temperature, °C. The result is NaN on a day without both temperatures.
        temp_min_c: daily minimum air temperature, °C.
        latitude: degrees, north positive.
        elevation_m: height above sea level, m.
        ghi_mj_m2: daily insolation on a horizontal surface, MJ/m². The fallback is ``sunshine_h`` (equation 35), and
            then the temperature range (equation 50, with the inland coefficient of 0.16).
        sunshine_h: hours of bright sunshine.
        vapour_pressure_kpa: actual vapour pressure, kPa. The fallbacks are the next four arguments in order
            (equations 14, 17, 18 and 19), and then the minimum temperature as the dew point (equation 48).
        dew_point_c: dew point, °C.
        rh_max_pct: daily maximum relative humidity, %.
        rh_min_pct: daily minimum relative humidity, %.
        rh_mean_pct: daily mean relative humidity, %.
        wind_m_s: daily mean wind speed, m/s. The fallback is 2 m/s at a height of 2 m.
        wind_height_m: the height at which the wind was measured, m (equation 47).
        soil_heat_mj_m2: heat flux into the soil, MJ/m² a day. It is negligible over a single day.

    Returns:
        Reference evapotranspiration in mm a day. A negative result, which means dew or frost, is returned as zero.

    References:
        Allen, Pereira, Raes and Smith (1998), Crop Evapotranspiration, FAO Irrigation and Drainage Paper 56.
    """
    days = times(dates)

    def checked(name: str, values: ArrayLike | None, low: float, high: float) -> Floats:
        given = floats(np.nan if values is None else values)
        if given.size > 1 and given.shape != days.shape:
            raise InputError(f"{name} must be one number, or one value for each of the {days.size} dates")
        within(name, given[~np.isnan(given)], low, high)
        return np.broadcast_to(given.reshape(()) if given.size == 1 else given, days.shape)

    high_c, low_c = checked("temp_max_c", temp_max_c, -100, 70), checked("temp_min_c", temp_min_c, -100, 70)
    if (high_c < low_c).any():
        raise InputError("temp_max_c must not be below temp_min_c")
    latitude = float(within("latitude", latitude, -90, 90))
    elevation_m = float(within("elevation_m", elevation_m, -500, 9000))

    top_mj_m2 = top_of_atmosphere_mj_m2(days, latitude)
    sunshine_fraction = checked("sunshine_h", sunshine_h, 0, 24) / np.maximum(_daylight_h(days, latitude), 1e-6)
    insolation_mj_m2 = _first_known(
        checked("ghi_mj_m2", ghi_mj_m2, 0, 60),
        (0.25 + 0.5 * np.minimum(sunshine_fraction, 1)) * top_mj_m2,
        np.minimum(hargreaves_samani_share(high_c, low_c), clear_sky_share(elevation_m)) * top_mj_m2,
    )
    at_high_kpa, at_low_kpa = saturation_kpa(high_c), saturation_kpa(low_c)
    saturated_kpa = (at_high_kpa + at_low_kpa) / 2
    from_rh_max_kpa = at_low_kpa * checked("rh_max_pct", rh_max_pct, 0, 105) / 100
    vapour_kpa = _first_known(
        checked("vapour_pressure_kpa", vapour_pressure_kpa, 0, 30),
        saturation_kpa(checked("dew_point_c", dew_point_c, -100, 70)),
        (from_rh_max_kpa + at_high_kpa * checked("rh_min_pct", rh_min_pct, 0, 105) / 100) / 2,
        from_rh_max_kpa,
        saturated_kpa * checked("rh_mean_pct", rh_mean_pct, 0, 105) / 100,
        at_low_kpa,
    )
    to_2_m = 1 if wind_height_m == 2 else 4.87 / np.log(67.8 * within("wind_height_m", wind_height_m, 0.5, 200) - 5.42)
    wind_2_m_s = _first_known(to_2_m * checked("wind_m_s", wind_m_s, 0, 115), floats(DEFAULT_WIND_M_S))

    net_mj_m2 = _net_radiation_mj_m2(insolation_mj_m2, top_mj_m2, high_c, low_c, vapour_kpa, GRASS_ALBEDO, elevation_m)
    mean_c = (high_c + low_c) / 2
    slope, psychrometric = _saturation_slope_kpa_c(mean_c), _psychrometric_kpa_c(elevation_m)
    radiative = 0.408 * slope * (net_mj_m2 - checked("soil_heat_mj_m2", soil_heat_mj_m2, -30, 30))
    aerodynamic = psychrometric * 900 / (mean_c + 273) * wind_2_m_s * np.maximum(saturated_kpa - vapour_kpa, 0)
    return floats(np.maximum((radiative + aerodynamic) / (slope + psychrometric * (1 + 0.34 * wind_2_m_s)), 0))


def priestley_taylor_mm(
    ghi_mj_m2: Floats, top_mj_m2: Floats, temp_max_c: Floats, temp_min_c: Floats, albedo: Floats, elevation_m: float
) -> Floats:
    """Compute Priestley-Taylor potential evapotranspiration, 1.26 Δ / (Δ + γ) × net radiation / λ, in mm a day.

    ``top_mj_m2`` is the extraterrestrial insolation. The minimum temperature is taken as the dew point, and the daily
    heat flux into the soil as zero.
    """
    vapour_kpa = saturation_kpa(temp_min_c)
    net_mj_m2 = _net_radiation_mj_m2(ghi_mj_m2, top_mj_m2, temp_max_c, temp_min_c, vapour_kpa, albedo, elevation_m)
    slope = _saturation_slope_kpa_c((temp_max_c + temp_min_c) / 2)
    evaporating_fraction = 1.26 * slope / (slope + _psychrometric_kpa_c(elevation_m))
    return floats(np.maximum(evaporating_fraction * net_mj_m2 / LATENT_HEAT_MJ_KG, 0))


def saturation_kpa(temp_c: Floats) -> Floats:
    """Compute the saturation vapour pressure over water (equation 11)."""
    return 0.6108 * np.exp(17.27 * temp_c / (temp_c + 237.3))


def net_longwave_mj_m2(temp_max_c: Floats, temp_min_c: Floats, vapour_kpa: Floats, clearness: Floats) -> Floats:
    """Compute the daily net longwave loss (equation 39). ``clearness`` is insolation over clear-sky insolation."""
    emitted = STEFAN_BOLTZMANN_MJ_DAY * ((temp_max_c + 273.16) ** 4 + (temp_min_c + 273.16) ** 4) / 2
    return emitted * (0.34 - 0.14 * np.sqrt(vapour_kpa)) * (1.35 * np.clip(clearness, 0.3, 1) - 0.35)


def _net_radiation_mj_m2(
    ghi_mj_m2: Floats,
    top_mj_m2: Floats,
    temp_max_c: Floats,
    temp_min_c: Floats,
    vapour_kpa: Floats,
    albedo: Floats | float,
    elevation_m: float,
) -> Floats:
    clearness = ghi_mj_m2 / np.maximum(clear_sky_share(elevation_m) * top_mj_m2, 1e-6)
    return (1 - albedo) * ghi_mj_m2 - net_longwave_mj_m2(temp_max_c, temp_min_c, vapour_kpa, clearness)


def _saturation_slope_kpa_c(temp_c: Floats) -> Floats:
    """Equation 13."""
    return 4098 * saturation_kpa(temp_c) / (temp_c + 237.3) ** 2


def _psychrometric_kpa_c(elevation_m: float) -> float:
    """Equations 7 and 8."""
    return float(0.665e-3 * 101.3 * ((293 - 0.0065 * elevation_m) / 293) ** 5.26)


def _daylight_h(dates: Times, latitude: float) -> Floats:
    """Equations 24, 25 and 34."""
    declination = 0.409 * np.sin(2 * np.pi * day_of_year(dates) / 365 - 1.39)
    return floats(24 / np.pi * np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1)))


def _first_known(preferred: Floats, *fallbacks: Floats) -> Floats:
    for fallback in fallbacks:
        preferred = np.where(np.isnan(preferred), fallback, preferred)
    return preferred


def heat_index(months: Times, temp_mean_c: Floats) -> tuple[float, float]:
    """Compute Thornthwaite's annual heat index and its exponent, from a series of monthly mean temperatures."""
    normals_c = floats([np.nanmean(temp_mean_c[month_index(months) == month]) for month in range(12)])
    index = float(np.sum((np.maximum(normals_c, 0) / 5) ** 1.514))
    return index, 0.49239 + index * (1.792e-2 + index * (-7.71e-5 + index * 6.75e-7))


def thornthwaite_mm(months: Times, temp_mean_c: Floats, latitude: float, index: float, exponent: float) -> Floats:
    """Compute monthly potential evapotranspiration from temperature alone, in mm, in the form that NOAA uses."""
    sunset = np.arccos(np.clip(-_NOAA_DECLINATION[month_index(months)] * np.tan(np.radians(latitude)), -1, 1))
    above_freezing_f = 1.8 * np.maximum(temp_mean_c, 0)
    mild_in = np.exp(-3.863233) * (np.exp(1.715598) * above_freezing_f / max(index, 0.1)) ** exponent
    daily_in = np.where(above_freezing_f >= 48, np.sin((above_freezing_f + 32) / 57.3 - 0.166) - 0.76, mild_in)
    first = months.astype("datetime64[M]")
    days = floats((first + 1).astype("datetime64[D]") - first.astype("datetime64[D]"))
    return floats(25.4 * daily_in * (sunset + 0.0157) / 1.57 * days)
