"""Made-up Arctic weather. The same seed gives the same values, whatever the order of asking."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from solarmet.models.arrays import Floats, Times, floats, seconds
from solarmet.models.radiation.clear_sky import clear_sky_irradiance
from solarmet.models.sun.daylight import local_midnight_utc

LATITUDE, LONGITUDE, ELEVATION_M, UTC_OFFSET_H = 75.0, -94.0, 40, -6
INTERVAL_S = 180


@dataclass(frozen=True)
class Climate:
    """``extinction_per_km`` is planted in the radiation: every calendar day is clear in one year of any two."""

    seed: int = 2010
    extinction_per_km: float = 0.012


@cache
def hours(climate: Climate, year: int) -> pl.DataFrame:
    """A year of hourly weather in ECCC's units, by local standard time."""
    random = np.random.default_rng([climate.seed, year])
    time = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[h]").astype("datetime64[us]")
    day = np.arange(time.size) / 24

    def spell(length_h: float) -> Floats:
        """Noise of unit variance that stays alike for about so long."""
        kernel = np.exp(-np.arange(int(4 * length_h)) / length_h)
        return floats(
            np.convolve(random.normal(size=time.size + kernel.size - 1), kernel / np.linalg.norm(kernel), "valid")
        )

    summer = -np.cos(2 * np.pi * (day - 22) / 365.25)
    temp_c = -15 + 19 * summer + (4 - 1.2 * summer) * spell(60) - 0.8 * (1 + summer) * np.cos(2 * np.pi * (day - 0.1))
    murk = spell(14) + 0.35 * summer
    dryness_c = np.clip(2.2 - 1.3 * murk, 0, None)
    east, north = 17 * spell(16) - 4, 19 * spell(16) + 7
    wind_km_h = np.hypot(east, north).round()
    fog, falling = (murk > 0.9) & (spell(8) > 0), murk + spell(6) > 1.4
    sky = np.select([murk < -1.2, murk < -0.3, murk < 0.5], ["Clear", "Mainly Clear", "Mostly Cloudy"], "Cloudy")
    fall = np.select([temp_c < 0, murk > 1.3], ["Snow", "Rain"], "Drizzle")
    mist = np.where(temp_c < 0, "Freezing Fog", "Fog")
    return pl.DataFrame(
        {
            "time": time,
            "temp_c": temp_c.round(1),
            "dew_point_c": (temp_c - dryness_c).round(1),
            "rh_pct": (100 * np.exp(-0.075 * dryness_c)).round(),
            "wind_dir": np.where(wind_km_h > 2, (np.degrees(np.arctan2(east, north)) / 10).round() % -36 + 36, np.nan),
            "wind_km_h": np.where(wind_km_h > 2, wind_km_h, 0),
            "visibility_km": np.select([fog, falling], [0.6, 8.0], 24.1),
            "pressure_kpa": (100.5 + 0.8 * spell(70)).round(2),
            "precip_mm": falling * random.exponential(0.1, time.size),
            "weather": np.select([fog & falling, fog, falling], [fall + "," + mist, mist, fall], sky),
        }
    ).fill_nan(None)


def radiation(climate: Climate, start_utc: Times) -> Floats:
    """Three-minute means of global radiation, in W/m²."""
    middle = start_utc + seconds(INTERVAL_S / 2)
    clear_w_m2 = clear_sky_irradiance(middle, LATITUDE, LONGITUDE, extinction_per_km=climate.extinction_per_km).ghi_w_m2
    local_days = (middle + seconds(3600 * UTC_OFFSET_H)).astype("datetime64[D]")
    passed = np.ones(start_utc.size)
    for local_day in np.unique(local_days):
        day, within = local_day.item(), local_days == local_day
        if (day.year + np.random.default_rng([climate.seed, day.month, day.day]).integers(2)) % 2:
            random = np.random.default_rng([climate.seed, day.toordinal()])
            hour = (middle[within] - local_midnight_utc(local_day, UTC_OFFSET_H)) / np.timedelta64(1, "h")
            passed[within] = random.uniform(0.3, 0.75) * (1 + 0.25 * np.sin(random.uniform(1, 5) * hour))
    noise = np.random.default_rng([climate.seed, int(start_utc[0].astype("int64"))]).normal(0, 0.6, start_utc.size)
    return clear_w_m2 * passed + noise
