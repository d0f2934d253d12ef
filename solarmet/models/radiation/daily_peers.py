"""Standard formulas for daily insolation, which serve as baselines for MT-CLIM and the calibrated model.

Each gives a fraction of the insolation at the top of the atmosphere. FAO-56 is Allen and others (1998), FAO Irrigation
and Drainage Paper 56.
"""

import numpy as np

from solarmet.models.arrays import Floats, Times, day_of_year, floats


def top_of_atmosphere_mj_m2(dates: Times, latitude: float) -> Floats:
    """Daily insolation on a horizontal surface at the top of the atmosphere (extraterrestrial radiation).

    Args:
        dates: calendar days.
        latitude: degrees, north positive.

    Returns:
        Each day's insolation in MJ/m², which is 0 in the polar night.

    References:
        FAO-56, equation 21.
    """
    angle, site = 2 * np.pi * day_of_year(dates) / 365, np.radians(latitude)
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(site) * np.tan(declination), -1, 1))
    height = sunset * np.sin(site) * np.sin(declination) + np.cos(site) * np.cos(declination) * np.sin(sunset)
    return floats(np.maximum(1440 / np.pi * 0.0820 * (1 + 0.033 * np.cos(angle)) * height, 0.0))


def clear_sky_share(elevation_m: float) -> float:
    """The fraction of top-of-atmosphere insolation that reaches the ground on a cloudless day.

    Args:
        elevation_m: the height above sea level, in m.

    References:
        FAO-56, equation 37.
    """
    return 0.75 + 2e-5 * elevation_m


def hargreaves_samani_share(temp_max_c: Floats, temp_min_c: Floats) -> Floats:
    """The fraction of top-of-atmosphere insolation that reaches the ground, by the Hargreaves-Samani formula.

    Args:
        temp_max_c, temp_min_c: each day's maximum and minimum temperature, in °C.

    Returns:
        0.16 √(maximum − minimum) for each day. The coefficient is the usual one for inland sites.
    """
    return 0.16 * np.sqrt(temp_max_c - temp_min_c)


def bristow_campbell_share(dates: Times, temp_max_c: Floats, temp_min_c: Floats) -> Floats:
    """The fraction of top-of-atmosphere insolation that reaches the ground, by the Bristow-Campbell formula.

    Args:
        dates: consecutive days.
        temp_max_c, temp_min_c: each day's maximum and minimum temperature, in °C.

    Returns:
        0.7 (1 − exp(−B G^2.4)) for each day. G is the day's maximum minus the mean of its minimum and the next day's,
        and B = 0.036 exp(−0.154 × the mean of G in that month).
    """
    range_c = np.maximum(temp_max_c - (temp_min_c + np.append(temp_min_c[1:], temp_min_c[-1])) / 2, 0)
    _, month = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
    monthly_c = (np.bincount(month, range_c) / np.bincount(month))[month]
    return floats(0.7 * (1 - np.exp(-0.036 * np.exp(-0.154 * monthly_c) * range_c**2.4)))
