"""Adjusts a station's weather to the latitude and elevation of the site."""

from dataclasses import replace

import numpy as np

from solarmet.models.arrays import Floats
from solarmet.models.power.weather import WINTER_EXTINCTION_PER_KM, Weather
from solarmet.models.radiation.clear_sky import sample_intervals

LAPSE_K_PER_M = 0.0065
# No adjustment is made for less than this, which is about a kilometre.
SAME_LATITUDE_DEG = 0.01
# A day whose clear sky averages less than this is dark, and its ratios mean nothing.
DARK_W_M2 = 0.01
# The assumed share of clear-sky irradiance on days when the sun rises at the site but not at the station.
DULL_SHARE = 0.3


def at_latitude(weather: Weather, latitude: float) -> Weather:
    """The weather with its irradiance adjusted to another latitude. Each day keeps its share of the clear-sky value.

    Where the sun is higher at the site, the added irradiance never exceeds that of a clear sky. Longitude needs no
    adjustment, because it only shifts the time of day.

    Args:
        weather: the station's hourly weather.
        latitude: the site's latitude [degrees north].
    """
    if abs(latitude - weather.latitude) < SAME_LATITUDE_DEG:
        return weather
    station_w_m2, station_beam_w_m2 = _clear_w_m2(weather, weather.latitude)
    site_w_m2, site_beam_w_m2 = _clear_w_m2(weather, latitude)
    less = np.minimum(_daily_ratio(site_w_m2, station_w_m2, in_the_dark=1), 1)
    clear_share = np.minimum(_daily_ratio(weather.ghi_w_m2, station_w_m2, in_the_dark=DULL_SHARE), 1)
    more_w_m2 = clear_share * np.maximum(site_w_m2 - station_w_m2, 0)

    less_beam = np.minimum((site_beam_w_m2 + DARK_W_M2) / (station_beam_w_m2 + DARK_W_M2), 1)
    return replace(
        weather,
        latitude=latitude,
        ghi_w_m2=less * weather.ghi_w_m2 + more_w_m2,
        dni_w_m2=None if weather.dni_w_m2 is None else less_beam * weather.dni_w_m2,
        dhi_w_m2=None if weather.dhi_w_m2 is None else less * weather.dhi_w_m2,
    )


def higher_by(weather: Weather, metres: float) -> Weather:
    """The weather at a higher site, which is colder. A lower site is not made warmer, since valleys trap cold air.

    Args:
        weather: the station's hourly weather.
        metres: the site's elevation above the station [m].
    """
    colder_k = LAPSE_K_PER_M * max(metres, 0)
    return replace(weather, temp_c=weather.temp_c - colder_k, coldest_c=weather.battery_air_c - colder_k)


def _daily_ratio(part_w_m2: Floats, whole_w_m2: Floats, *, in_the_dark: float) -> Floats:
    """For each hour, the ratio of its day's means."""
    part, whole = (each.reshape(-1, 24).mean(axis=1) for each in (part_w_m2, whole_w_m2))
    return np.where(whole > DARK_W_M2, part / np.maximum(whole, DARK_W_M2), in_the_dark).repeat(24)


def _clear_w_m2(weather: Weather, latitude: float) -> tuple[Floats, Floats]:
    """The clear-sky irradiance [W/m²] on a horizontal surface, and on one facing the sun."""
    sun = sample_intervals(weather.start_utc, 3600, latitude, weather.longitude)
    return sun.mean_ghi_w_m2(WINTER_EXTINCTION_PER_KM), sun.normal_w_m2(WINTER_EXTINCTION_PER_KM).mean(axis=-1)
