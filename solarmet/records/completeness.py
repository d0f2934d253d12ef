"""The completeness rules: how much of a period must have data for a value to represent it."""

from dataclasses import dataclass
from datetime import date

import polars as pl

# The hourly readings needed for a day's mean and extremes. Its precipitation needs all 24.
FEWEST_HOURS_IN_A_DAY = 21
# A day's readings must cover this share of its possible insolation. The macro radiation_days uses the same value.
LEAST_SHARE_OF_A_DAYS_SUN = 0.95


@dataclass(frozen=True)
class MonthRule:
    """How many days a month may lack, in total and in a row. The macro monthly_values applies the same rules."""

    most_missing: int
    most_in_a_row: int

    def holds(self, known_dates: pl.Expr) -> pl.Expr:
        """Whether a month passes. ``known_dates`` is a group of that month's dates, in order."""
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
    """The rule for one hourly variable, which ``words`` names in messages.

    Gaps of up to ``longest_bridge_h`` are interpolated linearly, and a period needs ``least_share`` of its hours.
    """

    words: str
    longest_bridge_h: int
    least_share: float = 0.8


# A station that reports every third hour has gaps of two hours. The six hours for temperature are ASHRAE's limit.
HOUR_RULES = {
    "ghi_w_m2": HourRule("irradiance", longest_bridge_h=2),
    "temp_c": HourRule("temperature", longest_bridge_h=6),
    "wind_m_s": HourRule("wind", longest_bridge_h=2),
}


def in_a_month_of_enough_hours(time_lst: pl.Expr) -> pl.Expr:
    """ASHRAE's rule: a month needs 85 % of its hours, and its day and night counts must differ by less than 60."""
    month, by_day = time_lst.dt.truncate("1mo"), time_lst.dt.hour().is_between(8, 19)
    n_known, n_by_day = pl.len().over(month).cast(pl.Int32), by_day.sum().over(month).cast(pl.Int32)
    enough = n_known >= 0.85 * 24 * time_lst.dt.days_in_month().cast(pl.Int32)
    return enough & ((n_by_day - (n_known - n_by_day)).abs() < 60)


def in_a_short_gap(name: str, longest: int) -> pl.Expr:
    """Whether each row is in a gap of at most ``longest`` rows. The rows must be evenly spaced."""
    missing = pl.col(name).is_null()
    return missing & (pl.len().over(missing.rle_id()) <= longest)


def bridged(name: str) -> pl.Expr:
    """An hourly variable with its short gaps interpolated. There must be a row for every hour."""
    short = in_a_short_gap(name, HOUR_RULES[name].longest_bridge_h)
    return pl.when(short).then(pl.col(name).interpolate()).otherwise(name).alias(name)


def period_of(dates: pl.Series) -> tuple[date, date]:
    """The first and last date, leaving out a single day on the far side of a new year.

    Whole years in another time zone than the station's reach a few hours into an extra year, which should not count.
    """
    days: list[date] = dates.unique().sort().to_list()
    if len(days) > 28:
        if (days[0].month, days[0].day) == (12, 31):
            days = days[1:]
        if (days[-1].month, days[-1].day) == (1, 1):
            days = days[:-1]
    return days[0], days[-1]
