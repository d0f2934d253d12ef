"""Weather by the hour: Forand's Tables 2 and 3, and Figures 5 to 15."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.figure import Figure as Canvas
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.document import Chapter, Figure
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import FIVE_NUMBERS, label, meaning, month_name, open_chapter, when, where
from solarmet.studies.schema import Study
from solarmet.wording import MONTHS, counted, day_and_month, listed, number

_VARIABLES = ("temp_c", "pressure_kpa", "vapour_pressure_kpa", "rh_pct", "visibility_km", "wind_m_s")
_STATISTICS = {"mean": "mean", "min": "lowest", "max": "highest"}
_TYPES = {"clear": style.ORANGE, "cloudy": style.INK, "fog": style.PURPLE, "rain": style.GREEN, "snow": style.BLUE}
WHOLE_YEAR = ("01-01", "12-31")
_THREE_HOURS = 3.5 / 24


def write(results: Results, study: Study) -> Chapter | None:
    if not study.hourly:
        return None
    season = study.hourly.season
    days = _days_covered(results, season)
    chapter = open_chapter(results, "hourly", f"Weather by the hour, {days}")
    if "hourly_summary" not in results:
        return chapter
    if season != WHOLE_YEAR or "design_extremes" not in results:
        _answer_for_the_season(chapter, results, days)
    _answer(chapter, results, f"{where(results, 'hourly')}, {days}, {when(results, 'hourly')}")

    chapter.say(
        "Each hour of the season has a mean, a lowest and a highest value over the years. "
        "The table gives the range of each of those three series."
    )
    summary = sorted(results.rows("hourly_summary"), key=lambda row: _VARIABLES.index(row["variable"]))
    columns: list[Shown] = [
        Words("variable", lambda row: label(row["variable"]) if row["statistic"] == "mean" else ""),
        Words("statistic", lambda row: _STATISTICS[row["statistic"]]),
        *FIVE_NUMBERS,
        Number("n"),
        Number("n_observations"),
    ]
    chapter.show(grid(results, "hourly_summary", "The range of hourly values.", columns, summary))

    slots = results["hourly_slots"]
    present = [variable for variable in _VARIABLES if variable in slots["variable"]]
    absent = [meaning(variable).lower() for variable in _VARIABLES if variable not in present]
    if absent:
        chapter.say(f"There are no usable readings of {listed(absent)}.", caution=True)
    for variable in present:
        name = meaning(variable).lower().replace(" ", "-")
        draw = partial(_through_the_season, slots.filter(variable=variable), season)
        chapter.show(
            Figure(f"hourly-{name}", f"{meaning(variable)} at each hour of the season.", "hourly_slots", draw, 2.6)
        )
    caption = "Means by month and hour of the day, for every month that the lake holds."
    mapped = [variable for variable in ("temp_c", "wind_m_s", "rh_pct") if variable in present][:2] or present[:1]
    chapter.show(
        Figure(
            "month-by-hour",
            caption,
            "hourly_climatology",
            partial(_month_by_hour, results["hourly_climatology"], mapped),
            3.3,
        )
    )
    _wind(chapter, results)
    _weather(chapter, results, season)
    columns = [
        Words("month", month_name),
        Number("mean_mj_m2", 1),
        Number("p05", 1),
        Number("p95", 1),
        Number("n"),
    ]
    caption = "Daily global radiation, modelled from the reports of the sky. It is not a measurement."
    chapter.show(grid(results, "modelled_radiation_monthly", caption, columns))
    return chapter


def _days_covered(results: Results, season: Sequence[str]) -> str:
    """The season, unless the record has only a part of one year's."""
    sources = results.rows("sources", section="hourly")
    if sources:
        first, last = min(each["first_date"] for each in sources), max(each["last_date"] for each in sources)
        if season == WHOLE_YEAR and (last - first).days < 360:
            return f"{day_and_month(first)} to {day_and_month(last)}"
    if season != WHOLE_YEAR:
        return " to ".join(day_and_month(date.fromisoformat(f"2000-{day}")) for day in season)
    n_months = results["hourly_slots"]["month"].n_unique() if "hourly_slots" in results else 12
    return "all year" if n_months == 12 else f"in {counted(n_months, 'month')} of the year"


def _answer_for_the_season(chapter: Chapter, results: Results, days: str) -> None:
    lowest, highest = (results.row("hourly_summary", variable="temp_c", statistic=each) for each in ("min", "max"))
    if lowest and "records" not in results:
        headline = f"{number(lowest['min'], 1)} to {number(highest['max'], 1)} °C, {days}"
        detail = f"The lowest and highest hourly readings at {where(results, 'hourly')}, {when(results, 'hourly')}."
        chapter.answer("Hourly temperature", headline, detail, "hourly_summary")


def _answer(chapter: Chapter, results: Results, source: str) -> None:
    wind = results.row("hourly_summary", variable="wind_m_s", statistic="max")
    if wind and not results.rows("design_extremes", variable="gust_m_s"):
        detail = f"The highest hourly reading at {source}. Gusts are stronger, and the study has no record of them."
        chapter.answer("Wind", f"{number(wind['max'], 1)} m/s", detail, "hourly_summary")
    outlook = results.rows("weather_outlook")
    if outlook:
        shares = {row["outlook"]: f"{row['outlook']} {number(row['percent'])} %" for row in outlook}
        leading = [shares.pop(name) for name in ("clear", "foggy", "wet") if name in shares] or [shares.popitem()[1]]
        detail = f"Of the hours at {source}, by {outlook[0]['basis']}."
        if shares:
            detail += f" Also {listed(shares.values())}."
        chapter.answer("Sky and weather", ", ".join(leading).capitalize(), detail, "weather_outlook")


def _wind(chapter: Chapter, results: Results) -> None:
    if "wind_rose" not in results or not results["wind_rose"]["direction_deg"].count():
        return
    rose = results["wind_rose"]
    calm = float(rose.filter(pl.col("direction_deg").is_null())["percent"].sum())
    caption = (
        f"Where the wind comes from, in {counted(int(rose['n'].sum()), 'hour')}. "
        f"It is calm in {number(calm, 1)} % of them."
    )
    chapter.show(Figure("wind-rose", caption, "wind_rose", partial(_rose, rose.drop_nulls("direction_deg")), 4.2))


def _weather(chapter: Chapter, results: Results, season: Sequence[str]) -> None:
    frequencies = results.rows("weather_frequency")
    if not frequencies:
        chapter.say("There are no reports of the sky in words, so there is no table of weather types.", caution=True)
        return
    chapter.say(
        f"Weather is counted over the {counted(frequencies[0]['n_hours'], 'hour')} at which the sky was observed. "
        "A type is the sum of its conditions, and one hour can have several, so the types can add up to more than "
        "100 %. As in Forand's report, moderate and heavy rain and snow are of the type other."
    )

    columns: list[Shown] = [
        Words("type", lambda row: row["type"].capitalize() if row["condition"] == "all" else ""),
        Words("condition"),
        Number("percent", 1),
        Number("n"),
    ]
    chapter.show(
        grid(results, "weather_frequency", "How often each kind of weather is reported.", columns, frequencies)
    )
    caption = (
        "The chance of each type of weather. Dots are single hours of the season, "
        "over the years; lines are means over a week."
    )
    draw = partial(_probabilities, results["weather_probability"], season)
    chapter.show(Figure("weather-probability", caption, "weather_probability", draw, 7))


def _through_the_season(rows: pl.DataFrame, season: Sequence[str], canvas: Canvas) -> None:
    axes = canvas.subplots()
    days = rows["season_day"].to_numpy()
    if (rows["n"] > 1).any():
        style.line(axes, days, rows["max"], style.ORANGE, "Highest year", step=_THREE_HOURS, linewidth=0.6)
        style.line(axes, days, rows["min"], style.SKY, "Lowest year", step=_THREE_HOURS, linewidth=0.6)
        style.line(axes, days, rows["mean"], style.INK, "Mean of the years", step=_THREE_HOURS, linewidth=0.7)
        style.legend(axes)
    else:
        style.line(axes, days, rows["mean"], style.BLUE, step=_THREE_HOURS, linewidth=0.6)
    axes.set_ylabel(label(rows["variable"][0]))
    style.season_axis(axes, season)


def _month_by_hour(climatology: pl.DataFrame, variables: Sequence[str], canvas: Canvas) -> None:
    for axes, variable in zip(canvas.subplots(1, len(variables), squeeze=False)[0], variables, strict=True):
        rows = climatology.filter(variable=variable)
        months = rows["month"].unique().sort().to_numpy()
        means = np.full((months.size, 24), np.nan)
        means[np.searchsorted(months, rows["month"].to_numpy()), rows["hour"].to_numpy()] = rows["mean"].to_numpy()
        mesh = axes.pcolormesh(means, cmap="cividis", rasterized=True)
        axes.set_yticks(np.arange(months.size) + 0.5, [MONTHS[month - 1][:3] for month in months])
        axes.invert_yaxis()
        axes.grid(False)
        style.hour_axis(axes)
        canvas.colorbar(mesh, label=label(variable))


def _rose(rose: pl.DataFrame, canvas: Canvas) -> None:
    axes = canvas.add_subplot(projection="polar")
    assert isinstance(axes, PolarAxes)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    reached = np.zeros(37)
    for (slowest,), rows in rose.sort("speed_from_m_s", "direction_deg").group_by(
        "speed_from_m_s", maintain_order=True
    ):
        sectors = rows["direction_deg"].to_numpy() // 10
        speeds = f"{slowest} to {slowest + 4} m/s" if slowest < 16 else f"{slowest} m/s or more"
        colour = colormaps["viridis_r"](0.12 + slowest / 18)
        axes.bar(np.radians(10 * sectors), rows["percent"], np.radians(9), reached[sectors], color=colour, label=speeds)
        reached[sectors] += rows["percent"].to_numpy()
    axes.set_xticks(np.radians(range(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter("{x:g} %")
    axes.set_rlabel_position(10 * (int(np.argmin(np.convolve(reached[1:], np.ones(5), "valid"))) + 3))
    axes.legend(loc="center left", bbox_to_anchor=(1.12, 0.5), title="Wind speed")


def _probabilities(probabilities: pl.DataFrame, season: Sequence[str], canvas: Canvas) -> None:
    for axes, (kind, colour) in zip(canvas.subplots(len(_TYPES), sharex=True), _TYPES.items(), strict=True):
        rows = probabilities.filter(type=kind)
        days = rows["season_day"].to_numpy()
        axes.plot(days, 100 * rows["probability"], ".", color=colour, alpha=0.18, markersize=2, rasterized=True)
        style.line(axes, days, 100 * rows["week_probability"], colour, step=1)
        axes.set(ylabel=f"{kind.capitalize()} (%)", ylim=(-4, 104))
        style.season_axis(axes, season)
