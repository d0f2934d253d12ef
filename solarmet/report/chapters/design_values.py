"""The design values chapter: return values, hourly percentiles, climate normals and weather windows."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters import design_extremes
from solarmet.report.document import Chapter, Fact, Facts, Figure, Grid, Row
from solarmet.report.grids import ABSENT, Number, Shown, Words, by_month, grid
from solarmet.report.labels import label, open_chapter
from solarmet.studies.schema import DesignValues, Study
from solarmet.wording import listed, number, year_span

_VARIABLES = {
    "temp_min_c": "Low temperature (°C)", "temp_max_c": "High temperature (°C)", "gust_m_s": "Gust (m/s)",
    "temp_c": "Hourly temperature (°C)", "wind_m_s": "Hourly wind (m/s)", "wind_chill_c": "Wind chill (°C)",
    "wind_power_w_m2": "Wind power density (W/m²)", "degree_days": "Degree days a year",
}  # fmt: skip
_NORMALS = ("temp_mean_c", "temp_mean_min_c", "temp_mean_max_c", "rain_mm", "snow_cm", "precip_mm")
_RULES = {"wmo": "the WMO rule, which needs 24 of the 30 years", "three_five": "the 3-and-5 rule"}


def write(results: Results, study: Study) -> Chapter | None:
    if not ("design_values" in results or "design_extremes" in results or study.design_values):
        return None
    chapter = open_chapter(results, "design_values", "Design values")
    rows = results.rows("design_values")
    found = [row for row in rows if row["value"] is not None]
    if found:
        chapter.say(
            "These values follow ASHRAE's methods, but are not its official tables. A 50-year value has a 2 % chance "
            "of being exceeded in any one year. It comes from a Gumbel distribution fitted to each year's extreme. "
            "The value to design for is the 50-year value, or the extreme on record if that is harsher."
        )
    design_extremes.show(chapter, results)
    _return_values(chapter, [row for row in found if row["statistic"].startswith("return")])
    found = [row for row in found if not row["statistic"].startswith("return")]
    firsts = {row["variable"]: row["statistic"] for row in reversed(found)}
    columns: list[Shown] = [
        Words(
            "variable", lambda row: _VARIABLES[row["variable"]] if firsts[row["variable"]] == row["statistic"] else ""
        ),
        Words("statistic", lambda row: _statistic(row) + design_extremes.marked(row)),
        Number("value", _digits),
        Words("low", _interval, heading="95 % interval"),
        Number("n_years"),
    ]
    chapter.show(
        grid(results, "design_values", "Percentiles and means of the hourly readings, and degree days.", columns, found)
    )
    _normals(chapter, results)
    _windows(chapter, results, study)
    chapter.show(Facts([Fact("Not available", reason, what) for reason, what in _unavailable(results, study).items()]))
    return chapter


def _unavailable(results: Results, study: Study) -> dict[str, str]:
    """The quantities that the record cannot give, keyed by the reason."""
    names: dict[str, dict[str, None]] = {}
    for row in results.rows("design_values"):
        if row["reason"]:
            names.setdefault(row["reason"], {})[_VARIABLES[row["variable"]].partition(" (")[0].lower()] = None
    unavailable = {reason: listed(each).capitalize() for reason, each in names.items()}
    if "design_values" in results and not any(row["value"] is not None for row in results.rows("normals")):
        unavailable["The record is too short, or has too many gaps, for 30-year normals."] = "Climate normals"
    if "weather_windows" not in results and results.rows("design_values", variable="temp_c"):
        unavailable[f"They need three years of hourly readings to test for {_limits(study)}."] = (
            "Weather windows for field work"
        )
    return unavailable


def _return_values(chapter: Chapter, rows: list[Row]) -> None:
    """Show a table with a column for each return period, and each interval under its value."""
    lines = []
    for variable in dict.fromkeys(row["variable"] for row in rows):
        own = [row for row in rows if row["variable"] == variable]
        name = _VARIABLES[variable] + design_extremes.marked(own[0])
        lines.append({"variable": name} | {row["statistic"]: number(row["value"], 1) for row in own})
        lines.append({"variable": ""} | {row["statistic"]: _interval(row) for row in own})
    periods = {row["statistic"]: _statistic(row).capitalize() for row in rows}
    cells = [[line["variable"], *(line.get(period, ABSENT) for period in periods)] for line in lines]
    caption = "The extreme that is expected once in each return period, with its 95 % interval below it."
    chapter.show(Grid(caption, "design_values", ["Quantity", *periods.values()], cells, frozenset({0})))


def _interval(row: Row) -> str:
    if row["low"] is None:
        return ABSENT
    return f"{number(row['low'], _digits(row))} to {number(row['high'], _digits(row))}"


def _digits(row: Row) -> int:
    return 0 if row["variable"] in ("degree_days", "wind_power_w_m2") else 1


def _statistic(row: Row) -> str:
    kind, _, rest = str(row["statistic"]).partition("_")
    if kind == "return":
        return f"once in {rest.removesuffix('y')} years"
    if kind == "exceeded":
        return f"exceeded in {rest.removesuffix('pct')} % of hours"
    return f"{kind}, {rest.replace('_', ' ')} °C" if rest else kind


def _normals(chapter: Chapter, results: Results) -> None:
    normals = results.rows("normals")
    if not any(row["value"] is not None for row in normals):
        return
    months: dict[int, dict[str, object]] = {month: dict.fromkeys(_NORMALS) | {"month": month} for month in range(1, 13)}
    for row in normals:
        months[row["month"]][row["variable"]] = row["value"]
    shown = [name for name in _NORMALS if any(month[name] is not None for month in months.values())]
    lines = [Number(name, 1, label(name)) for name in shown]
    caption = (
        f"Climate normals for {year_span(normals[0]['first_year'], normals[0]['last_year'])}, "
        f"from the months that are complete under {_RULES[normals[0]['rule']]}."
    )
    chapter.show(by_month(results, "normals", caption, lines, months.values()))


def _limits(study: Study) -> str:
    settings = study.design_values or DesignValues()
    limits = (
        (settings.max_wind_m_s, "wind of at most {} m/s"),
        (settings.min_visibility_km, "visibility of at least {} km"),
        (settings.min_temp_c, "air at {} °C or warmer"),
        (settings.max_temp_c, "air at {} °C or cooler"),
    )
    return listed(
        [words.format(f"{limit:g}".replace("-", "−")) for limit, words in limits if limit is not None]
        or ["any weather"]
    )


def _windows(chapter: Chapter, results: Results, study: Study) -> None:
    if "weather_windows" in results:
        hours = (study.design_values or DesignValues()).window_hours
        caption = f"Weather windows for field work: the chance of {hours} consecutive hours with {_limits(study)}."
        draw = partial(_chances, results["weather_windows"])
        chapter.show(Figure("weather-windows", caption, "weather_windows", draw, 2))


def _chances(weeks: pl.DataFrame, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    days = 7.0 * weeks["week"].to_numpy() - 3.5
    axes.vlines(days, 0, weeks["week_percent"], color=style.SKY, linewidth=8.5, label="At some time in the week")
    style.line(axes, days, weeks["start_percent"], style.INK, "Starting at a given hour", step=7)
    axes.set(ylabel="Chance (%)", ylim=(0, 102))
    style.season_axis(axes)
    style.legend(canvas)
