"""The hourly weather that a system is sized in."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers, Times, floats, month_index
from solarmet.models.radiation.clear_sky import clear_hours_w_m2

DAYS_PER_YEAR, HOURS_PER_YEAR = 365, 8760
# The extinction coefficient of clean, cold air, as fitted at the South Pole.
WINTER_EXTINCTION_PER_KM = 0.007
# This is added to the clear-sky irradiance so that a share of it still has a meaning near polar night.
TWILIGHT_W_M2 = 1.0
# It is assumed to snow if the daily mean is at or below SNOWY_DAY_C on SNOWY_DAYS_A_YEAR days a year.
SNOWY_DAY_C = 1.0
SNOWY_DAYS_A_YEAR = 2


@dataclass(frozen=True)
class Weather:
    """Hourly weather without gaps, in whole years that run from summer to summer.

    Attributes:
        time_lst: the start of each hour in local standard time, which sets the calendar.
        start_utc: the start of each hour in UTC, which sets the sun's position. In a typical year its years differ from
            those of ``time_lst``.
        ghi_w_m2: global horizontal irradiance [W/m²].
        temp_c: the air temperature that is used for the panel [°C].
        wind_m_s: the wind speed at 10 m [m/s].
        latitude: the latitude [degrees north].
        longitude: the longitude [degrees east].
        dni_w_m2: direct normal irradiance [W/m²], or NaN where it was not measured.
        dhi_w_m2: diffuse horizontal irradiance [W/m²], or NaN where it was not measured.
        albedo: the ground's reflectance from 0 to 1, or NaN where it was not measured.
        coldest_c: the air temperature that is used for the battery [°C]. It is below ``temp_c`` where the true value is
            uncertain, so that neither the panel nor the battery gains from the uncertainty.
        typical: the weather is a typical year.
    """

    time_lst: Times
    start_utc: Times
    ghi_w_m2: Floats
    temp_c: Floats
    wind_m_s: Floats
    latitude: float
    longitude: float
    dni_w_m2: Floats | None = None
    dhi_w_m2: Floats | None = None
    albedo: Floats | None = None
    coldest_c: Floats | None = None
    typical: bool = False

    def during(self, hours: slice | Booleans) -> "Weather":
        """The weather in some of the hours."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        hourly: dict[str, Any] = {name: each[hours] for name, each in values.items() if isinstance(each, np.ndarray)}
        return replace(self, **hourly)

    @property
    def battery_air_c(self) -> Floats:
        return self.temp_c if self.coldest_c is None else self.coldest_c

    @cached_property
    def winter(self) -> Integers:
        """Each hour's winter, as the year in which it starts."""
        months = self.time_lst.astype("datetime64[M]").astype(np.int64)
        # The first month is not taken from the latitude, because a site can be across the equator from its station.
        return 1970 + (months - int(months[0]) % 12) // 12

    @cached_property
    def month(self) -> Integers:
        """Each hour's month, where 0 is January."""
        return month_index(self.time_lst)

    @property
    def month_in_a_common_year(self) -> Integers:
        """The month (0 is January) of each hour in a summer-to-summer year of 365 days."""
        return month_index(np.datetime64(f"2001-{self.month[0] + 1:02d}-01T00") + np.arange(HOURS_PER_YEAR))

    @cached_property
    def first_days(self) -> Integers:
        """The index of each winter's first day."""
        return np.unique(self.winter[::24], return_index=True)[1]

    @cached_property
    def day_of_winter(self) -> Integers:
        """Each day's position in its winter, from 0 to 364. A leap year's last two days share a position."""
        day = np.arange(self.temp_c.size // 24)
        first_day = self.first_days[np.searchsorted(self.first_days, day, side="right") - 1]
        return np.asarray(np.minimum(day - first_day, DAYS_PER_YEAR - 1), np.int64)

    @cached_property
    def clear_year_w_m2(self) -> Floats:
        """The irradiance under a very clear sky in each hour of the first 365 days [W/m²]. It is never zero."""
        start_utc = self.start_utc[:HOURS_PER_YEAR]
        return clear_hours_w_m2(start_utc, self.latitude, self.longitude, WINTER_EXTINCTION_PER_KM) + TWILIGHT_W_M2

    @cached_property
    def clear_days_w_m2(self) -> Floats:
        """The daily means of ``clear_year_w_m2``."""
        return floats(self.clear_year_w_m2.reshape(DAYS_PER_YEAR, 24).mean(axis=1))

    @property
    def winters(self) -> int:
        return max(round(self.temp_c.size / HOURS_PER_YEAR), 1)

    @cached_property
    def snows(self) -> bool:
        air_c = (self.temp_c + self.battery_air_c) / 2
        snowy_days = np.count_nonzero(trailing_mean(air_c, 24) <= SNOWY_DAY_C) / 24
        return bool(snowy_days >= SNOWY_DAYS_A_YEAR * self.winters)


def summer_month(latitude: float) -> int:
    """The month (1 to 12) in which a summer-to-summer year starts, at a latitude [degrees north]."""
    return 7 if latitude >= 0 else 1


def trailing_mean(values: Floats, hours: int) -> Floats:
    """The mean over a window of ``hours`` that ends at each hour. The first windows are shorter."""
    totals = np.cumsum(values)
    totals[hours:] = totals[hours:] - totals[:-hours]
    return floats(totals / np.minimum(np.arange(1, values.size + 1), hours))
