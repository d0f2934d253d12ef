"""The simple daily radiation models, in MJ/m². Each is a share of what reaches the top of the atmosphere."""

import numpy as np

from solarmet.models.arrays import Floats, Times, day_of_year, floats


def top_of_atmosphere_mj_m2(dates: Times, latitude: float) -> Floats:
    """FAO-56, equation 21."""
    angle, site = 2 * np.pi * day_of_year(dates) / 365, np.radians(latitude)
    declination = 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(site) * np.tan(declination), -1, 1))
    height = sunset * np.sin(site) * np.sin(declination) + np.cos(site) * np.cos(declination) * np.sin(sunset)
    return floats(np.maximum(1440 / np.pi * 0.0820 * (1 + 0.033 * np.cos(angle)) * height, 0.0))


def clear_sky_share(elevation_m: float) -> float:
    """FAO-56, equation 37: the day-of-year baseline, which knows no weather."""
    return 0.75 + 2e-5 * elevation_m


def hargreaves_samani_share(temp_max_c: Floats, temp_min_c: Floats) -> Floats:
    return 0.16 * np.sqrt(temp_max_c - temp_min_c)


def bristow_campbell_share(dates: Times, temp_max_c: Floats, temp_min_c: Floats) -> Floats:
    """0.7 (1 − exp(−B G^2.4)), where G is the range from the mean of two nights, and B follows the month's mean G."""
    range_c = np.maximum(temp_max_c - (temp_min_c + np.append(temp_min_c[1:], temp_min_c[-1])) / 2, 0)
    _, month = np.unique(dates.astype("datetime64[M]"), return_inverse=True)
    monthly_c = (np.bincount(month, range_c) / np.bincount(month))[month]
    return floats(0.7 * (1 - np.exp(-0.036 * np.exp(-0.154 * monthly_c) * range_c**2.4)))
