"""The clear-sky models of pvlib that a user would otherwise pick, averaged over the same intervals as ours."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, clearsky

from solarmet.models.arrays import Floats, Times, floats
from solarmet.models.radiation.clear_sky import SunSamples


def haurwitz_w_m2(sun: SunSamples) -> Floats:
    ghi = clearsky.haurwitz(pd.Series(_zenith_deg(sun).ravel()))["ghi"]
    return floats(floats(ghi).reshape(sun.cos_zenith.shape).mean(axis=1))


def ineichen_w_m2(sun: SunSamples, time_utc: Times, latitude: float, longitude: float, elevation_m: float) -> Floats:
    """With the Linke turbidity of pvlib's own climatology."""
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
