"""Kumar's model of daytime net radiation.

Reference: A. Kumar, A Simple Radiation Model for the Tar Sands Area (Syncrude Professional Paper 1978-3). The numbers
of equations and tables in this module are that paper's.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import Floats, Integers, day_of_year, floats, month_index, seconds, times, within
from solarmet.models.sun.position import solar_position


@dataclass(frozen=True)
class Constants:
    """The model's constants. Each attribute has twelve monthly values, starting with January.

    Attributes:
        omega_rad_h: Ω in radians per hour, which is π divided by the hours of positive net radiation in a day.
        ki_w_m2: the clear-sky constant Kᵢ.
        kc: the cloud constant K_c, which is the fraction by which an overcast sky reduces net radiation.
    """

    omega_rad_h: Floats
    ki_w_m2: Floats
    kc: Floats


TABLE_5 = Constants(
    omega_rad_h=floats([1.05, 0.58, 0.37, 0.26, 0.24, 0.22, 0.21, 0.23, 0.27, 0.36, 0.64, 0.79]),
    ki_w_m2=floats([75, 200, 200, 600, 600, 600, 600, 550, 550, 425, 75, 75]),
    kc=floats([0.87, 0.87, 0.55, 0.35, 0.30, 0.30, 0.30, 0.33, 0.31, 0.36, 0.91, 0.91]),
)
# Other authors' cloud constants, as Kumar's Table 6 lists them.
TABLE_6 = (
    ("Kondrat'yev", "beyond 60°, cold season", 0.82),
    ("Kondrat'yev", "beyond 60°, warm season", 0.80),
    ("Kondrat'yev", "50° to 60°, cold season", 0.77),
    ("Kondrat'yev", "50° to 60°, warm season", 0.70),
    ("Doronin", "Tikhaya Bay, March", 0.80),
    ("Doronin", "Tikhaya Bay, August", 0.35),
    ("Doronin", "Tikhaya Bay, November", 0.50),
)


@dataclass(frozen=True)
class Geometry:
    """The solar geometry that the model needs. Each attribute has one value for each timestamp.

    Attributes:
        month: the month in local solar time, where January is 0.
        noon_height: the sine of the sun's elevation at that day's solar noon, or 0 in the polar night.
        hours_from_noon: the hours since solar noon, which are negative in the morning.
    """

    month: Integers
    noon_height: Floats
    hours_from_noon: Floats

    @classmethod
    def at(cls, time_utc: ArrayLike, latitude: ArrayLike, longitude: ArrayLike) -> "Geometry":
        """Calculate the geometry for timestamps in UTC, at a position in degrees with north and east positive."""
        local = times(time_utc) + seconds(240 * floats(longitude))
        hour_angle_deg = solar_position(time_utc, latitude, longitude).hour_angle_deg
        noon_height = np.cos(np.radians(floats(latitude) - declination_deg(day_of_year(local))))
        return cls(month_index(local), np.maximum(noon_height, 0), hour_angle_deg / 15)

    def __getitem__(self, rows: ArrayLike) -> "Geometry":
        at = np.asarray(rows)
        return Geometry(self.month[at], self.noon_height[at], self.hours_from_noon[at])


def declination_deg(day: ArrayLike) -> Floats:
    """The sun's declination in degrees, by equation 4, for a day of the year where 1 January is 1."""
    angle = 2 * np.pi * floats(day) / 365
    return floats(
        0.3964
        + (3.631 * np.sin(angle) - 22.97 * np.cos(angle))
        + (0.03838 * np.sin(2 * angle) - 0.3885 * np.cos(2 * angle))
        + (0.07659 * np.sin(3 * angle) - 0.1587 * np.cos(3 * angle))
        - 0.01021 * np.cos(4 * angle)
    )


def positive_net_w_m2(geometry: Geometry, cloud_fraction: Floats, constants: Constants) -> Floats:
    """The positive part of net radiation in W/m²: ``half_sine`` with the constants for each timestamp's month."""
    month = geometry.month
    return half_sine(
        geometry, cloud_fraction, constants.omega_rad_h[month], constants.ki_w_m2[month], constants.kc[month]
    )


def half_sine(
    geometry: Geometry, cloud_fraction: Floats, omega_rad_h: ArrayLike, ki_w_m2: ArrayLike, kc: ArrayLike
) -> Floats:
    """Equation 3, which gives daytime net radiation as half of a sine wave that peaks at solar noon.

    Kumar's time t starts π/2Ω hours before noon, so his sin Ωt is the cosine of Ω times the hours from noon.

    Args:
        geometry: the solar geometry at each timestamp.
        cloud_fraction: the cloud cover, from 0 to 1.
        omega_rad_h: Ω in radians per hour. This and the next two are one value, or one for each timestamp.
        ki_w_m2: the clear-sky constant Kᵢ in W/m².
        kc: the dimensionless cloud constant K_c.

    Returns:
        Net radiation in W/m², or 0 outside the π/Ω hours around solar noon.
    """
    phase = np.minimum(np.abs(floats(omega_rad_h) * geometry.hours_from_noon), np.pi / 2)
    return floats(ki_w_m2) * (1 - floats(kc) * cloud_fraction) * geometry.noon_height * np.sin(np.pi / 2 - phase)


@dataclass(frozen=True)
class NetRadiation:
    """The positive part of net radiation at each timestamp, in W/m²."""

    net_w_m2: Floats


def kumar_net_radiation(
    time_utc: ArrayLike,
    cloud_fraction: ArrayLike,
    *,
    latitude: float,
    longitude: float,
    omega_rad_h: ArrayLike | None = None,
    ki_w_m2: ArrayLike | None = None,
    kc: ArrayLike | None = None,
) -> NetRadiation:
    """Calculate daytime net radiation from cloud cover, with Kumar's model.

    Q = Kᵢ (1 − K_c c)(sin φ sin δ + cos φ cos δ) sin Ωt, for cloud cover c, latitude φ, declination δ, and t hours
    since net radiation became positive.

    Args:
        time_utc: timestamps in UTC, as ``datetime64``.
        cloud_fraction: the cloud cover c, from 0 to 1. NaN gives NaN.
        latitude: degrees, north positive.
        longitude: degrees, east positive.
        omega_rad_h: Ω in radians per hour. This and the next two are one value, or one for each timestamp. The
            defaults are the monthly values in Kumar's Table 5, which were fitted at 57° N. In the southern
            hemisphere they are shifted by six months.
        ki_w_m2: the clear-sky constant Kᵢ in W/m².
        kc: the dimensionless cloud constant K_c, which ``layered_cloud_constant`` can calculate.

    Returns:
        A ``NetRadiation`` whose ``net_w_m2`` is Q in W/m². It is zero outside the π/Ω hours around solar noon, because
        the model does not cover the negative net radiation at night.

    References:
        A. Kumar, A Simple Radiation Model for the Tar Sands Area (Syncrude Professional Paper 1978-3), equation 3.
    """
    geometry = Geometry.at(time_utc, latitude, longitude)
    cloud = floats(cloud_fraction)
    within("the cloud fraction", cloud[~np.isnan(cloud)], 0, 1)
    month = northern_month(geometry.month, latitude)
    omega_rad_h = TABLE_5.omega_rad_h[month] if omega_rad_h is None else omega_rad_h
    ki_w_m2 = TABLE_5.ki_w_m2[month] if ki_w_m2 is None else ki_w_m2
    kc = TABLE_5.kc[month] if kc is None else kc
    return NetRadiation(half_sine(geometry, cloud, omega_rad_h, ki_w_m2, kc))


def northern_month(month: Integers, latitude: float) -> Integers:
    """The northern-hemisphere month that has the same season as each month at this latitude. January is 0."""
    return (month + 6) % 12 if latitude < 0 else month


def layered_cloud_constant(layer_constants: ArrayLike, layer_fractions: ArrayLike, cloud_fraction: ArrayLike) -> Floats:
    """Calculate the cloud constant of Kumar's model for a sky with several layers of cloud.

    K_c = (K_low c_low + K_middle c_middle + K_upper c_upper) / c.

    Args:
        layer_constants: the dimensionless constants for low, middle and upper cloud.
        layer_fractions: the cover of each layer from 0 to 1, with the layers along the last axis.
        cloud_fraction: the total cloud cover c, from 0 to 1.

    Returns:
        The dimensionless constant K_c, which is 0 under a clear sky.

    References:
        A. Kumar, A Simple Radiation Model for the Tar Sands Area (Syncrude Professional Paper 1978-3), equation 8.
    """
    weighted, total = np.sum(floats(layer_constants) * floats(layer_fractions), axis=-1), floats(cloud_fraction)
    return floats(np.where(total == 0, 0, weighted / np.where(total == 0, 1, total)))
