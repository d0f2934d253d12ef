"""Two standard clear-sky models from pvlib, averaged over intervals so that they can be compared with solarmet's."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, clearsky

from solarmet.models.arrays import Floats, Times, floats
from solarmet.models.radiation.clear_sky import SunSamples


def haurwitz_w_m2(sun: SunSamples) -> Floats:
    """Haurwitz's clear-sky model, which depends only on the sun's zenith angle.

    Args:
        sun: the sun's position through each interval.

    Returns:
        Each interval's mean global horizontal irradiance in W/m².

    References:
        B. Haurwitz (1945), Insolation in Relation to Cloudiness and Cloud Density, Journal of Meteorology 2, 154–166.
    """
    ghi = clearsky.haurwitz(pd.Series(_zenith_deg(sun).ravel()))["ghi"]
    return floats(floats(ghi).reshape(sun.cos_zenith.shape).mean(axis=1))


def ineichen_w_m2(sun: SunSamples, time_utc: Times, latitude: float, longitude: float, elevation_m: float) -> Floats:
    """Ineichen and Perez's clear-sky model, with pvlib's climatology of Linke turbidity.

    Args:
        sun: the sun's position through each interval.
        time_utc: a timestamp in each interval, in UTC, at which to look up the turbidity.
        latitude, longitude: in degrees, with north and east positive.
        elevation_m: the height above sea level, in m.

    Returns:
        Each interval's mean global horizontal irradiance in W/m².

    References:
        P. Ineichen and R. Perez (2002), A new airmass independent formulation for the Linke turbidity coefficient,
        Solar Energy 73, 151–157.
    """
    turbidity = floats(clearsky.lookup_linke_turbidity(pd.DatetimeIndex(time_utc, tz="UTC"), latitude, longitude))
    zenith_deg = _zenith_deg(sun)
    air_mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith_deg), atmosphere.alt2pres(elevation_m)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ghi = clearsky.ineichen(zenith_deg, air_mass, turbidity[:, None], elevation_m, sun.beam_above_w_m2)["ghi"]
    return floats(np.nan_to_num(ghi).mean(axis=1))


def _zenith_deg(sun: SunSamples) -> Floats:
    return np.degrees(np.arccos(sun.cos_zenith))
