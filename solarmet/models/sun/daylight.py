"""Sunrise, sunset, twilight and the length of the day, at any latitude."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import SECONDS_PER_DAY, Booleans, Floats, Times, floats, seconds, times, within
from solarmet.models.sun.position import SUNRISE_DEPRESSION_DEG, solar_position

CIVIL_DEPRESSION_DEG = 6.0
# If the sun dips below the horizon for less than this, the dip is under 0.002°, which the equations cannot resolve.
STEP_S = 240


@dataclass(frozen=True)
class SunEvents:
    """The times of daylight. Each attribute has one value for each local day.

    Attributes:
        rise_utc, set_utc: when the sun rises above and sets below the depression angle, or NaT if it does not.
        noon_utc: the time of solar noon.
        duration_h: the hours for which the sun is above the depression angle.
        always_up, always_down: whether the sun is above, or below, that angle for the whole day.
        max_elevation_deg, min_elevation_deg: the day's highest and lowest solar elevation, including refraction.
    """

    rise_utc: Times
    set_utc: Times
    noon_utc: Times
    duration_h: Floats
    always_up: Booleans
    always_down: Booleans
    max_elevation_deg: Floats
    min_elevation_deg: Floats


def local_midnight_utc(dates: ArrayLike, utc_offset_h: float) -> Times:
    """The UTC time at which each local date begins, in a time zone that is ``utc_offset_h`` hours ahead of UTC."""
    days = np.atleast_1d(times(dates)).astype("datetime64[D]")
    return times(days - seconds(3600 * within("the UTC offset", utc_offset_h, -14, 14)))


def sun_events(
    dates: ArrayLike,
    latitude: float,
    longitude: float,
    *,
    utc_offset_h: float = 0.0,
    depression_deg: float = SUNRISE_DEPRESSION_DEG,
) -> SunEvents:
    """Find sunrise and sunset, or dawn and dusk, on each local day.

    An event is the moment when the sun's centre crosses a given angle below the horizon. It is found along the sun's
    computed path. The usual hour-angle formula holds the declination constant, and so fails near the poles and on the
    first and last days of the midnight sun. On such days the sun can set before it rises.

    Args:
        dates: local calendar days.
        latitude: degrees, north positive.
        longitude: degrees, east positive.
        utc_offset_h: the hours by which local time is ahead of UTC.
        depression_deg: the angle below the horizon, in degrees. Use 0.833 for sunrise and sunset, and 6, 12 or 18
            for civil, nautical or astronomical dawn and dusk.

    Returns:
        A ``SunEvents`` with each day's ``rise_utc``, ``set_utc``, ``noon_utc`` and ``duration_h``, and the sun's
        highest and lowest elevation. An event that does not happen is NaT.

    References:
        The sun's path comes from ``solar_position``, after J. Meeus, Astronomical Algorithms, 2nd edition.
    """
    midnight = local_midnight_utc(dates, utc_offset_h)
    instants = midnight[:, None] + seconds(np.arange(0, SECONDS_PER_DAY + 1, STEP_S))
    path = solar_position(instants, latitude, longitude)
    height = path.geometric_elevation_deg + within("the depression", depression_deg, -90, 90)
    up = height > 0
    rising, setting = ~up[:, :-1] & up[:, 1:], up[:, :-1] & ~up[:, 1:]

    change = np.diff(height)
    crossing = np.divide(-height[:, :-1], change, out=np.zeros_like(change), where=rising | setting)
    steps_up = np.select([rising, setting], [1 - crossing, crossing], up[:, :-1].astype(float))
    crossing_s = (np.arange(change.shape[1]) + crossing) * STEP_S

    noon = _solar_noon(midnight + seconds(SECONDS_PER_DAY / 2), latitude, longitude)
    noon_elevation_deg = solar_position(noon, latitude, longitude).elevation_deg
    return SunEvents(
        rise_utc=midnight + seconds(np.fmin.reduce(np.where(rising, crossing_s, np.nan), axis=1)),
        set_utc=midnight + seconds(np.fmax.reduce(np.where(setting, crossing_s, np.nan), axis=1)),
        noon_utc=noon,
        duration_h=steps_up.sum(axis=1) * STEP_S / 3600,
        always_up=np.all(up, axis=1),
        always_down=np.all(~up, axis=1),
        max_elevation_deg=np.maximum(path.elevation_deg.max(axis=1), noon_elevation_deg),
        min_elevation_deg=path.elevation_deg.min(axis=1),
    )


def hours_above_skyline(
    midnight_utc: Times, latitude: float, longitude: float, skyline_deg: Callable[[Floats], Floats]
) -> Floats:
    """The hours of each day for which the sun's centre is above a skyline, to the nearest few minutes.

    Where the skyline is level, the sun counts from sunrise to sunset.

    Args:
        midnight_utc: the start of each day, in UTC.
        latitude, longitude: the position in degrees, with north and east positive.
        skyline_deg: gives the skyline's elevation at azimuths clockwise from north, both in degrees.
    """
    sun = solar_position(midnight_utc[:, None] + seconds(np.arange(0, SECONDS_PER_DAY, STEP_S)), latitude, longitude)
    height_deg = skyline_deg(sun.azimuth_deg)
    risen = sun.geometric_elevation_deg > -SUNRISE_DEPRESSION_DEG
    visible = np.where(height_deg > 0, sun.elevation_deg > height_deg, risen)
    return floats(visible.sum(axis=1) * STEP_S / 3600)


def _solar_noon(near_utc: Times, latitude: float, longitude: float) -> Times:
    noon = near_utc
    for _ in range(2):
        noon = noon - seconds(solar_position(noon, latitude, longitude).hour_angle_deg * SECONDS_PER_DAY / 360)
    return noon
