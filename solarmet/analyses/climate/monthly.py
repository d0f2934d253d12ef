"""The monthly chapter: Forand's Table 1, a climatology, and the record extremes."""

from collections.abc import Iterator

from solarmet import records
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings, Note
from solarmet.analyses.climate import tables
from solarmet.analyses.declared import Rows
from solarmet.analyses.query import computed
from solarmet.records import Months, NoDataError, Reader, Selection
from solarmet.studies.schema import Monthly

_FROM_MONTHS = (tables.MONTHLY_SUMMARY, tables.MONTHLY_CLIMATOLOGY, tables.MONTHLY_SERIES)


def analyse(settings: Monthly, lake: Reader, earlier: Earlier) -> Findings:
    selection = Selection.of("monthly", settings)
    months = records.monthly(lake, selection, settings.completeness)
    yield record_extremes(lake, months)
    yield from describe(lake, months, settings.completeness)
    for table in _FROM_MONTHS:
        yield computed(table, months=months.rows)


def describe(lake: Reader, months: Months, rule: str) -> Iterator[Covers | Note]:
    """What the months rest on, or why there are none."""
    if months.rows.is_empty():
        if records.extremes(lake, months.usage.selection).height:
            raise NoDataError(f"No month has enough days to pass the {rule} completeness rule.")
        raise months.usage.selection.lacks("monthly, daily or hourly weather")
    yield Covers(months.usage)
    if "hourly" in months.rows["basis"]:
        yield Note(
            "Some months come from hourly readings. Unless the extremes within each hour were logged, theirs are "
            "about 0.5 °C milder than the true ones."
        )


def record_extremes(lake: Reader, months: Months) -> Rows:
    return computed(tables.RECORDS, months=months.rows, days=records.extremes(lake, months.usage.selection))


ANALYSIS = Analysis(
    "monthly", lambda study: study.monthly, analyse, (*_FROM_MONTHS, tables.RECORDS), downloads=("monthly",)
)
