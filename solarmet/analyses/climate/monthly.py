"""The monthly climate analysis: Forand's Table 1, a climatology, and the extremes on record."""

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
    """Yield the coverage and notes of the monthly record, or raise ``NoDataError`` if it is empty."""
    if months.rows.is_empty():
        if records.extremes(lake, months.usage.selection).height:
            raise NoDataError(f'No month has enough days of data to pass the completeness rule "{rule}".')
        raise months.usage.selection.lacks("monthly, daily or hourly weather data")
    yield Covers(months.usage)
    if "hourly" in months.rows["basis"]:
        yield Note(
            "Some monthly values are calculated from hourly readings. Their extremes are about 0.5 °C too mild, "
            "unless each hour's minimum and maximum were logged."
        )


def record_extremes(lake: Reader, months: Months) -> Rows:
    return computed(tables.RECORDS, months=months.rows, days=records.extremes(lake, months.usage.selection))


ANALYSIS = Analysis(
    "monthly", lambda study: study.monthly, analyse, (*_FROM_MONTHS, tables.RECORDS), downloads=("monthly",)
)
