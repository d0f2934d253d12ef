"""Counts the days of a 365-day year on which a panel meets the load without a battery."""

import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.declared import Rows
from solarmet.analyses.power import tables
from solarmet.analyses.provenance import COVERAGE, SOURCES
from solarmet.analyses.query import computed
from solarmet.analyses.solar import insolation, sun
from solarmet.analyses.solar.tables import INSOLATION_DAILY, INSOLATION_SUMMARY, SUN_DAILY
from solarmet.models.sun.almanac import Place
from solarmet.records import Reader
from solarmet.studies.schema import Power

MOST_UNKNOWN_DAYS = 30
_DATE = pl.col("date").dt
_LEAP_DAY = (_DATE.month() == 2) & (_DATE.day() == 29)


def analyse(power: Power, lake: Reader, earlier: Earlier) -> Findings:
    if earlier.has(SUN_DAILY):
        met = (earlier.rows(SUN_DAILY).filter(~_LEAP_DAY)["clear_sky_ah"] >= power.load_ah_per_day).sum()
        yield _days("clear_sky", int(met), unknown=0, n=365)
    if earlier.has(INSOLATION_DAILY):
        yield from _under_real_skies(power, earlier)


def _under_real_skies(power: Power, earlier: Earlier) -> Findings:
    """Count each calendar day by the share of its years that met the load, so that a gap is not a dark day."""
    every_day = earlier.rows(INSOLATION_DAILY)
    days = every_day.filter(~_LEAP_DAY).drop_nulls("ah")
    by_calendar_day = days.group_by(month=_DATE.month().cast(pl.Int32), day=_DATE.day().cast(pl.Int32))
    chances = by_calendar_day.agg(chance=(pl.col("ah") >= power.load_ah_per_day).mean())
    place = Place(*earlier.rows(SOURCES).drop_nulls("latitude").select("latitude", "longitude", "utc_offset_h").row(0))
    year = insolation.sunlit_calendar(place).join(chances, ["month", "day"], "left", maintain_order="left")
    chance = year.select(pl.col("chance").fill_null(pl.when(~pl.col("sunlit")).then(0))).to_series()

    basis, unknown = earlier.rows(INSOLATION_SUMMARY)["basis"].item(), chance.null_count()
    if unknown <= MOST_UNKNOWN_DAYS:
        yield _days(basis, float(chance.sum()), unknown, days.height)
    else:
        yield _days(basis, None, unknown, days.height)
        yield Note(
            f"The record has no complete data for {unknown} of the calendar days on which the sun rises. That is too "
            "many to count the days of solar power in a year."
        )
    coverage = earlier.rows(COVERAGE).row(0, named=True)
    if not coverage["typical_year"]:
        in_period = every_day.filter(_DATE.year().is_between(coverage["first_year"], coverage["last_year"]))
        yield computed(tables.POWER_YEARS, insolation_daily=in_period, load_ah=power.load_ah_per_day)


def _days(basis: str, met: float | None, unknown: int, n: int) -> Rows:
    row = {"basis": basis, "days_met": met, "days_unknown": unknown, "n": n}
    if met is None:
        return tables.POWER_DAYS.of([row | {"days_backup": None, "days_backup_at_most": None}])
    return tables.POWER_DAYS.of([row | {"days_backup": 365 - unknown - met, "days_backup_at_most": 365 - met}])


ANALYSIS = Analysis(
    "power",
    lambda study: study.power,
    analyse,
    (tables.POWER_DAYS, tables.POWER_YEARS),
    needs=(sun.ANALYSIS, insolation.ANALYSIS),
)
