"""Conditions on the last day of data: the rules that every drought indicator shares, and its row of ``drought_now``."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.models.hydrology.drought_classes import drought_class
from solarmet.wording import counted

# A drought index or a percentile needs this many years of each calendar month.
FEWEST_YEARS = 20
# With fewer years than that but at least this many, a station can still be compared with others by its rank.
FEWEST_YEARS_TO_RANK = 10
# An indicator has no percentile if more than this fraction of the days behind it were filled.
MOST_FILLED_FRACTION = 1 / 3
NEVER_THAWS = "The ground here stays frozen or under snow all year, so no drought indicator applies."


def calibration_years(record: DailyRecord, given: tuple[int, int] | None) -> tuple[int, int]:
    """Return the first and last year of the reference climate, which by default is the whole record."""
    usable = record.days.filter(~pl.col("broken"))["date"]
    return given or (usable[0].year, usable[-1].year)


def months_before(day: date, months: int) -> date:
    """Return the same day so many months earlier. The last day of a month gives the last day of the earlier month."""
    year, month = divmod(12 * day.year + day.month - 1 - months, 12)
    last_of_month = monthrange(year, month + 1)[1]
    is_last = day.day == monthrange(day.year, day.month)[1]
    return date(year, month + 1, last_of_month if is_last else min(day.day, last_of_month))


@dataclass(frozen=True)
class Indicator:
    """A drought indicator, in which lower is drier.

    Attributes:
        name: its key in ``drought_now``.
        unit: the unit of its values.
        series: its history, with the columns ``date``, ``value``, ``percentile`` and ``amount_mm``.
    """

    name: str
    unit: str
    series: pl.DataFrame

    def on(self, day: date) -> dict[str, float | None]:
        rows = self.series.filter(date=day).fill_nan(None).to_dicts()
        return rows[0] if rows else dict.fromkeys(self.series.columns)

    def same_day_each_year(self, day: date) -> pl.DataFrame:
        """Return the rows with a value on this day of every year, including this one."""
        first_year = self.series["date"][0].year if self.series.height else day.year
        days = [months_before(day, 12 * years) for years in range(day.year - first_year + 1)]
        return self.series.filter(pl.col("date").is_in(days), pl.col("value").is_not_nan())

    def row(self, day: date, *, withheld: str | None = None, remarks: tuple[str | None, ...] = ()) -> dict[str, object]:
        """Return the row of ``drought_now``. With a reason to withhold them, it has no percentile, class or rank."""
        now, before = self.on(day), self.on(months_before(day, 1))
        value, percentile = now["value"], None if withheld else now["percentile"]
        years = self.same_day_each_year(day)["value"].to_numpy()
        is_ranked = value is not None and not withheld
        return {
            "indicator": self.name,
            "date": day,
            "value": value,
            "unit": self.unit,
            "amount_mm": now["amount_mm"],
            "percentile": percentile,
            "class": None if percentile is None else drought_class(round(percentile, 6)),
            "change": _difference(value, before["value"]),
            "percentile_change": _difference(percentile, before["percentile"]),
            # Tied years share the middle of their ranks.
            "rank": int(np.sum(years < value) + np.sum(years == value) // 2 + 1) if is_ranked else None,
            "years": years.size if is_ranked else None,
            "remark": " ".join(filter(None, (withheld, *remarks))) or None,
        }


def filled_days(record: DailyRecord, last_day: date, months: int) -> tuple[str | None, str | None]:
    """Describe the filled weather in the months up to a day: as a reason to withhold an indicator, or as a remark."""
    start = months_before(last_day, months)
    filled = record.days.filter(pl.col("date").is_between(start, last_day, "right"))["filled"]
    count = int(filled.sum())
    text = f"Missing weather was estimated on {count} of the last {counted(filled.len(), 'day')}."
    if count > MOST_FILLED_FRACTION * filled.len():
        return text, None
    return None, text if count > 0.05 * filled.len() else None


def _difference(now: float | None, before: float | None) -> float | None:
    return None if now is None or before is None else now - before
