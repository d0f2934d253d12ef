"""The design from the stations and from the grid, side by side."""

import math

from solarmet.lake.results import Results
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.wording import counted, number

_TABLE = "offgrid_by_source"


def show_by_source(chapter: Chapter, results: Results, summary: Row) -> None:
    rows = results.rows(_TABLE)
    if not rows:
        return
    panel = f"{words.watts(summary['panel_w'])} at {summary['tilt_deg']:g}°"
    radiation = " ".join(
        f"From the {row['source']}, {counted(row['winters'], 'winter')} with radiation {_basis(row)}." for row in rows
    )
    chapter.answer(
        "Stations against grid",
        ", ".join(f"{_need(row)} from the {row['source']}" for row in rows),
        f"What {panel} needs on each source's radiation alone. {radiation} Their difference is the best check of both.",
        _TABLE,
        brief=f"That is what {panel} needs on each one's radiation alone.",
    )
    columns: list[Shown] = [
        Words("source", lambda row: row["source"].capitalize()),
        Words("basis", _basis),
        Number("winters"),
        Number("ghi_kwh_m2"),
        Words("battery_ah", _own_design, heading="Its own design"),
        Words("same_panel_ah", _need, heading=f"With {panel}"),
    ]
    caption = "The design from each source of radiation, with its own allowance and in the same air."
    chapter.show(grid(results, _TABLE, caption, columns))


def _basis(row: Row) -> str:
    return words.BASES.get(row["basis"], str(row["basis"]))


def _own_design(row: Row) -> str:
    if row["battery_ah"] is None:
        return ABSENT
    return f"{words.watts(row['panel_w'])} at {row['tilt_deg']:g}°, {number(math.ceil(row['battery_ah']))} Ah"


def _need(row: Row) -> str:
    """With a backup, the sun sets how much of it is needed, and not the battery."""
    if row["same_panel_ah"] is None:
        return "no design"
    if row["same_panel_backup_kwh"] is not None:
        return f"{number(row['same_panel_backup_kwh'], 1)} kWh of backup"
    return f"{number(math.ceil(row['same_panel_ah']))} Ah"
