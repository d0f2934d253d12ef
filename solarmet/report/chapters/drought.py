"""Soil moisture and drought, and how much the radiation model matters to them."""

from functools import partial

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters.daily_radiation import tell_of_gaps
from solarmet.report.chapters.scores import MODELS
from solarmet.report.document import Chapter, Figure
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.report.labels import open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Study
from solarmet.wording import month_and_year, number, year_span

_NAMES = MODELS | {"thornthwaite": "None: Thornthwaite's formula"}
_MYERS_GAIN = (
    "Myers reports that his model adds 3 to 4 mm of soil moisture at Saskatoon. As he prints it, it adds about 20 mm "
    "there. Two things can close the gap: he tuned his model to his measurements, where the untuned one is too dim in "
    "summer; and his baseline seems to have been dimmer than our clear sky. That explains the difference without "
    "proving it, since he does not describe his soil."
)


def write(results: Results, study: Study) -> Chapter | None:
    if not study.drought:
        return None
    chapter = open_chapter(results, "drought", "Soil moisture and drought")
    summary = results.row("drought_summary")
    if not summary:
        return chapter
    tell_of_gaps(chapter, results, "drought")
    chapter.answer(
        "Drought",
        f"Severe in {number(summary['severe_pct'])} % of months",
        f"Palmer's index at −3 or below, modelled for {where(results, 'drought')}, "
        f"{when(results, 'drought')}. The worst month "
        f"is {month_and_year(summary['lowest_month'])}, at {number(summary['lowest_pdsi'], 1)}. The last, "
        f"{month_and_year(summary['last_month'])}, stands at {number(summary['last_pdsi'], 1)}"
        f"{', provisionally' if summary['last_provisional'] else ''}.",
        "drought_summary",
    )
    chapter.say(
        "Everything here is modelled. Snow is stored until it melts, "
        f"the soil holds {number(study.drought.awc_mm)} mm, and the "
        f"normal climate is that of {year_span(summary['first_calibration_year'], summary['last_calibration_year'])}. "
        f"The radiation model is “{_NAMES[summary['radiation_model']]}”. "
        "The soil starts full, so the first year of each "
        "piece of the record is less sure. Provisional months can change when later ones arrive."
    )
    months = results["drought_monthly"].filter("chosen")
    caption = "Palmer's index and its self-calibrating form, with soil moisture. Below zero is drier than normal."
    chapter.show(Figure("drought-series", caption, "drought_monthly", partial(_series, months), 3.9))

    columns: list[Shown] = [
        Words("radiation_model", lambda row: _NAMES[row["radiation_model"]] + (" (chosen)" if row["chosen"] else "")),
        Number("pet_mm_per_year"),
        Number("evapotranspiration_mm_per_year"),
        Number("soil_moisture_mm", 1),
        Number("soil_moisture_change_mm", 1),
        Number("pdsi_rms_change", 2),
    ]
    caption = "What the choice of radiation model does. Changes are from the clear-sky baseline."
    chapter.show(grid(results, "drought_sensitivity", caption, columns))
    if "myers" in papers_of(study):
        chapter.say(_MYERS_GAIN)
    return chapter


def _series(months: pl.DataFrame, canvas: "style.Canvas") -> None:
    palmer, calibrated, soil = style.panels(canvas, 3, lines_above=1, between_in=(0, 0.2), sharex=True)
    years = style.decimal_year(months["month"])
    width = min(3, 600 / (12 * (years[-1] - years[0] + 1)))
    for axes, column, name in ((palmer, "pdsi", "Palmer's index"), (calibrated, "scpdsi", "Self-calibrating")):
        values = months[column].to_numpy()
        axes.vlines(
            years,
            0,
            values,
            colors=[style.RED if value < 0 else style.BLUE for value in values],
            linewidth=width,
            rasterized=True,
        )
        axes.set_ylabel(name)
    provisional = months["provisional"].to_numpy()
    if provisional.any():
        palmer.plot(
            years[provisional],
            months["pdsi"].filter(provisional),
            ".",
            color=style.INK,
            markersize=2.5,
            label="Provisional",
        )
        style.legend(canvas)
    style.line(soil, years, months["soil_moisture_mm"], style.GREEN, step=0.13, linewidth=0.7)
    soil.set(ylabel="Soil (mm)", ylim=(0, None))
    style.year_axis(soil)
