"""Forand's model of clear-sky irradiance.

Reference: J. L. Forand, Northern Watch: Arctic Site Meteorology (DRDC Valcartier TR 2010-003), equations 1 to 4.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import Booleans, Floats, Times, floats, seconds, times, within
from solarmet.models.sun.position import SolarPosition, solar_position

SOLAR_CONSTANT_W_M2 = 1366.0
EARTH_RADIUS_KM = 6360.0
ATMOSPHERE_KM = 10.0
FORAND_EXTINCTION_PER_KM = 0.014
SAMPLE_S = 600
INTERVALS_AT_ONCE = 2**16


@dataclass(frozen=True)
class ClearSky:
    """Clear-sky irradiance in W/m², on a horizontal surface and on a surface that faces the sun."""

    ghi_w_m2: Floats
    normal_w_m2: Floats


@dataclass(frozen=True)
class SunSamples:
    """The sun's position at evenly spaced times within intervals. Each array has a row for each interval.

    Attributes:
        cos_zenith: the cosine of the apparent zenith angle, or 0 when the sun is down.
        path_km: the length of the sun's path through the atmosphere.
        beam_above_w_m2: the normal irradiance at the top of the atmosphere, or 0 when the sun is down.
    """

    cos_zenith: Floats
    path_km: Floats
    beam_above_w_m2: Floats

    @classmethod
    def at(cls, sun: SolarPosition) -> "SunSamples":
        """Make samples from solar positions, with the same shape."""
        risen = np.heaviside(sun.elevation_deg, 0)
        cos_zenith = np.maximum(np.sin(np.radians(sun.elevation_deg)), 0)
        return cls(cos_zenith, path_length_km(cos_zenith), risen * SOLAR_CONSTANT_W_M2 / sun.distance_au**2)

    def __getitem__(self, intervals: Booleans) -> "SunSamples":
        return SunSamples(self.cos_zenith[intervals], self.path_km[intervals], self.beam_above_w_m2[intervals])

    @property
    def air_mass(self) -> Floats:
        """The length of the path, as a multiple of the vertical path."""
        return self.path_km / ATMOSPHERE_KM

    def mean_through(self, optical_depth: Floats, air_mass_exponent: float) -> Floats:
        """Each interval's mean global horizontal irradiance in W/m², for a transmittance of exp(−τ m^k).

        Args:
            optical_depth: τ, with one value for each interval.
            air_mass_exponent: k, the power to which the air mass m is raised.
        """
        transmittance = np.exp(-optical_depth[:, None] * self.air_mass**air_mass_exponent)
        return floats(np.mean(self.beam_above_w_m2 * self.cos_zenith * transmittance, axis=-1))

    def normal_w_m2(self, extinction_per_km: ArrayLike) -> Floats:
        """The irradiance in W/m² on a surface that faces the sun, at each sample, for an extinction in 1/km."""
        return self.beam_above_w_m2 * np.exp(-floats(extinction_per_km) * self.path_km)

    def mean_ghi_w_m2(self, extinction_per_km: ArrayLike) -> Floats:
        """Each interval's mean global horizontal irradiance in W/m², by equation 1.

        Args:
            extinction_per_km: the extinction coefficient in 1/km, as one value or one for each interval.
        """
        normal_w_m2 = self.normal_w_m2(floats(extinction_per_km)[..., None])
        return floats(np.mean(normal_w_m2 * self.cos_zenith, axis=-1))


def path_length_km(cos_zenith: Floats) -> Floats:
    """The length of the sun's path through a spherical shell of air: L = √((R + h)² − R² sin²Z) − R cos Z.

    Args:
        cos_zenith: the cosine of the sun's zenith angle Z, from 0 to 1.

    Returns:
        L in km, for the Earth's radius R = 6,360 km and an atmosphere of thickness h = 10 km.

    References:
        This combines Forand's equations 2 and 3. It avoids equation 2's misprinted sign, and its singularity at Z = 0.
    """
    rise_km = EARTH_RADIUS_KM * cos_zenith
    return np.sqrt(rise_km**2 + ATMOSPHERE_KM * (2 * EARTH_RADIUS_KM + ATMOSPHERE_KM)) - rise_km


def optical_depth(extinction_per_km: float) -> float:
    """Convert an extinction coefficient c in 1/km to the optical depth τ = c h of Forand's equation 4."""
    return extinction_per_km * ATMOSPHERE_KM


def clear_sky_irradiance(
    time_utc: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    *,
    extinction_per_km: ArrayLike = FORAND_EXTINCTION_PER_KM,
) -> ClearSky:
    """Calculate the irradiance under a cloudless sky, with Forand's model.

    I = (S₀ / d²) exp(−c L) cos Z, where S₀ = 1366 W/m², d is the distance to the sun in astronomical units, Z is its
    apparent zenith angle, and L is its path in km through an atmosphere 10 km thick.

    Args:
        time_utc: timestamps in UTC, as ``datetime64``.
        latitude: degrees, north positive.
        longitude: degrees, east positive.
        extinction_per_km: the extinction coefficient c, in 1/km. The default is Forand's fit at Barrow.

    Returns:
        A ``ClearSky`` with ``ghi_w_m2`` on a horizontal surface, and ``normal_w_m2`` on a surface that faces the sun,
        which omits cos Z. Both are in W/m². Because c is fitted to global irradiance, ``normal_w_m2`` includes diffuse
        light, and is higher than the direct normal irradiance that a pyrheliometer measures.

    References:
        J. L. Forand, Northern Watch: Arctic Site Meteorology (DRDC Valcartier TR 2010-003), equation 1.
    """
    sun = SunSamples.at(solar_position(time_utc, latitude, longitude))
    normal_w_m2 = sun.normal_w_m2(within("the extinction coefficient", extinction_per_km, 0, 1))
    return ClearSky(ghi_w_m2=normal_w_m2 * sun.cos_zenith, normal_w_m2=normal_w_m2)


def sample_intervals(start_utc: ArrayLike, interval_s: float, latitude: ArrayLike, longitude: ArrayLike) -> SunSamples:
    """Sample the sun's position through intervals, so that a model's mean can be compared with a measured mean.

    Args:
        start_utc: the start of each interval, in UTC.
        interval_s: the length of every interval, in seconds.
        latitude, longitude: in degrees, north and east positive. Give one position, or one for each interval.

    Returns:
        Samples at the midpoints of equal steps of ten minutes or less.
    """
    steps = int(np.ceil(interval_s / SAMPLE_S))
    midpoints = seconds((np.arange(steps) + 0.5) * interval_s / steps)
    start, place = times(start_utc), (floats(latitude), floats(longitude))
    cos_zenith, path_km, beam_above_w_m2 = np.empty((3, start.size, steps))
    # Work in pieces, because a SolarPosition takes several times the memory of the three arrays that are kept.
    for first in range(0, max(start.size, 1), INTERVALS_AT_ONCE):
        piece = slice(first, first + INTERVALS_AT_ONCE)
        where = (each[piece, None] if each.ndim else each for each in place)
        sun = SunSamples.at(solar_position(start[piece, None] + midpoints, *where))
        cos_zenith[piece], path_km[piece], beam_above_w_m2[piece] = sun.cos_zenith, sun.path_km, sun.beam_above_w_m2
    return SunSamples(cos_zenith, path_km, beam_above_w_m2)


def clear_hours_w_m2(start_utc: Times, latitude: float, longitude: float, extinction_per_km: float) -> Floats:
    """Hourly mean clear-sky irradiance by equation 1, computed in pieces so that a long record needs little memory.

    Args:
        start_utc: the start of each hour, in UTC.
        latitude, longitude: in degrees, with north and east positive.
        extinction_per_km: the extinction coefficient in 1/km.

    Returns:
        Each hour's mean global horizontal irradiance in W/m².
    """
    pieces = np.array_split(start_utc, 1 + start_utc.size // INTERVALS_AT_ONCE)
    suns = (sample_intervals(piece, 3600, latitude, longitude) for piece in pieces)
    return np.concatenate([sun.mean_ghi_w_m2(extinction_per_km) for sun in suns])
