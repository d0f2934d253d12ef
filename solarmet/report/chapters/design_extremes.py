"""The temperatures and gust to design for; or, where the record is too short for that, what was seen and when."""

import polars as pl

from solarmet.lake.results import Results
from solarmet.records.completeness import period_of
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, grid
from solarmet.report.labels import label, where
from solarmet.wording import counted, date_span, month_and_year, number

_TABLE = "design_extremes"
_NAMES = {"temp_min_c": "low", "temp_max_c": "high", "gust_m_s": "gust"}
_TOO_WARM = "A grid is too warm in deep cold, by about 6 °C on the South Pole's coldest days, so expect a lower low."


def show(chapter: Chapter, results: Results) -> None:
    rows = {name: results.row(_TABLE, variable=name) for name in _NAMES}
    if rows["temp_min_c"] and rows["temp_max_c"]:
        _answer(chapter, results, "Temperature", "°C", [rows["temp_min_c"], rows["temp_max_c"]])
    if rows["gust_m_s"]:
        _answer(chapter, results, "Gust", "m/s", [rows["gust_m_s"]])
    columns: list[Shown] = [
        Words("variable", lambda row: label(row["variable"]) + marked(row)),
        Number("value", 1),
        Number("return_50y", 1),
        Words("low", _interval, heading="95 % interval"),
        Number("n_years"),
        Number("record", 1),
        Words("record_month", lambda row: month_and_year(row["record_month"])),
    ]
    caption = "Extremes to design for: the 50-year value, or the record where that is harsher."
    chapter.show(grid(results, _TABLE, caption, columns, filter(None, rows.values())))


def marked(row: Row) -> str:
    return ", indicative" if row.get("indicative") else ""


def _answer(chapter: Chapter, results: Results, quantity: str, unit: str, rows: list[Row]) -> None:
    section = _section_read(results)
    typical = all(source["typical_year"] for source in results.rows("sources", section=section))
    first, last = min(row["first_date"] for row in rows), max(row["last_date"] for row in rows)
    period = "a typical year" if typical else date_span(*period_of(pl.date_range(first, last, eager=True)))
    n_years = min(row["n_years"] for row in rows)
    indicative = any(row.get("indicative") for row in rows)
    place = where(results, section, with_the_grid=indicative)

    if all(row["value"] is not None for row in rows):
        values = " to ".join(number(row["value"], 1) for row in rows)
        sentences = [*map(_how_sure, rows), f"At {place}, {period}."]
        headline = f"{values} {unit}, from {counted(n_years, 'year')}"
        if indicative:
            headline += ", modelled: indicative only"
            sentences.insert(0, _TOO_WARM)
        chapter.answer(f"{quantity} to design for", headline, " ".join(sentences), _TABLE)
        return
    values = " to ".join(number(row["record"], 1) for row in rows)
    why = f"The record has {counted(n_years, 'whole year')}, too few for one, and worse will come."
    if typical:
        why = "A typical year has no extremes, and real years go beyond it."
    n_months = min(row["n_months"] for row in rows)
    detail = f"No design value. {why} Seen in {counted(n_months, 'month')} at {place}."
    headline = f"{values} {unit}, {period}"
    if indicative:
        headline, detail = f"{headline}, modelled: indicative only", f"{detail} {_TOO_WARM}"
    chapter.answer(f"{quantity} seen", headline, detail, _TABLE)


def _how_sure(row: Row) -> str:
    fitted = (
        f"The 50-year {_NAMES[row['variable']]} is {number(row['return_50y'], 1)} "
        f"(95 % interval {_interval(row)}; {counted(row['n_years'], 'year')})"
    )
    seen = f"{number(row['record'], 1)} in {month_and_year(row['record_month'])}"
    if row["value"] == row["return_50y"]:
        return f"{fitted}, and the record {seen}."
    return f"{fitted}, but the record, {seen}, is harsher and stands in its place."


def _interval(row: Row) -> str:
    return ABSENT if row["low"] is None else f"{number(row['low'], 1)} to {number(row['high'], 1)}"


def _section_read(results: Results) -> str:
    """The design values borrow another section's stations unless they have their own, or their own years."""
    behind = {row["section"] for row in results.rows("lineage", table_name=_TABLE)}
    return next((name for name in ("monthly", "hourly") if name in behind), "design_values")
