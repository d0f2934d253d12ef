"""Compares the design from the stations' irradiance with the design from gridded data."""

from solarmet.lake.results import Results
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.wording import counted, number

_TABLE = "offgrid_by_source"
_SOURCES = {"stations": "station data", "grid": "gridded data"}


def show_by_source(chapter: Chapter, results: Results, summary: Row) -> None:
    rows = results.rows(_TABLE)
    if not rows:
        return
    brief = f"That is what {words.array(summary)} needs if the irradiance comes from each source alone."
    periods = " ".join(f"The {_SOURCES[row['source']]} cover {counted(row['winters'], 'winter')}." for row in rows)
    station_basis = _basis(results.row(_TABLE, source="stations"))
    chapter.answer(
        "Cross-check",
        ", ".join(f"{_need(row)} from {_SOURCES[row['source']]}" for row in rows),
        f"{brief} {periods} The stations' irradiance is {station_basis}. "
        "The two sources are independent, so their difference is the best guide to the error in either.",
        _TABLE,
        brief=brief,
    )
    columns: list[Shown] = [
        Words("source", lambda row: _SOURCES[row["source"]].capitalize()),
        Words("basis", _basis),
        Number("winters"),
        Number("ghi_kwh_m2"),
        Words("battery_ah", _own_design, heading="Cheapest design"),
        Words("same_panel_ah", _need, heading=f"Needed with {words.watts(summary['panel_w'])}"),
    ]
    caption = "The design from each source of irradiance, with that source's safety margin and the same temperatures."
    chapter.show(grid(results, _TABLE, caption, columns))


def _basis(row: Row) -> str:
    return words.BASES[row["basis"]]


def _own_design(row: Row) -> str:
    return ABSENT if row["battery_ah"] is None else f"{words.array(row)}, and {words.amp_hours(row['battery_ah'])}"


def _need(row: Row) -> str:
    """The battery that one source calls for, or the backup energy, which is what irradiance sets if there is one."""
    if row["same_panel_ah"] is None:
        return "no design"
    if row["same_panel_backup_kwh"] is not None:
        return f"{number(row['same_panel_backup_kwh'], 1)} kWh of backup"
    return words.amp_hours(row["same_panel_ah"])
