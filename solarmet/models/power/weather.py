"""The hourly weather that a system is sized in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solarmet.models.arrays import Floats, Integers, Times, floats, month_index

HOURS_PER_YEAR = 8760
# It snows where the day's mean is this cold on so many days of a year.
SNOWY_DAY_C = 1.0
SNOWY_DAYS_A_YEAR = 2


@dataclass(frozen=True)
class Weather:
    """Whole winters, each from summer to summer, with one value an hour and none missing.

    ``start_utc`` places the sun, and ``time_lst`` the calendar: in a typical year they belong to different years.
    Beam, sky and albedo are NaN in the hours when they were not measured. Where an hour's temperature is not known
    exactly, the panel is at ``temp_c`` and the battery at ``coldest_c``, so that neither gains by the doubt.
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
        """Each hour's winter, by the year that it starts in."""
        months = self.time_lst.astype("datetime64[M]").astype(np.int64)
        return 1970 + (months - summer_month(self.latitude) + 1) // 12

    @cached_property
    def month(self) -> Integers:
        """January is 0."""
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
    """The month that a winter's year starts with."""
    return 7 if latitude >= 0 else 1


def trailing_mean(values: Floats, hours: int) -> Floats:
    """The mean of each hour and those before it. The first hours have fewer to average."""
    totals = np.cumsum(values)
    totals[hours:] = totals[hours:] - totals[:-hours]
    return floats(totals / np.minimum(np.arange(1, values.size + 1), hours))
