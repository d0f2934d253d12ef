"""How unusual the soil water is for the date: its percentiles, its rows of the bulletin, and the last year's band."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import polars as pl

from solarmet.analyses.land import bulletin
from solarmet.analyses.land.bulletin import FEWEST_YEARS, FEWEST_YEARS_TO_RANK, NEVER_THAWS, Indicator
from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.models.arrays import Floats
from solarmet.models.hydrology.drought_classes import CLASS_LIMITS, seasonal_percentile
from solarmet.models.hydrology.soil_layers import LAYERS
from solarmet.wording import day_and_month, year_span

# The first of the years is spent settling.
FEWEST_SETTLED_YEARS = FEWEST_YEARS - 1
# Soil water within this many points of the usual percentage of capacity is too close to it to be called a drought.
LEAST_DEPARTURE_PCT = 2.0
NEARLY_EMPTY_PCT, NEARLY_FULL_PCT = 20, 80
FEWEST_YEARS_TO_JUDGE_SPREAD = 5
# Missing weather in this many recent months is taken to affect today's soil water.
MEMORY_MONTHS = 2
_BAND = {"lowest": 0, "p10": 0.1, "p30": 0.3, "median": 0.5, "p70": 0.7, "p90": 0.9, "highest": 1}
# 29 February is compared with 28 February.
_IS_LEAP_DAY = (pl.col("date").dt.month() == 2) & (pl.col("date").dt.day() == 29)
_CALENDAR_DAY = 100 * pl.col("date").dt.month().cast(pl.Int64) + pl.col("date").dt.day() - _IS_LEAP_DAY
FROZEN = "The soil is frozen, so its water changes little until the thaw."


@dataclass(frozen=True)
class SoilConditions:
    """``days`` holds the budget's columns of ``soil_daily``, for the record's unbroken days."""

    record: DailyRecord
    days: pl.DataFrame
    awc_mm: float
    calibration: tuple[int, int]
    is_ice: bool

    @cached_property
    def soil_water(self) -> Indicator:
        return self._indicator("soil_water", self.days["water_mm"].to_numpy(), self.awc_mm)

    def now(self) -> list[dict[str, object]]:
        """Return the rows of ``drought_now``."""
        topsoil_water = self._indicator("topsoil_water", self.days["layer1_mm"].to_numpy(), self.awc_mm / LAYERS)
        return [self._row(self.soil_water), self._row(topsoil_water)]

    def last_year(self) -> pl.DataFrame:
        """Return the rows of ``soil_year``: the last 365 days, each with the spread of the earlier reference years."""
        start = self.record.last_day - timedelta(days=364)
        spread = {f"{name}_pct": pl.col("water_pct").quantile(share, "linear") for name, share in _BAND.items()}
        earlier = self.days.filter(self._is_reference, pl.col("date") < start)
        band = earlier.group_by(calendar_day=_CALENDAR_DAY).agg(**spread, years=pl.len())
        return (
            pl.date_range(start, self.record.last_day, eager=True)
            .to_frame("date")
            .join(self.days.select("date", "water_pct", "settling"), "date", "left", maintain_order="left")
            .with_columns(calendar_day=_CALENDAR_DAY)
            .join(band, "calendar_day", "left", maintain_order="left")
            .drop("calendar_day")
        )

    def ranked_years(self) -> int:
        """Return the number of years behind the last day's percentile, including its own."""
        is_last_day = pl.col("date") == self.record.last_day
        same_date = _CALENDAR_DAY.eq(_CALENDAR_DAY.filter(is_last_day).first())
        return self.days.filter(same_date, self._is_reference | is_last_day).height

    @property
    def _is_reference(self) -> pl.Expr:
        return pl.col("date").dt.year().is_between(*self.calibration) & ~pl.col("settling") & ~_IS_LEAP_DAY

    def _indicator(self, name: str, water_mm: Floats, capacity_mm: float) -> Indicator:
        water_mm = np.where(self.days["settling"].to_numpy() | self.is_ice, np.nan, water_mm)
        # Rounding makes the days on which the soil is full, or empty, tie with each other.
        water_pct = np.round(100 * water_mm / capacity_mm, 3)
        calendar_day, is_reference = self.days.select(day=_CALENDAR_DAY, is_reference=self._is_reference)
        percentile = seasonal_percentile(
            water_pct, calendar_day.to_numpy(), is_reference.to_numpy(), FEWEST_SETTLED_YEARS
        )
        series = self.days.select("date", value=water_pct, percentile=percentile, amount_mm=water_mm)
        return Indicator(name, "% of capacity", series)

    def _row(self, indicator: Indicator) -> dict[str, object]:
        day = self.record.last_day
        today = self.days.filter(date=day).row(0, named=True)
        if self.is_ice:
            return indicator.row(day, withheld=NEVER_THAWS)
        if today["settling"]:
            starts = self.record.days["date"].gather([stretch.start for stretch in self.record.stretches])
            start = starts.filter(starts <= day)[-1]
            since = f"{day_and_month(start)} {start.year}"
            return indicator.row(day, withheld=f"The budget started from a guess on {since}, and has not yet settled.")

        percentile, years = indicator.on(day)["percentile"], indicator.same_day_each_year(day)
        too_short = (
            f"A percentile needs {FEWEST_YEARS} years of data, and the period {year_span(*self.calibration)} has "
            f"{years['date'].dt.year().is_between(*self.calibration).sum()} for this date."
        )
        too_many_filled, some_filled = bulletin.filled_days(self.record, day, MEMORY_MONTHS)
        return indicator.row(
            day,
            withheld=too_many_filled or _hardly_varies(years["value"].to_numpy(), percentile),
            remarks=(None if percentile else too_short, some_filled, FROZEN if today["soil_temp_5cm_c"] < 0 else None),
        )


def _hardly_varies(years_pct: Floats, percentile: float | None) -> str | None:
    """Explain why the last of these years cannot be classed, if the soil is as empty or as full as usual."""
    if years_pct.size < FEWEST_YEARS_TO_JUDGE_SPREAD:
        return None
    dry_pct, median_pct = np.percentile(years_pct, [CLASS_LIMITS["D1"], 50])
    if abs(years_pct[-1] - median_pct) >= LEAST_DEPARTURE_PCT:
        return None
    if median_pct < NEARLY_EMPTY_PCT and median_pct - dry_pct < LEAST_DEPARTURE_PCT:
        return "The soil is nearly always this dry at this time of year."
    if percentile is None and years_pct.size >= FEWEST_YEARS_TO_RANK:
        percentile = 100 * float(np.sum(years_pct < years_pct[-1]) + 1) / (years_pct.size + 1)
    if median_pct > NEARLY_FULL_PCT and percentile is not None and percentile <= CLASS_LIMITS["D0"]:
        return "The soil is nearly full, as it usually is at this time of year."
    return None
