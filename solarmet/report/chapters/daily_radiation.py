"""The chapter on daily radiation from temperature and precipitation: Myers's five figures, and the models' scores."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters.scores import MODELS, show_constants, show_scores
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Study
from solarmet.wording import counted, listed, number

_COLOURS = {"measured": style.INK, "clear_sky": style.ORANGE, "mtclim": style.BLUE, "myers": style.RED}
_NAMES = MODELS | {"measured": "Measured", "thornthwaite": "None (Thornthwaite's formula)"}
# Each figure's name, its series, and those of them that get a trend line.
_FIGURES = (
    ("baseline-and-measured", ("measured", "clear_sky"), ()),
    ("mtclim-and-measured", ("measured", "mtclim"), ()),
    ("mtclim-and-baseline", ("mtclim", "clear_sky"), ()),
    ("myers-and-baseline", ("myers", "clear_sky"), ("myers",)),
    ("both-and-measured", ("measured", "mtclim", "myers"), ("measured", "mtclim", "myers")),
)


def write(results: Results, study: Study) -> Chapter | None:
    if not study.daily_radiation:
        return None
    chapter = open_chapter(results, "daily_radiation", "Daily radiation from temperature and precipitation")
    chosen = results.row("daily_radiation_summary", chosen=True)
    if not chosen:
        return chapter
    describe_gaps(chapter, results, "daily_radiation")
    detail = (
        f"This is the mean daily insolation at {where(results, 'daily_radiation')}, "
        f"{when(results, 'daily_radiation')}, from the model “{MODELS[chosen['model']]}”."
    )
    score = results.row("model_scores", family="daily_radiation", model=chosen["model"])
    if score:
        detail += f" For a single day, its RMS error is {number(score['rmse'], 1)} MJ/m²."
    else:
        detail += " There are no measurements here to validate it against."
    chapter.answer(
        "Daily radiation",
        f"{number(chosen['mean_mj_m2'], 1)} MJ/m² a day",
        detail,
        "daily_radiation_summary",
        "model_scores",
    )

    columns: list[Shown] = [
        model_column("model"),
        Number("mean_mj_m2", 2),
        Number("capped_days"),
        Number("n"),
    ]
    caption = "Mean insolation from each model. A day is capped if the model exceeds the extraterrestrial insolation."
    chapter.show(grid(results, "daily_radiation_summary", caption, columns))
    if "daily_radiation_season" in results:
        season = results["daily_radiation_season"]
        if "measured" not in season["series"]:
            chapter.say(
                "There are no measurements for the season shown, so the figures show only models.", caution=True
            )
        for name, wanted, trends in _FIGURES if "myers" in papers_of(study) else _FIGURES[-1:]:
            shown = [series for series in wanted if series in season["series"]]
            caption = f"Daily insolation in {season['date'][0].year}: {listed(_NAMES[series] for series in shown)}."
            caption += " The smooth lines are polynomial trends." if trends else ""
            chapter.show(
                Figure(f"daily-{name}", caption, "daily_radiation_season", partial(_season, season, shown, trends), 2)
            )
    show_scores(chapter, results, "daily_radiation")
    terrain = results.row("tuned_terrain")
    if terrain:
        best = f"a slope of {terrain['slope_deg']:g}° that faces {terrain['aspect_deg']:g}° from north"
        chapter.say(
            "Myers tuned the model's slope and aspect until it matched the measurements. The same tuning on all "
            f"{counted(terrain['n'], 'day')} here gives {best if terrain['slope_deg'] else 'level ground'}. "
            "These are fitted constants, and do not describe the real ground."
        )
    caption = "The calibrated model is ceiling × extraterrestrial insolation / (1 + exp(−constant − Σ weight × term))."
    show_constants(chapter, results, "daily_radiation", caption)
    return chapter


def model_name(model: str) -> str:
    return _NAMES[model]


def model_column(column: str) -> Words:
    """Return a table's column of radiation models, with the chosen one marked."""

    def name(row: Row) -> str:
        return model_name(row[column]) + (" (chosen)" if row["chosen"] else "")

    return Words(column, name)


def describe_gaps(chapter: Chapter, results: Results, section: str) -> None:
    gaps = results.row("daily_gaps", section=section)
    if not gaps:
        return
    if gaps["filled_days"]:
        chapter.say(
            f"Gaps of up to {counted(gaps['max_gap_days'], 'day')} were filled, "
            f"{counted(gaps['filled_days'], 'day')} in all. Temperatures were interpolated, and precipitation was set "
            "to the mean for the month. Radiation models are not scored on those days."
        )
    if gaps["broken_days"] and not results.row("coverage", section=section)["typical_year"]:
        chapter.say(
            f"Some gaps are too long to fill, so there are no results for {counted(gaps['broken_days'], 'day')}. "
            "The models start again after each of these gaps.",
            caution=True,
        )


def _season(season: pl.DataFrame, shown: list[str], trends: tuple[str, ...], canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    start = season["date"].sort()[0]
    for series in shown:
        rows, colour, smoothed = season.filter(series=series), _COLOURS[series], series in trends
        days = (rows["date"] - start).dt.total_days().to_numpy()
        style.line(axes, days, rows["ghi_mj_m2"], colour, _NAMES[series], step=1, linewidth=0.7 if smoothed else 1.1)
        if smoothed:
            axes.plot(days, rows["trend_mj_m2"], color=colour, linewidth=2.2)
    axes.set(ylabel="MJ/m² a day", ylim=(0, None))
    style.season_axis(axes, (f"{start:%m-%d}", f"{season['date'].sort()[-1]:%m-%d}"))
    style.legend(canvas)
