"""The design values analysis: return values and normals from monthly data, and percentiles from hourly data."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.climate import monthly, tables
from solarmet.analyses.climate.hourly import rejected_wind_notes
from solarmet.analyses.declared import Rows
from solarmet.analyses.query import computed, query
from solarmet.models.geography import distance_km
from solarmet.models.statistics.extremes import (
    DAYS_IN_MONTH,
    Estimate,
    YearOfHours,
    return_value,
    wind_chill_c,
    wind_power_w_m2,
)
from solarmet.records import Reader, Selection
from solarmet.records.completeness import bridged, in_a_month_of_enough_hours
from solarmet.records.record import MODELLED
from solarmet.studies.schema import DesignValues, Site, Study
from solarmet.wording import listed, number

SECTION = "design_values"
FEWEST_YEARS = 8
FEWEST_YEARS_FOR_WINDOWS = 3
RETURN_YEARS = (10, 20, 25, 50, 100)
DESIGN_RETURN_YEARS = 50
SEA_LEVEL_KPA = 101.325
FAR_KM = 100
_EXCEEDED = {"temp_c": (99.6, 99, 2, 1, 0.4), "wind_m_s": (2, 1, 0.4), "wind_chill_c": (99.6, 99)}
_DEGREE_DAYS = ("heating_below_18", "cooling_above_18", "freezing_below_0", "thawing_above_0")
_WINDOW_KEYS = {"window_hours", "max_wind_m_s", "min_visibility_km", "min_temp_c", "max_temp_c"}


@dataclass(frozen=True)
class Settings:
    section: DesignValues
    selection: Selection
    completeness: str
    site: Site | None


def _settings(study: Study, *other_sections: str) -> Settings | None:
    """The settings. Without stations of its own, the section borrows those of the first of ``other_sections``."""
    section = study.design_values or DesignValues()
    name = next((name for name in (SECTION, *other_sections) if name in study.station_sections), None)
    if name is None:
        return None
    selection = Selection.of(name, study.station_sections[name])
    if section.years:
        selection = replace(selection, name=SECTION, first_year=section.first_year, last_year=section.last_year)
    return Settings(section, selection, study.monthly.completeness if study.monthly else "wmo", study.site)


def _with_its_own_years(settings: Settings | None) -> Selection | None:
    """The borrowed stations, if the section wants other years of them and so needs its own download."""
    return settings.selection if settings and settings.section.years else None


def from_months(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    selection = _stations_alone_if_enough(lake, settings)
    months = records.monthly(lake, selection, settings.completeness)
    annual = computed(tables.ANNUAL_EXTREMES, months=months.rows)
    yield annual
    is_the_monthly_record = selection.name == "monthly" and selection == settings.selection
    seen = earlier.rows(tables.RECORDS) if is_the_monthly_record else monthly.record_extremes(lake, months).frame
    gridded = {
        *months.rows.filter(basis=MODELLED)["variable"],
        *seen.filter(pl.col("station_id").is_in(lake.gridded_stations(selection)))["variable"],
    }
    extremes = [_design_extreme(record, annual.frame) for record in seen.to_dicts()]
    yield tables.DESIGN_EXTREMES.of([row | {"indicative": row["variable"] in gridded} for row in extremes])
    yield from _far_stations(lake, settings.site, {*months.usage.stations, *seen["station_id"]})

    if selection.name == SECTION:
        yield from monthly.describe(lake, months, settings.completeness)
    if months.rows.is_empty():
        return
    for variable in ("temp_min_c", "temp_max_c", "gust_m_s"):
        yield from _return_values(variable, annual.frame.filter(variable=variable)["value"], variable in gridded)
    yield from _degree_days(lake, selection)

    years = months.rows.filter(variable="temp_mean_c")["month"].dt.year()
    if years.len() or settings.section.normals_from:
        first_year = settings.section.normals_from or _fullest_normal_period(years)
        yield computed(tables.NORMALS, months=months.rows, normals_from=first_year, completeness=settings.completeness)


def _far_stations(lake: Reader, site: Site | None, station_ids: set[str]) -> Findings:
    if site is None:
        return
    positions = {station_id: lake.station(station_id).position for station_id in sorted(station_ids)}
    away_km = {each: distance_km(site.latitude, site.longitude, *at) for each, at in positions.items() if at}
    far = [f"{station_id} ({number(km)} km away)" for station_id, km in away_km.items() if km >= FAR_KM]
    if far:
        yield Note(f"The extreme values come from {listed(far)}. The extremes at the site may be harsher.", "warning")


def _stations_alone_if_enough(lake: Reader, settings: Settings) -> Selection:
    """The selection without gridded data if the stations have enough years, since gridded extremes are too mild."""
    stations = lake.without_gridded(settings.selection)
    if stations == settings.selection or not stations.stations:
        return settings.selection
    months = records.monthly(lake.apart(), stations, settings.completeness)
    annual = computed(tables.ANNUAL_EXTREMES, months=months.rows).frame
    return stations if annual.filter(variable="temp_min_c").height >= FEWEST_YEARS else settings.selection


def from_hours(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    record = records.hourly(lake, settings.selection, ["temp_c", "wind_m_s", "pressure_kpa", "visibility_km"])
    if record.rows.is_empty():
        return
    if settings.selection.name == SECTION:  # Otherwise the section that the stations are borrowed from says so.
        yield from rejected_wind_notes(lake, settings.selection)
    readings = records.on_a_full_calendar(record)
    hours = measured = _with_wind_chill_and_power(readings)
    if lake.gridded_stations(settings.selection):
        own = {each.name: pl.when(pl.col(each.basis) != MODELLED).then(each.name) for each in record.variables}
        measured = _with_wind_chill_and_power(records.on_a_full_calendar(record.with_columns(**own)))
    for variable in (*_EXCEEDED, "wind_power_w_m2"):
        year, n_years = _year_of_hours(measured, variable)
        indicative = year is None and hours[variable].count() > measured[variable].count()
        if indicative:
            year, n_years = _year_of_hours(hours, variable)
        reason = _too_short(n_years, "years of hourly readings in each month")
        if "wind" in variable and not hours["wind_m_s"].count():
            reason = "The record has no wind speeds, or only zeros."
        for percent in _EXCEEDED.get(variable, ()):
            yield _row(
                variable, f"exceeded_{percent:g}pct", year.exceeded(percent) if year else reason, n_years, indicative
            )
        if variable in ("wind_m_s", "wind_power_w_m2"):
            yield _row(variable, "mean", year.mean() if year else reason, n_years, indicative)

    limits = settings.section.model_dump(include=_WINDOW_KEYS)
    yield computed(tables.WEATHER_WINDOWS, design_hours=readings, fewest_years=FEWEST_YEARS_FOR_WINDOWS, **limits)


def _row(variable: str, statistic: str, found: Estimate | str, n_years: int, indicative: bool) -> Rows:
    """One row of ``design_values``. ``found`` is the estimate, or the reason why there is none."""
    row = dict.fromkeys(tables.DESIGN_VALUES.schema) | {
        "variable": variable,
        "statistic": statistic,
        "n_years": n_years,
        "indicative": indicative,
    }
    return tables.DESIGN_VALUES.of([row | ({"reason": found} if isinstance(found, str) else asdict(found))])


def _too_short(years: int, what: str) -> str:
    return f"This needs {FEWEST_YEARS} {what}, but the record has {years}."


def _return_values(variable: str, annual: pl.Series, indicative: bool) -> Findings:
    for period in RETURN_YEARS:
        found: Estimate | str = _too_short(annual.len(), "complete years")
        if annual.len() >= FEWEST_YEARS:
            found = return_value(annual.to_numpy(), period, minima=variable == "temp_min_c")
        yield _row(variable, f"return_{period}y", found, annual.len(), indicative)


def _design_extreme(record: dict[str, Any], annual: pl.DataFrame) -> dict[str, object]:
    """One row of ``design_extremes``. The value to design for is never milder than the extreme on record."""
    variable = record["variable"]
    values, is_a_minimum = annual.filter(variable=variable)["value"], variable == "temp_min_c"
    row = record | {"record": record["value"], "n_years": values.len()}
    row["record_month"] = row.pop("month")
    if values.len() < FEWEST_YEARS:
        return row | dict.fromkeys(("value", "return_50y", "low", "high"))
    fitted = return_value(values.to_numpy(), DESIGN_RETURN_YEARS, minima=is_a_minimum)
    harsher = min if is_a_minimum else max
    design_value = harsher(fitted.value, record["value"])
    return row | {"value": design_value, "return_50y": fitted.value, "low": fitted.low, "high": fitted.high}


def _degree_days(lake: Reader, selection: Selection) -> Findings:
    days = records.daily(lake, selection, ["temp_midrange_c"]).rows
    by_month = query("degree_days", days=days)
    n_years = min(by_month["n_years"]) if by_month.height == 12 else 0
    for name in _DEGREE_DAYS:
        found: Estimate | str = _too_short(n_years, "years of daily or hourly temperature in each month")
        if n_years >= FEWEST_YEARS:
            found = Estimate(by_month[name].to_numpy() @ DAYS_IN_MONTH)
        yield _row("degree_days", name, found, n_years, MODELLED in days["temp_midrange_c_basis"])


def _fullest_normal_period(years_of_months: pl.Series) -> int:
    """The first year of the standard 30-year period that the record covers best, preferring the latest."""
    full_enough = 330

    def months_in(first_year: int) -> int:
        return min(int(years_of_months.is_between(first_year, first_year + 29).sum()), full_enough)

    return max(reversed(range(1841, 2200, 10)), key=months_in)


def _with_wind_chill_and_power(readings: pl.DataFrame) -> pl.DataFrame:
    hours = readings.with_columns(bridged("temp_c").round(1))
    temp_c, wind_m_s = hours["temp_c"].to_numpy(), hours["wind_m_s"].to_numpy()
    pressure_kpa = hours["pressure_kpa"].fill_null(strategy="mean").fill_null(SEA_LEVEL_KPA).to_numpy()
    return hours.with_columns(
        wind_chill_c=wind_chill_c(temp_c, wind_m_s).round(1),
        wind_power_w_m2=wind_power_w_m2(wind_m_s, temp_c, pressure_kpa).round(),
    ).fill_nan(None)


def _year_of_hours(hours: pl.DataFrame, variable: str) -> tuple[YearOfHours | None, int]:
    """The hours of the months that pass ASHRAE's rule, and the fewest years that any calendar month has."""
    time = pl.col("time_lst")
    known = hours.drop_nulls(variable).filter(in_a_month_of_enough_hours(time))
    rows = known.select(variable, year=time.dt.year(), month=time.dt.month() - 1)
    n_years = int(np.bincount(rows.unique(["year", "month"])["month"].to_numpy(), minlength=12).min())
    if n_years < FEWEST_YEARS:
        return None, n_years
    return YearOfHours(rows[variable].to_numpy(), rows["year"].to_numpy(), rows["month"].to_numpy()), n_years


FROM_MONTHS = Analysis(
    SECTION,
    lambda study: _settings(study, "monthly", "hourly"),
    from_months,
    (tables.DESIGN_EXTREMES, tables.DESIGN_VALUES, tables.ANNUAL_EXTREMES, tables.NORMALS),
    downloads=("monthly",),
    more_stations=lambda study: _with_its_own_years(_settings(study, "monthly", "hourly")),
    needs=(monthly.ANALYSIS,),
)
FROM_HOURS = Analysis(
    SECTION,
    lambda study: _settings(study, "hourly"),
    from_hours,
    (tables.DESIGN_VALUES, tables.WEATHER_WINDOWS),
    downloads=("hourly",),
    more_stations=lambda study: _with_its_own_years(_settings(study, "hourly")),
)
