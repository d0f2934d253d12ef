"""The temperatures and gust to design for, or the extremes on record where the record is too short to fit them."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.records.completeness import period_of
from solarmet.report import style
from solarmet.report.document import Chapter, Figure, Grid, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import label, where
from solarmet.wording import counted, date_span, month_and_year, number

_TABLE = "design_extremes"
_NAMES = {"temp_min_c": "minimum", "temp_max_c": "maximum", "gust_m_s": "gust"}
_COLOURS = {"temp_min_c": style.BLUE, "temp_max_c": style.RED, "gust_m_s": style.GREEN}
_TOO_WARM = (
    "Gridded data are too warm in severe cold (by about 6 °C on the South Pole's coldest days), so expect lower "
    "temperatures."
)


def show(chapter: Chapter, results: Results) -> None:
    rows = {name: results.row(_TABLE, variable=name) for name in _NAMES}
    low, high = rows["temp_min_c"], rows["temp_max_c"]
    if low and high and (low["value"] is None) == (high["value"] is None):
        _answer(chapter, results, "Temperature", "°C", [low, high])
    else:  # Only one of them has enough years.
        for quantity, row in (("Low", low), ("High", high)):
            if row:
                _answer(chapter, results, f"{quantity} temperature", "°C", [row])
    if rows["gust_m_s"]:
        _answer(chapter, results, "Gust", "m/s", [rows["gust_m_s"]])
    designed = [row for row in rows.values() if row and row["value"] is not None]
    if designed:
        values = pl.DataFrame(designed).select("variable", "value", "low", "high")
        caption = (
            "The extreme of each complete year. The line is the value to design for, and the band is the 95 % "
            "interval of the 50-year value."
        )
        draw = partial(_years, results["annual_extremes"], values)
        chapter.show(Figure("annual-extremes", caption, "annual_extremes", draw, 2))


def table(results: Results) -> Grid:
    """The site sheet's table. The value to design for is the 50-year value, or the record where that is harsher."""
    columns: list[Shown] = [
        Words("variable", lambda row: label(row["variable"]) + marked(row)),
        Number("value", 1),
        Number("return_50y", 1),
        Words("low", _interval, heading="95 % interval"),
        Words("record", lambda row: f"{number(row['record'], 1)} in {month_and_year(row['record_month'])}"),
        Number("n_years", heading="Years"),
    ]
    rows = (results.row(_TABLE, variable=name) for name in _NAMES)
    return grid(results, _TABLE, "", columns, [row for row in rows if row and row["value"] is not None])


def marked(row: Row) -> str:
    """The suffix for a value that depends on gridded data."""
    return ", indicative" if row.get("indicative") else ""


def _answer(chapter: Chapter, results: Results, quantity: str, unit: str, rows: list[Row]) -> None:
    section = _source_section(results)
    typical = all(source["typical_year"] for source in results.rows("sources", section=section))
    first, last = min(row["first_date"] for row in rows), max(row["last_date"] for row in rows)
    period = "a typical year" if typical else date_span(*period_of(pl.date_range(first, last, eager=True)))
    n_years = min(row["n_years"] for row in rows)
    indicative = any(row.get("indicative") for row in rows)
    place = where(results, section, include_gridded=indicative)

    if all(row["value"] is not None for row in rows):
        values = " to ".join(number(row["value"], 1) for row in rows)
        source = f"The data are from {place}, for {period}."
        headline = f"{values} {unit}, from {counted(n_years, 'year')}"
        if indicative:
            headline += ", modelled: indicative only"
            source += f" {_TOO_WARM}"
        detail = " ".join([*(_describe_estimate(row, unit) for row in rows), source])
        chapter.answer(f"{quantity} to design for", headline, detail, _TABLE, brief=source)
        return
    values = " to ".join(number(row["record"], 1) for row in rows)
    why = f"the record has only {counted(n_years, 'complete calendar year')}, and harsher weather will come"
    if typical:
        why = "a typical year leaves out extremes, and real years are harsher"
    n_months = min(row["n_months"] for row in rows)
    months = "" if typical else f", and cover {counted(n_months, 'month')}"
    detail = f"This is not a design value: {why}. The data are from {place}{months}."
    headline = f"{values} {unit}{' in' if typical else ','} {period}"
    if indicative:
        headline, detail = f"{headline}, modelled: indicative only", f"{detail} {_TOO_WARM}"
    chapter.answer(f"{quantity} on record", headline, detail, _TABLE)


def _describe_estimate(row: Row, unit: str) -> str:
    fitted = (
        f"The 50-year {_NAMES[row['variable']]} is {number(row['return_50y'], 1)} {unit} "
        f"(95 % interval {_interval(row)})"
    )
    seen = f"{number(row['record'], 1)} {unit} in {month_and_year(row['record_month'])}"
    if number(row["value"], 1) == number(row["return_50y"], 1):
        return f"{fitted}, and the extreme on record is {seen}."
    return f"{fitted}, but the extreme on record ({seen}) is harsher, so it is used instead."


def _interval(row: Row) -> str:
    return ABSENT if row["low"] is None else f"{number(row['low'], 1)} to {number(row['high'], 1)}"


def _source_section(results: Results) -> str:
    """The section whose stations the design values come from. They borrow stations unless they have their own."""
    behind = {row["section"] for row in results.rows("lineage", table_name=_TABLE)}
    return next((name for name in ("monthly", "hourly") if name in behind), "design_values")


def _years(extremes: pl.DataFrame, values: pl.DataFrame, canvas: "style.Canvas") -> None:
    for axes, (variable, value, low, high) in zip(style.panels(canvas, 1, values.height), values.rows(), strict=True):
        rows, colour = extremes.filter(variable=variable), _COLOURS[variable]
        axes.axhspan(low, high, color=colour, alpha=0.13, linewidth=0)
        axes.axhline(value, color=colour)
        axes.plot(rows["year"], rows["value"], "o", color=colour, markersize=3)
        axes.set_ylabel(label(variable).replace(" temperature", ""))
        axes.locator_params(axis="x", nbins=3)
        style.year_axis(axes)
