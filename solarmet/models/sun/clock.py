"""Checking the timestamps of a radiation record against the sun."""

import numpy as np

from solarmet.models.arrays import Floats, Times, seconds
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, clear_hours_w_m2
from solarmet.models.sun.position import solar_position

# Afternoon cloud can move the peak by up to 15 minutes. The usual timestamp mistakes move it by 30 or 60 minutes.
TOLERANCE_H = 25 / 60
FEWEST_DAYS = 5
STUCK_HOURS = 10
# Nearer the poles the sun hardly rises or sinks in a day.
HIGHEST_LATITUDE = 85


def clock_error_h(start_utc: Times, ghi_w_m2: Floats, latitude: float, longitude: float) -> float | None:
    """Estimate the error in a record's timestamps, from the time of day at which its irradiance peaks.

    Each hour's irradiance is treated as a vector that points along the sun's hour angle. On the clearest quarter of
    the days, the direction of the sum of those vectors is compared with the same sum for a clear sky.

    Args:
        start_utc: the start of each hour, in UTC.
        ghi_w_m2: each hour's mean global horizontal irradiance in W/m², or NaN if it is missing.
        latitude, longitude: the station's position in degrees, with north and east positive.

    Returns:
        The hours by which the record peaks later than the sun. It is None if the station is beyond 85° of latitude,
        or has fewer than five nearly complete days with enough sun.
    """
    if abs(latitude) > HIGHEST_LATITUDE or not start_utc.size:
        return None
    clear_w_m2 = clear_hours_w_m2(start_utc, latitude, longitude, FORAND_EXTINCTION_PER_KM)
    known = np.isfinite(ghi_w_m2) | (clear_w_m2 == 0)
    start_utc, ghi_w_m2, clear_w_m2 = start_utc[known], np.nan_to_num(ghi_w_m2[known]), clear_w_m2[known]
    direction = np.exp(1j * np.radians(solar_position(start_utc + seconds(1800), latitude, longitude).hour_angle_deg))
    _, day = np.unique((start_utc + seconds(240 * longitude)).astype("datetime64[D]"), return_inverse=True)

    clear_wh_m2 = np.bincount(day, clear_w_m2)
    # A sensor that is stuck at a high reading would otherwise seem to give the clearest days.
    unchanged_hours = np.bincount(day, (ghi_w_m2 > 0) & (np.abs(np.diff(ghi_w_m2, prepend=0)) < 1))
    usable = (np.bincount(day) >= 22) & (clear_wh_m2 > 500) & (unchanged_hours < STUCK_HOURS)
    if usable.sum() < FEWEST_DAYS:
        return None
    clearness = np.bincount(day, ghi_w_m2) / np.maximum(clear_wh_m2, 1)
    clearest = (usable & (clearness >= np.quantile(clearness[usable], 0.75)))[day]
    measured, clear = (np.sum((each * direction)[clearest]) for each in (ghi_w_m2, clear_w_m2))
    return float(np.angle(measured / clear) * 12 / np.pi) if abs(measured) else None
