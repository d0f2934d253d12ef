"""Design values: return periods and normals from the monthly record, and ASHRAE-style values from the hourly one."""

from dataclasses import asdict
from datetime import date

import numpy as np
import polars as pl

from solarmet.analyses.climate import monthly
from solarmet.analyses.workspace import Workspace
from solarmet.models.statistics.extremes import (
    DAYS_IN_MONTH,
    Estimate,
    YearOfHours,
    return_value,
    wind_chill_c,
    wind_power_w_m2,
)
from solarmet.studies.schema import DesignValues, Stations

FEWEST_YEARS = 8
FEWEST_YEARS_FOR_WINDOWS = 3
RETURN_YEARS = (10, 20, 25, 50, 100)
LONGEST_TEMPERATURE_GAP_H = 6
_EXCEEDED = {"temp_c": (99.6, 99, 2, 1, 0.4), "wind_m_s": (2, 1, 0.4), "wind_chill_c": (99.6, 99)}
_DEGREE_DAYS = ("heating_below_18", "cooling_above_18", "freezing_below_0", "thawing_above_0")
_SCHEMA = {
    "variable": pl.String, "statistic": pl.String, "value": pl.Float64, "low": pl.Float64, "high": pl.Float64,
    "n_years": pl.Int64, "reason": pl.String,
}  # fmt: skip


def analyse(work: Workspace, given: DesignValues | None) -> None:
    """It reads its own stations if it has any, and otherwise those of the monthly and hourly sections."""
    settings, study = given or DesignValues(), work.study
    own = settings if settings.stations else None
    long_record, hourly_record = own or study.monthly or study.hourly, own or study.hourly
    if long_record:
        _from_months(work, long_record, settings)
    if hourly_record:
        _from_hours(work, hourly_record, settings)
    if not own and "design_values" in work.tables:
        work.sections_behind["design_values"].update(name for name in ("monthly", "hourly") if getattr(study, name))


def _add(work: Workspace, variable: str, statistic: str, found: Estimate | str, n_years: int) -> None:
    """``found`` is the estimate, or the reason why there is none."""
    outcome = {"reason": found} if isinstance(found, str) else asdict(found)
    work.add(
        "design_values",
        pl.DataFrame([{"variable": variable, "statistic": statistic, "n_years": n_years, **outcome}], _SCHEMA),
    )


def _too_short(years: int, what: str) -> str:
    return f"It needs {FEWEST_YEARS} {what}, and the record has {years}."


def _from_months(work: Workspace, section: Stations, settings: DesignValues) -> None:
    rule = work.study.monthly.completeness if work.study.monthly else "wmo"
    if section is settings:
        monthly.read_months(work, section, rule)
    else:
        work.choose(section)
        work.prepare("months", completeness=rule)
    years = work.query("SELECT year(month) AS year FROM months WHERE variable = 'temp_mean_c'")["year"].to_numpy()
    if work.query("FROM months LIMIT 1").is_empty():
        return
    work.prepare("degree_days")
    work.compute("annual_extremes", also_from=["monthly"])
    extremes = work.query("FROM annual_extremes")
    for variable in ("temp_min_c", "temp_max_c", "gust_m_s"):
        values = extremes.filter(variable=variable)["value"].to_numpy()
        for period in RETURN_YEARS:
            enough = values.size >= FEWEST_YEARS
            found = (
                return_value(values, period, minima="min" in variable)
                if enough
                else _too_short(values.size, "whole years")
            )
            _add(work, variable, f"return_{period}y", found, values.size)

    by_month = work.query(
        "SELECT month, count(*) AS n, avg(COLUMNS('_(below|above)_')) FROM degree_days GROUP BY 1 ORDER BY 1"
    )
    fewest = min(by_month["n"]) if by_month.height == 12 else 0
    for name in _DEGREE_DAYS:
        enough = fewest >= FEWEST_YEARS
        found = (
            Estimate(by_month[name].to_numpy() @ DAYS_IN_MONTH)
            if enough
            else _too_short(fewest, "years of daily or hourly temperature in each month")
        )
        _add(work, "degree_days", name, found, fewest)

    # By default, the standard period that the record fills best, and of those the latest.
    fullest = max(
        range(1841, 2200, 10), key=lambda first: (min(((years >= first) & (years < first + 30)).sum(), 330), first)
    )
    if years.size or settings.normals_from:
        work.compute("normals", normals_from=settings.normals_from or fullest, completeness=rule, also_from=["monthly"])


def _from_hours(work: Workspace, section: Stations, settings: DesignValues) -> None:
    work.choose(section)
    work.prepare("station_hours", "design_hours", season_start=date(2000, 1, 1), season_end=date(2000, 12, 31))
    hours = work.query("FROM design_hours")
    if hours.is_empty():
        return
    missing = pl.col("temp_c").is_null()
    bridged = pl.when(pl.len().over(missing.rle_id()) <= LONGEST_TEMPERATURE_GAP_H).then(pl.col("temp_c").interpolate())
    hours = hours.with_columns(pl.col("temp_c").fill_null(bridged).round(1))
    temp_c, wind_m_s = hours["temp_c"].to_numpy(), hours["wind_m_s"].to_numpy()
    pressure_kpa = hours["pressure_kpa"].fill_null(strategy="mean").fill_null(101.325).to_numpy()
    hours = hours.with_columns(
        wind_chill_c=wind_chill_c(temp_c, wind_m_s).round(1),
        wind_power_w_m2=wind_power_w_m2(wind_m_s, temp_c, pressure_kpa).round(),
    ).fill_nan(None)

    for variable in (*_EXCEEDED, "wind_power_w_m2"):
        year, n_years = _year_of_hours(hours, variable)
        reason = _too_short(n_years, "years of hourly readings in each month")
        if "wind" in variable and not hours["wind_m_s"].count():
            reason = "The record has no wind speeds, or only zeros."
        for percent in _EXCEEDED.get(variable, ()):
            _add(work, variable, f"exceeded_{percent:g}pct", year.exceeded(percent) if year else reason, n_years)
        if variable in ("wind_m_s", "wind_power_w_m2"):
            _add(work, variable, "mean", year.mean() if year else reason, n_years)

    limits = settings.model_dump(
        include={"window_hours", "max_wind_m_s", "min_visibility_km", "min_temp_c", "max_temp_c"}
    )
    work.compute("weather_windows", **limits, fewest_years=FEWEST_YEARS_FOR_WINDOWS, also_from=["hourly"])


def _year_of_hours(hours: pl.DataFrame, variable: str) -> tuple[YearOfHours | None, int]:
    """From the months with 85 % of their hours, evenly by day and night. Also the fewest years of any month."""
    time = pl.col("time_lst")
    month, by_day = time.dt.truncate("1mo"), time.dt.hour().is_between(8, 19)
    whole = (pl.len().over(month) >= 0.85 * 24 * time.dt.days_in_month().cast(pl.Int32)) & (
        (2 * by_day.cast(pl.Int32) - 1).sum().over(month).abs() < 60
    )
    rows = hours.drop_nulls(variable).filter(whole).select(variable, year=time.dt.year(), month=time.dt.month() - 1)
    n_years = int(np.bincount(rows.unique(["year", "month"])["month"].to_numpy(), minlength=12).min())
    return (YearOfHours(*(column.to_numpy() for column in rows)) if n_years >= FEWEST_YEARS else None), n_years
