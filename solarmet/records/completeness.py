"""How much of a period must be known for a value to stand for it. Every such rule is named here."""

from dataclasses import dataclass
from datetime import date

import polars as pl

# A day made from hours has a mean and extremes with so many readings. Its precipitation needs all 24.
FEWEST_HOURS_IN_A_DAY = 21
# A day's radiation needs this share of its possible sunshine. The macro radiation_days holds the same figure.
LEAST_SHARE_OF_A_DAYS_SUN = 0.95


@dataclass(frozen=True)
class MonthRule:
    """How many days a month may lack, in all and in a row. The macro monthly_values applies the same rules."""

    most_missing: int
    most_in_a_row: int

    def holds(self, known_dates: pl.Expr) -> pl.Expr:
        """For a group of one month's dates, in order."""
        day, length = known_dates.dt.day().cast(pl.Int32), known_dates.dt.days_in_month().first().cast(pl.Int32)
        longest_run = pl.max_horizontal(day.first() - 1, day.diff().max() - 1, length - day.last())
        return (length - day.len() <= self.most_missing) & (longest_run <= self.most_in_a_row)


MONTH_RULES = {
    "wmo": MonthRule(most_missing=10, most_in_a_row=4),  # WMO-No. 1203
    "three_five": MonthRule(most_missing=5, most_in_a_row=3),  # ECCC's code A
}
# For totals.
EVERY_DAY = MonthRule(most_missing=0, most_in_a_row=0)


@dataclass(frozen=True)
class HourRule:
    """Gaps of up to ``longest_bridge_h`` are bridged along a line, and a period needs ``least_share`` of its hours."""

    words: str
    longest_bridge_h: int
    least_share: float = 0.8


# Two hours are what a station that reports every third hour leaves out. Temperature's six are ASHRAE's.
HOUR_RULES = {
    "ghi_w_m2": HourRule("irradiance", longest_bridge_h=2),
    "temp_c": HourRule("temperature", longest_bridge_h=6),
    "wind_m_s": HourRule("wind", longest_bridge_h=2),
}


def in_a_month_of_enough_hours(time_lst: pl.Expr) -> pl.Expr:
    """ASHRAE's rule, over the known hours: 85 % of the month's, and within 60 as many by day as by night."""
    month, by_day = time_lst.dt.truncate("1mo"), time_lst.dt.hour().is_between(8, 19)
    n_known, n_by_day = pl.len().over(month).cast(pl.Int32), by_day.sum().over(month).cast(pl.Int32)
    enough = n_known >= 0.85 * 24 * time_lst.dt.days_in_month().cast(pl.Int32)
    return enough & ((n_by_day - (n_known - n_by_day)).abs() < 60)


def in_a_short_gap(name: str, longest: int) -> pl.Expr:
    """For rows on a full calendar."""
    missing = pl.col(name).is_null()
    return missing & (pl.len().over(missing.rle_id()) <= longest)


def bridged(name: str) -> pl.Expr:
    """An hourly variable on a full calendar, with its short gaps bridged."""
    short = in_a_short_gap(name, HOUR_RULES[name].longest_bridge_h)
    return pl.when(short).then(pl.col(name).interpolate()).otherwise(name).alias(name)


def period_of(dates: pl.Series) -> tuple[date, date]:
    """The first and last date, leaving out a lone day that spills over a new year.

    Whole years on another clock than the station's reach a few hours into one more, which is no year of record.
    """
    days: list[date] = dates.unique().sort().to_list()
    if len(days) > 28:
        if (days[0].month, days[0].day) == (12, 31):
            days = days[1:]
        if (days[-1].month, days[-1].day) == (1, 1):
            days = days[:-1]
    return days[0], days[-1]
