"""The position of the sun, by the equations that NOAA's solar calculator takes from Meeus.

Reference: J. Meeus, Astronomical Algorithms, 2nd edition, chapters 12, 16, 22, 25 and 28.
sql/macros/sun.sql holds the same equations for DuckDB.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import Floats, Times, floats, times, within

# Long series are computed in pieces, which fit the processor's cache and can be shared among threads.
PIECE = 2**15
J2000 = np.datetime64("2000-01-01T12:00", "us")
PARALLAX_DEG = 8.794 / 3600
# The sun's centre is this far below the horizon when refraction lifts its upper edge into view.
SUNRISE_DEPRESSION_DEG = 0.833


@dataclass(frozen=True)
class Ephemeris:
    """The quantities that depend only on the time, and not on the observer's position."""

    declination_deg: Floats
    equation_of_time_min: Floats
    distance_au: Floats


@dataclass(frozen=True)
class SolarPosition:
    """The sun's position as seen from a place on the Earth. Angles are in degrees.

    Attributes:
        elevation_deg: the apparent elevation above the horizon, including refraction.
        azimuth_deg: the direction of the sun, clockwise from north.
        geometric_elevation_deg: the elevation without refraction.
        hour_angle_deg: the angle west of the local meridian, from −180 to 180. It is 0 at solar noon.
        declination_deg: the angle north of the equator.
        distance_au: the distance from the Earth to the sun, in astronomical units.
    """

    elevation_deg: Floats
    azimuth_deg: Floats
    geometric_elevation_deg: Floats
    hour_angle_deg: Floats
    declination_deg: Floats
    distance_au: Floats

    @property
    def zenith_deg(self) -> Floats:
        """The apparent zenith angle, including refraction."""
        return 90 - self.elevation_deg


def ephemeris(time_utc: Times) -> Ephemeris:
    """Calculate the sun's declination, the equation of time and the distance to the sun.

    Args:
        time_utc: timestamps in UTC.

    Returns:
        The declination in degrees, the equation of time (solar time minus mean solar time) in minutes, and the
        distance in astronomical units.

    References:
        J. Meeus, Astronomical Algorithms, 2nd edition, chapters 22, 25 and 28.
    """
    centuries = _days_since_j2000(time_utc) / 36525
    mean_longitude_deg = 280.46646 + centuries * (36000.76983 + 0.0003032 * centuries)
    anomaly = np.radians(357.52911 + centuries * (35999.05029 - 0.0001537 * centuries))
    centre_deg = (
        (1.914602 - 0.004817 * centuries) * np.sin(anomaly)
        + (0.019993 - 0.000101 * centuries) * np.sin(2 * anomaly)
        + 0.000289 * np.sin(3 * anomaly)
    )
    lunar_node = np.radians(125.04 - 1934.136 * centuries)
    nutation_deg = -0.00478 * np.sin(lunar_node)
    longitude = np.radians(mean_longitude_deg + centre_deg - 0.00569 + nutation_deg)
    obliquity = np.radians(23.4392911 - 0.0130042 * centuries + 0.00256 * np.cos(lunar_node))

    right_ascension_deg = np.degrees(np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude)))
    equation_of_time_deg = mean_longitude_deg - 0.0057183 - right_ascension_deg + nutation_deg * np.cos(obliquity)
    eccentricity = 0.016708634 - 0.000042037 * centuries
    true_anomaly = anomaly + np.radians(centre_deg)
    return Ephemeris(
        declination_deg=np.degrees(np.arcsin(np.sin(obliquity) * np.sin(longitude))),
        equation_of_time_min=4 * _signed_deg(equation_of_time_deg),
        distance_au=1.000001018 * (1 - eccentricity**2) / (1 + eccentricity * np.cos(true_anomaly)),
    )


def solar_position(time_utc: ArrayLike, latitude: ArrayLike, longitude: ArrayLike) -> SolarPosition:
    """Calculate the sun's position in the sky.

    sin(elevation) = sin φ sin δ + cos φ cos δ cos h, for latitude φ, declination δ and hour angle h. From 1950 to 2050,
    and with the sun above 1°, the result is within 0.02° of NREL's Solar Position Algorithm.

    Args:
        time_utc: timestamps in UTC, as ``datetime64``. NaT gives NaN.
        latitude: degrees, north positive. At a pole, azimuth is measured from the meridian of ``longitude``.
        longitude: degrees, east positive.

    Returns:
        A ``SolarPosition`` with ``elevation_deg``, ``zenith_deg``, ``azimuth_deg`` and the other angles. Each array
        has the shape of the three arguments broadcast together.

    References:
        J. Meeus, Astronomical Algorithms, 2nd edition, chapters 12, 16, 22, 25 and 28.
    """
    instants = times(time_utc)
    site, east_deg = within("latitude", latitude, -90, 90), within("longitude", longitude, -180, 360)
    shape = np.broadcast_shapes(instants.shape, site.shape, east_deg.shape)
    flat = [each if each.ndim == 0 else np.broadcast_to(each, shape).ravel() for each in (site, east_deg)]
    instants, results = np.broadcast_to(instants, shape).ravel(), np.empty((6, math.prod(shape)))

    def compute(start: int) -> None:
        piece = slice(start, start + PIECE)
        results[:, piece] = _position(instants[piece], *(each[piece] if each.ndim else each for each in flat))

    starts = range(0, instants.size, PIECE)
    if len(starts) > 8:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            list(pool.map(compute, starts))
    else:
        list(map(compute, starts))
    return SolarPosition(*results.reshape(6, *shape))


def _position(instants: Times, latitude: Floats, east_deg: Floats) -> tuple[Floats, ...]:
    """The fields of ``SolarPosition``, in their order."""
    days = _days_since_j2000(instants)
    declination_deg, sin_declination, equation_of_time_deg, distance_au = _orbital_terms(instants, days)
    hour_angle_deg = _signed_deg(360 * days + east_deg + equation_of_time_deg)

    hour_angle, site = np.radians(hour_angle_deg), np.radians(latitude)
    cos_declination = np.sqrt(1 - sin_declination**2)
    toward_meridian = cos_declination * np.cos(hour_angle)
    up = np.sin(site) * sin_declination + np.cos(site) * toward_meridian
    north = np.cos(site) * sin_declination - np.sin(site) * toward_meridian
    west = cos_declination * np.sin(hour_angle)

    geometric_deg = np.degrees(np.arcsin(np.clip(up, -1, 1))) - PARALLAX_DEG * np.sqrt(north**2 + west**2)
    azimuth_deg = 180 + np.degrees(np.arctan2(west, -north))
    return (
        geometric_deg + refraction_deg(geometric_deg),
        azimuth_deg,
        geometric_deg,
        hour_angle_deg,
        declination_deg,
        distance_au,
    )


def _orbital_terms(instants: Times, days: Floats) -> list[Floats]:
    """The declination, its sine, the equation of time in degrees, and the distance to the sun.

    For closely spaced times these are computed once an hour and interpolated, which is accurate to 0.000002°.
    """
    first, last = np.floor(24 * days.min()), np.floor(24 * days.max())
    sparse = not last - first < days.size / 2
    sun = ephemeris(instants if sparse else J2000 + np.arange(int(first), int(last) + 2).astype("timedelta64[h]"))
    terms = [
        sun.declination_deg,
        np.sin(np.radians(sun.declination_deg)),
        sun.equation_of_time_min / 4,
        sun.distance_au,
    ]
    if sparse:
        return terms
    hours = 24 * days - first
    before = hours.astype(np.intp)
    beyond = hours - before
    return [term.take(before) + beyond * np.diff(term).take(before, mode="clip") for term in terms]


def refraction_deg(geometric_elevation_deg: Floats) -> Floats:
    """The angle by which atmospheric refraction raises the sun, at 10 °C and 101 kPa.

    Args:
        geometric_elevation_deg: the sun's elevation without refraction, in degrees.

    Returns:
        The angle to add, in degrees. It is zero once the sun has set.

    References:
        Sæmundsson's formula, which is equation 16.4 of J. Meeus, Astronomical Algorithms, 2nd edition.
    """
    height_deg = np.maximum(geometric_elevation_deg, -SUNRISE_DEPRESSION_DEG)
    lift_deg = 1.02 / 60 / np.tan(np.radians(height_deg + 10.3 / (height_deg + 5.11)))
    return np.where(geometric_elevation_deg >= -SUNRISE_DEPRESSION_DEG, np.maximum(lift_deg, 0), 0.0)


def _days_since_j2000(time_utc: Times) -> Floats:
    return floats((time_utc - J2000) / np.timedelta64(1, "D"))


def _signed_deg(angle_deg: Floats) -> Floats:
    """Wrap an angle into the range from −180° to 180°."""
    return floats(angle_deg - 360 * np.rint(angle_deg / 360))
