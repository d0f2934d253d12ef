"""Clear-sky irradiance: equations 1 to 4 of Forand, Northern Watch: Arctic Site Meteorology."""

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
    ghi_w_m2: Floats
    normal_w_m2: Floats


@dataclass(frozen=True)
class SunSamples:
    """The sun at even steps through intervals: one row an interval, one column a step."""

    cos_zenith: Floats
    path_km: Floats
    beam_above_w_m2: Floats

    @classmethod
    def at(cls, sun: SolarPosition) -> "SunSamples":
        risen = np.heaviside(sun.elevation_deg, 0)
        cos_zenith = np.maximum(np.sin(np.radians(sun.elevation_deg)), 0)
        return cls(cos_zenith, path_length_km(cos_zenith), risen * SOLAR_CONSTANT_W_M2 / sun.distance_au**2)

    def __getitem__(self, intervals: Booleans) -> "SunSamples":
        return SunSamples(self.cos_zenith[intervals], self.path_km[intervals], self.beam_above_w_m2[intervals])

    @property
    def air_mass(self) -> Floats:
        return self.path_km / ATMOSPHERE_KM

    def mean_through(self, optical_depth: Floats, air_mass_exponent: float) -> Floats:
        """Global radiation under exp(−τ m^k), averaged over each interval, with one τ for each."""
        passed = np.exp(-optical_depth[:, None] * self.air_mass**air_mass_exponent)
        return floats(np.mean(self.beam_above_w_m2 * self.cos_zenith * passed, axis=-1))

    def normal_w_m2(self, extinction_per_km: ArrayLike) -> Floats:
        return self.beam_above_w_m2 * np.exp(-floats(extinction_per_km) * self.path_km)

    def mean_ghi_w_m2(self, extinction_per_km: ArrayLike) -> Floats:
        """Equation 1 averaged over each interval, with one coefficient, or one for each interval."""
        normal_w_m2 = self.normal_w_m2(floats(extinction_per_km)[..., None])
        return floats(np.mean(normal_w_m2 * self.cos_zenith, axis=-1))


def path_length_km(cos_zenith: Floats) -> Floats:
    """The sun's path through a spherical shell of air: L = √((R + h)² − R² sin²Z) − R cos Z.

    This is equations 2 and 3 in one, without the sign misprinted in equation 2 or its pole at Z = 0.
    """
    rise_km = EARTH_RADIUS_KM * cos_zenith
    return np.sqrt(rise_km**2 + ATMOSPHERE_KM * (2 * EARTH_RADIUS_KM + ATMOSPHERE_KM)) - rise_km


def optical_depth(extinction_per_km: float) -> float:
    """τ of equation 4, which writes exp(−c L) as exp(−τ m) with the air mass m = L / h."""
    return extinction_per_km * ATMOSPHERE_KM


def clear_sky_irradiance(
    time_utc: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    *,
    extinction_per_km: ArrayLike = FORAND_EXTINCTION_PER_KM,
) -> ClearSky:
    """Irradiance under a clear sky, on level ground and on a surface that faces the sun.

    I = (S₀ / d²) exp(−c L) cos Z, with S₀ = 1366 W/m², the sun's distance d in AU, its apparent zenith
    angle Z and its path L through 10 km of air. ``normal_w_m2`` leaves out cos Z. The coefficient is
    fitted to global radiation, so that value includes sky light and exceeds a pyrheliometer's reading.

    Args:
        time_utc: instants in UTC, as ``datetime64``.
        latitude: degrees, north positive.
        longitude: degrees, east positive.
        extinction_per_km: c. The default is Forand's fit at Barrow.
    """
    sun = SunSamples.at(solar_position(time_utc, latitude, longitude))
    normal_w_m2 = sun.normal_w_m2(within("the extinction coefficient", extinction_per_km, 0, 1))
    return ClearSky(ghi_w_m2=normal_w_m2 * sun.cos_zenith, normal_w_m2=normal_w_m2)


def sample_intervals(start_utc: ArrayLike, interval_s: float, latitude: ArrayLike, longitude: ArrayLike) -> SunSamples:
    """Sample intervals finely enough to set a model's mean beside a measured mean."""
    steps = int(np.ceil(interval_s / SAMPLE_S))
    midpoints = seconds((np.arange(steps) + 0.5) * interval_s / steps)
    start, place = times(start_utc), (floats(latitude), floats(longitude))
    cos_zenith, path_km, beam_above_w_m2 = np.empty((3, start.size, steps))
    # In pieces, because the sun's whole position is several times larger than what is kept of it.
    for first in range(0, max(start.size, 1), INTERVALS_AT_ONCE):
        piece = slice(first, first + INTERVALS_AT_ONCE)
        where = (each[piece, None] if each.ndim else each for each in place)
        sun = SunSamples.at(solar_position(start[piece, None] + midpoints, *where))
        cos_zenith[piece], path_km[piece], beam_above_w_m2[piece] = sun.cos_zenith, sun.path_km, sun.beam_above_w_m2
    return SunSamples(cos_zenith, path_km, beam_above_w_m2)


def clear_hours_w_m2(start_utc: Times, latitude: float, longitude: float, extinction_per_km: float) -> Floats:
    """Equation 1 averaged over each hour, without holding the samples of a long record all at once."""
    pieces = np.array_split(start_utc, 1 + start_utc.size // INTERVALS_AT_ONCE)
    suns = (sample_intervals(piece, 3600, latitude, longitude) for piece in pieces)
    return np.concatenate([sun.mean_ghi_w_m2(extinction_per_km) for sun in suns])
