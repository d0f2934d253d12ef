"""Weather simple enough to size by hand."""

from dataclasses import replace

import numpy as np

from solarmet.models.power.balance import Balance
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.power.model_errors import BY_BASIS, DailyErrors
from solarmet.models.power.problem import Problem
from solarmet.models.power.search import LOW_TILTS_DEG, USUAL_TILTS_DEG
from solarmet.models.power.system import System
from solarmet.models.power.weather import Weather, summer_month
from solarmet.models.radiation.clear_sky import clear_sky_irradiance

IDEAL = BATTERIES["ideal"]


def weather(latitude=60.0, temp_c=25.0, winters=1, clearness=0.7, wind_m_s=0.0, **fields):
    """Under a steady share of a clear sky, at Greenwich, from the summer of 2001."""
    month = summer_month(latitude)
    time = np.arange(f"2001-{month:02d}", f"{2001 + winters}-{month:02d}", dtype="M8[h]").astype("M8[us]")
    ghi_w_m2 = clearness * clear_sky_irradiance(time + np.timedelta64(30, "m"), latitude, 0).ghi_w_m2
    return Weather(
        time, time, ghi_w_m2, np.zeros(time.size) + temp_c, np.zeros(time.size) + wind_m_s, latitude, 0, **fields
    )


def changeable(latitude=50.0, winters=1, seed=0, mean_c=0.0):
    """Made-up weather whose cloud and temperature persist for a few days. Each seed is the same climate."""
    days, random = weather(latitude, winters=winters).temp_c.size // 24, np.random.RandomState(seed)
    cloud, warmth = (np.convolve(random.standard_normal(days + 2), [0.8, 0.5, 0.33], "valid") for _ in range(2))
    temp_c = mean_c + 12 * np.cos(2 * np.pi * (np.arange(days) - 15) / 365.25) + 4 * warmth
    return weather(latitude, temp_c.repeat(24), winters, (1.1 / (1 + np.exp(cloud))).repeat(24))


def problem_from(balance, margins, basis):
    """The problem of a record whose irradiance all has one basis."""
    return Problem(balance, margins, DailyErrors.uniform(BY_BASIS[basis], balance.weather.temp_c.size // 24))


def square_days(dark_days=(), temp_c=25.0, winters=1, load_w=5.0, battery=IDEAL, **system):
    """A balance whose every watt of panel gives 1 W from 08:00 to 16:00, at any tilt, except on the dark days.

    So a night takes 16 hours of the load, and each dark day 24 more.
    """
    climate = weather(temp_c=temp_c, winters=winters)
    day, hour = np.divmod(np.arange(climate.temp_c.size), 24)
    wh_per_watt = 1.0 * ((hour >= 8) & (hour < 16) & ~np.isin(day, dark_days))
    balance = Balance.of(climate, System(load_w, battery=battery, **system))
    return replace(balance, _yields=dict.fromkeys((*USUAL_TILTS_DEG, *LOW_TILTS_DEG), wh_per_watt))
