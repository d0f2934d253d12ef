"""The monthly climate chapter, which includes Forand's Table 1 and Figures 2 to 4."""

from functools import partial
from typing import Any

import polars as pl

from solarmet.lake.registry import MONTHLY
from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.document import Chapter, Figure
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import FIVE_NUMBERS, label, meaning, month_name, open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Study
from solarmet.wording import counted, number

_RULES = {
    "wmo": "the WMO rule (fewer than 11 days missing, and fewer than 5 in a row)",
    "three_five": "the 3-and-5 rule (at most 5 days missing, and at most 3 in a row)",
}
_TEMPERATURES = {"temp_max_c": style.RED, "temp_mean_c": style.INK, "temp_min_c": style.BLUE}
_PRECIPITATION = {"rain_mm": style.BLUE, "snow_cm": style.SKY, "precip_mm": style.GREEN}


def write(results: Results, study: Study) -> Chapter | None:
    if not study.monthly:
        return None
    chapter = open_chapter(results, "monthly", "Monthly climate")
    if "monthly_summary" not in results:
        return chapter
    _answer(chapter, results, study)

    order = MONTHLY.names("value")
    summary = sorted(results.rows("monthly_summary"), key=lambda row: order.index(row["variable"]))
    columns: list[Shown] = [
        Words("variable", lambda row: label(row["variable"])),
        *FIVE_NUMBERS,
        Number("n"),
    ]
    chapter.show(
        grid(
            results,
            "monthly_summary",
            "The range of each quantity's monthly values over the whole period.",
            columns,
            summary,
        )
    )
    _describe_completeness(chapter, summary, study.monthly.completeness)

    series, climatology = results["monthly_series"], results["monthly_climatology"]
    present = set(series["variable"])
    temperatures, kinds = ([name for name in names if name in present] for names in (_TEMPERATURES, _PRECIPITATION))
    kinds = kinds[:2] if len(kinds) == 3 else kinds
    several_years = (climatology["n"] > 1).any()
    if temperatures:
        caption = "Temperature through the year."
        if several_years:
            caption += " Each line is the mean over all years, and its band runs from the lowest year to the highest."
        draw = partial(_climatology, climatology, temperatures)
        chapter.show(Figure("temperature-climatology", caption, "monthly_climatology", draw))
    if kinds:
        caption = "Precipitation through the year."
        if several_years:
            caption += " Each bar is the mean, and its line runs from the 5th to the 95th percentile."
        draw = partial(_precipitation_climatology, climatology, kinds)
        chapter.show(Figure("precipitation-climatology", caption, "monthly_climatology", draw, 1.8))
    if "forand" in papers_of(study) and not results.row("coverage", section="monthly")["typical_year"]:
        _month_by_month(chapter, series, temperatures, kinds)
    return chapter


def _describe_completeness(chapter: Chapter, summary: list[dict[str, Any]], completeness: str) -> None:
    censored = sum(row["n_censored"] for row in summary)
    incomplete, derived = (max(row[name] for row in summary) for name in ("n_incomplete", "n_derived"))
    sentences = []
    if censored:
        sentences.append(
            f"In {counted(censored, 'month')}, the highest gust is reported only as being below a threshold. "
            "Those values are left out of the table."
        )
    if incomplete:
        sentences.append(
            f"For any one quantity, the agency flags up to {counted(incomplete, 'month')} as based on incomplete "
            "data. Those values are included."
        )
    if derived:
        sentences.append(
            f"For any one quantity, solarmet calculated up to {counted(derived, 'month')} from daily or hourly data. "
            f"A monthly mean or extreme must pass {_RULES[completeness]}, and a monthly total needs every day."
        )
    if sentences:
        chapter.say(" ".join(sentences))


def _month_by_month(chapter: Chapter, series: pl.DataFrame, temperatures: list[str], kinds: list[str]) -> None:
    """Plot every month of the record, as in Forand's Figures 2 to 4."""
    series = series.select("variable", "month", "value")
    if temperatures:
        draw = partial(_temperatures, series, temperatures)
        chapter.show(Figure("monthly-temperature", "Temperature, month by month.", "monthly_series", draw))
    if "gust_m_s" in series["variable"]:
        caption = "Each month's highest gust, and the direction that it came from."
        chapter.show(Figure("monthly-gust", caption, "monthly_series", partial(_gusts, series), 3.1))
    if kinds:
        draw, height_in = partial(_precipitation, series, kinds), 1.3 * len(kinds) + 0.4
        chapter.show(
            Figure("monthly-precipitation", "Precipitation, month by month.", "monthly_series", draw, height_in)
        )


def _answer(chapter: Chapter, results: Results, study: Study) -> None:
    """The mean temperatures. An off-grid sheet gives them only if the record has no extremes to design for."""
    months = sorted(results.rows("monthly_climatology", variable="temp_mean_c"), key=lambda row: row["mean"])
    if not months or (study.offgrid and results.rows("records", variable="temp_min_c")):
        return
    ends = months[:1] if len(months) == 1 else (months[0], months[-1])
    headline = " to ".join(f"{number(row['mean'], 1)} °C in {month_name(row)}" for row in ends)
    source = f"at {where(results, 'monthly')} in {when(results, 'monthly')}"
    detail = f"These are the averages of the coldest and warmest months {source}."
    if len(months) < 12:
        detail = f"The record {source} covers only {counted(len(months), 'month')} of the year."
    chapter.answer(
        "Mean temperature", headline, f"{detail} Individual readings are more extreme.", "monthly_climatology"
    )


def _climatology(climatology: pl.DataFrame, variables: list[str], canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    for variable in variables:
        rows, colour = climatology.filter(variable=variable), _TEMPERATURES[variable]
        rows = pl.DataFrame({"month": range(1, 13)}, {"month": pl.Int32}).join(
            rows, "month", "left", maintain_order="left"
        )
        axes.fill_between(
            rows["month"], rows["min"].to_numpy(), rows["max"].to_numpy(), color=colour, alpha=0.13, linewidth=0
        )
        axes.plot(rows["month"], rows["mean"].to_numpy(), "o-", color=colour, markersize=3, label=meaning(variable))
    axes.set_ylabel("Temperature (°C)")
    style.month_axis(axes)
    style.legend(canvas)


def _precipitation_climatology(climatology: pl.DataFrame, variables: list[str], canvas: "style.Canvas") -> None:
    for axes, variable in zip(style.panels(canvas, 1, len(variables)), variables, strict=True):
        rows = climatology.filter(variable=variable)
        axes.bar(rows["month"], rows["mean"], color=_PRECIPITATION[variable])
        axes.vlines(rows["month"], rows["p05"], rows["p95"], color=style.INK, linewidth=1)
        axes.set_ylabel(label(variable))
        style.month_axis(axes, short=len(variables) > 1)


def _temperatures(series: pl.DataFrame, variables: list[str], canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    for variable in variables:
        rows = series.filter(variable=variable)
        years = style.decimal_year(rows["month"])
        style.line(axes, years, rows["value"], _TEMPERATURES[variable], meaning(variable), step=0.13, linewidth=0.9)
    axes.set_ylabel("Temperature (°C)")
    style.year_axis(axes)
    style.legend(canvas)


def _gusts(series: pl.DataFrame, canvas: "style.Canvas") -> None:
    variables = [name for name in ("gust_m_s", "gust_dir_deg") if name in series["variable"]]
    for axes, variable in zip(
        style.panels(canvas, len(variables), between_in=(0, 0.2), sharex=True), variables, strict=True
    ):
        rows = series.filter(variable=variable)
        axes.plot(style.decimal_year(rows["month"]), rows["value"], ".", color=style.BLUE, markersize=4)
        if variable == "gust_m_s":
            axes.set(ylabel=label(variable), ylim=(0, None))
        else:
            axes.set_yticks(range(0, 361, 90), ["N", "E", "S", "W", "N"])
            axes.set_ylabel("Direction")
    style.year_axis(axes)


def _precipitation(series: pl.DataFrame, variables: list[str], canvas: "style.Canvas") -> None:
    for axes, variable in zip(
        style.panels(canvas, len(variables), between_in=(0, 0.2), sharex=True), variables, strict=True
    ):
        rows = series.filter(variable=variable)
        axes.vlines(
            style.decimal_year(rows["month"]),
            0,
            rows["value"],
            color=_PRECIPITATION[variable],
            linewidth=min(5, 450 / rows.height),
        )
        axes.set(ylabel=label(variable), ylim=(0, None))
    style.year_axis(axes)
