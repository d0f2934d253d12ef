"""The monthly chapter: Forand's Table 1, a climatology, and the record extremes."""

from solarmet.analyses.coverage import record_coverage
from solarmet.analyses.workspace import NoDataError, Workspace, no_data
from solarmet.lake.registry import DAILY, HOURLY, MONTHLY
from solarmet.studies.schema import Monthly, Stations


def analyse(work: Workspace, section: Monthly) -> None:
    read_months(work, section, section.completeness)
    work.compute("monthly_summary", "monthly_climatology", "monthly_series", "records")


def read_months(work: Workspace, section: Stations, completeness: str) -> None:
    """Leave the table ``months``, and record what it rests on."""
    work.choose(section)
    work.prepare("months", completeness=completeness)
    used = work.query("SELECT DISTINCT station_id, month AS date, month AS step FROM months")
    if used.is_empty():
        work.prepare("months", completeness="any_day")
        if work.query("FROM months LIMIT 1").height:
            raise NoDataError(f"No month has enough days to pass the {completeness} completeness rule.")
        raise no_data("monthly, daily or hourly weather", section)

    tables = (MONTHLY.name, DAILY.name, HOURLY.name)
    record_coverage(work, section, used, step="month", steps_in_year=lambda year: 12, tables=tables)
    if work.query("FROM months WHERE basis = 'hourly' LIMIT 1").height:
        work.note("Some months come from hourly readings, whose extremes are about 0.5 °C milder than the true ones.")
