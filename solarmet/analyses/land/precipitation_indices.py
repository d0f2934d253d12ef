"""SPI, SPEI and percent of normal precipitation: for calendar months, and for periods that end on the last day."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from solarmet.analyses.land import bulletin
from solarmet.analyses.land.bulletin import FEWEST_YEARS, NEVER_THAWS, Indicator
from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.models.arrays import Floats, floats
from solarmet.models.hydrology.drought_classes import CLASS_LIMITS
from solarmet.models.hydrology.standardised_indices import (
    by_calendar_month,
    gamma_index,
    log_logistic_index,
    percentile_of_index,
    running_totals,
)

SCALES_MONTHS = (1, 3, 6, 12, 24)
# The first two years of a record have no 24-month totals.
FEWEST_TOTALS = FEWEST_YEARS - 2
FEWEST_YEARS_FOR_A_NORMAL = 10
# Where more years than this are rainless, even a rainless period cannot reach class D0.
MOST_RAINLESS_FRACTION = CLASS_LIMITS["D0"] / 100
OFTEN_RAINLESS = "This period is often rainless here, so a lack of rain does not show drought."


@dataclass(frozen=True)
class PrecipitationIndices:
    """The indices of one record.

    Attributes:
        days: ``date``, ``precip_mm``, ``pet_mm``, ``filled`` and ``broken`` on the record's calendar.
        refusal: why SPI and SPEI are not given, if they are not.
    """

    record: DailyRecord
    days: pl.DataFrame
    calibration: tuple[int, int]
    refusal: str | None
    is_ice: bool

    def by_calendar_month(self) -> pl.DataFrame:
        """Return the rows of ``drought_indices``."""
        periods = self._periods_through(self.days["date"].dt.month_end()[-1]).filter(pl.col("precip_mm").is_not_nan())
        return periods.with_columns(pl.col("filled_days").cast(pl.Int64), month=pl.col("date").dt.month_start()).drop(
            "date"
        )

    def now(self) -> list[dict[str, object]]:
        """Return the rows of ``drought_now``. Each period is compared with the same period in other years."""
        day = self.record.last_day
        periods, rows = self._periods_through(day), []
        for name, column, index in (
            ("spi", "spi", "spi"),
            ("spei", "spei", "spei"),
            ("precip", "precip_pct_of_normal", "spi"),
        ):
            for scale in SCALES_MONTHS:
                own = periods.filter(scale_months=scale)
                series = own.select(
                    "date",
                    value=column,
                    percentile=percentile_of_index(own[index].to_numpy()),
                    amount_mm="precip_mm" if name == "precip" else np.nan,
                )
                indicator = Indicator(f"{name}_{scale}", "% of normal" if name == "precip" else "", series)
                too_many_filled, some_filled = bulletin.filled_days(self.record, day, scale)
                withheld = self._why_missing(own.row(-1, named=True), column) or too_many_filled
                rows.append(indicator.row(day, withheld=withheld, remarks=() if withheld else (some_filled,)))
        return rows

    def _why_missing(self, period: dict[str, float], column: str) -> str | None:
        if self.is_ice:
            return NEVER_THAWS
        if np.isfinite(period[column]):
            return None
        if self.refusal and column != "precip_pct_of_normal":
            return self.refusal
        if np.isnan(period["precip_mm"]):
            return "The data do not cover the whole of this period."
        if period["often_rainless"] and column != "spei":
            return OFTEN_RAINLESS
        if column == "precip_pct_of_normal":
            return f"A normal needs {FEWEST_YEARS_FOR_A_NORMAL} years with data for this period."
        return f"Calibration needs {FEWEST_TOTALS} years with complete and varied totals for this period."

    def _periods_through(self, last_day: date) -> pl.DataFrame:
        """Return the indices at every scale, for periods that end on that day of each month."""
        months = self._month_totals(last_day)
        calibrating = months["date"].dt.year().is_between(*self.calibration).to_numpy()
        parts = []
        for scale in SCALES_MONTHS:
            totals = {name: running_totals(floats(months[name].to_numpy()), scale) for name in months.columns[1:]}
            precip_mm, nothing = totals["precip_mm"], np.full(months.height, np.nan)
            rainless = by_calendar_month(precip_mm, calibrating, _rainless_fraction, FEWEST_YEARS_FOR_A_NORMAL)
            often_rainless = rainless > MOST_RAINLESS_FRACTION
            normal_mm = by_calendar_month(precip_mm, calibrating, _mean, FEWEST_YEARS_FOR_A_NORMAL)
            spi = spei = nothing
            if not self.refusal:
                spi = by_calendar_month(precip_mm, calibrating, gamma_index, FEWEST_TOTALS)
                spei = by_calendar_month(precip_mm - totals["pet_mm"], calibrating, log_logistic_index, FEWEST_TOTALS)
            parts.append(
                months.select(
                    "date",
                    scale_months=pl.lit(scale, pl.Int64),
                    **totals,
                    spi=np.where(often_rainless, np.nan, spi),
                    spei=spei,
                    precip_pct_of_normal=100 * precip_mm / np.where(often_rainless | self.is_ice, np.nan, normal_mm),
                    often_rainless=often_rainless,
                )
            )
        return pl.concat(parts)

    def _month_totals(self, last_day: date) -> pl.DataFrame:
        """Return totals for consecutive month-long periods, each with its last ``date``. An incomplete one is null."""
        first_day = self.days["date"][0]
        months_back = 12 * (last_day.year - first_day.year) + last_day.month - first_day.month + 1
        ends = pl.Series([bulletin.months_before(last_day, months) for months in range(months_back, -1, -1)])
        periods = ends.to_frame("date").with_columns(n=pl.col("date").diff().dt.total_days())
        days = self.days.filter(~pl.col("broken"), pl.col("date") <= last_day)
        days = days.with_columns(date=ends.gather(ends.search_sorted(days["date"], "left")))
        totals = days.group_by("date").agg(
            pl.sum("precip_mm", "pet_mm"), filled_days=pl.sum("filled"), n=pl.len().cast(pl.Int64)
        )
        return periods.join(totals, ["date", "n"], "left", maintain_order="left").drop("n")


def _rainless_fraction(totals: Floats, sample: Floats) -> Floats:
    return np.full(totals.size, np.mean(sample == 0))


def _mean(totals: Floats, sample: Floats) -> Floats:
    return np.full(totals.size, sample.mean())
