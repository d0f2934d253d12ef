"""The hourly weather that a system is sized in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solarmet.models.arrays import Floats, Integers, Times, floats, month_index

HOURS_PER_YEAR = 8760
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

    @property
    def battery_air_c(self) -> Floats:
        return self.temp_c if self.coldest_c is None else self.coldest_c

    @cached_property
    def winter(self) -> Integers:
        """Each hour's winter, as the year in which it starts."""
        months = self.time_lst.astype("datetime64[M]").astype(np.int64)
        return 1970 + (months - summer_month(self.latitude) + 1) // 12

    @cached_property
    def month(self) -> Integers:
        """Each hour's month, where 0 is January."""
        return month_index(self.time_lst)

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
