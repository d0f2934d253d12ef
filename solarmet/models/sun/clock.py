"""Checking a record's clock against the sun."""

import numpy as np

from solarmet.models.arrays import Floats, Times, seconds
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, clear_hours_w_m2
from solarmet.models.sun.position import solar_position

# Clouds that favour the afternoon move the peak by up to a quarter of an hour. The usual mistakes move it by 30 or 60.
TOLERANCE_H = 25 / 60
FEWEST_DAYS = 5
# Nearer the poles the sun hardly rises or sinks in a day.
HIGHEST_LATITUDE = 85


def clock_error_h(start_utc: Times, ghi_w_m2: Floats, latitude: float, longitude: float) -> float | None:
    """Hours by which hourly means peak after the sun does; None if the record cannot tell.

    Each day's radiation is summed as a vector that points to its hour angle. The direction of that sum is
    compared with a clear sky's over the same hours, on the clearest quarter of the days. NaN is a missing hour.
    """
    if abs(latitude) > HIGHEST_LATITUDE or not start_utc.size:
        return None
    clear_w_m2 = clear_hours_w_m2(start_utc, latitude, longitude, FORAND_EXTINCTION_PER_KM)
    known = np.isfinite(ghi_w_m2) | (clear_w_m2 == 0)
    start_utc, ghi_w_m2, clear_w_m2 = start_utc[known], np.nan_to_num(ghi_w_m2[known]), clear_w_m2[known]
    turn = np.exp(1j * np.radians(solar_position(start_utc + seconds(1800), latitude, longitude).hour_angle_deg))
    _, day = np.unique((start_utc + seconds(240 * longitude)).astype("datetime64[D]"), return_inverse=True)

    clear_wh_m2 = np.bincount(day, clear_w_m2)
    usable = (np.bincount(day) >= 22) & (clear_wh_m2 > 500)
    if usable.sum() < FEWEST_DAYS:
        return None
    clearness = np.bincount(day, ghi_w_m2) / np.maximum(clear_wh_m2, 1)
    chosen = (usable & (clearness >= np.quantile(clearness[usable], 0.75)))[day]
    measured, clear = (np.sum((each * turn)[chosen]) for each in (ghi_w_m2, clear_w_m2))
    return float(np.angle(measured / clear) * 12 / np.pi) if abs(measured) else None
