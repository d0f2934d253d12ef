"""The drought chapter: the bulletin of current conditions, and the history of the drought indices."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.chapters import drought_bulletin
from solarmet.report.chapters.daily_radiation import describe_gaps, model_column, model_name
from solarmet.report.document import Chapter, Figure, Paragraph
from solarmet.report.grids import Number, Shown, grid
from solarmet.report.labels import open_chapter, when, where
from solarmet.studies.published import papers_of
from solarmet.studies.schema import Study
from solarmet.wording import month_and_year, number, year_span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COUPLING = (
    "In a trial against soil probes, Palmer's index followed the measurements no better on this budget than on "
    "Palmer's own monthly balance. The soil water percentile followed them better than either."
)
_MYERS_GAIN = (
    "Myers reports that the new radiation model adds 3 to 4 mm of soil moisture at Saskatoon. solarmet does not "
    "reproduce that, and has not been tuned to: the gain there is about 20 mm with Palmer's balance, and about 50 mm "
    "with the layered budget. Myers tuned the model to measurements that are not available, seems to have used a "
    "dimmer clear-sky baseline, and does not describe the soil. The first two would each make the gain smaller."
)


def write(results: Results, study: Study) -> Chapter | None:
    sections = [name for name in ("soil", "drought") if getattr(study, name)]
    if not sections:
        return None
    chapter = Chapter("drought", "Drought bulletin")
    drought_bulletin.write(chapter, results)
    _describe_records(chapter, results, sections)
    if "drought_settings" in results:
        _show_history(chapter, results)
    if "drought_sensitivity" in results:
        _show_sensitivity(chapter, results)
        if "myers" in papers_of(study):
            chapter.say(_MYERS_GAIN)
    return chapter


def _describe_records(chapter: Chapter, results: Results, sections: list[str]) -> None:
    """The two sections usually read the same stations, so each paragraph is given only once."""
    for section in sections:
        opening = open_chapter(results, section, chapter.title)
        describe_gaps(opening, results, section)
        said = {block.text for block in chapter.blocks if isinstance(block, Paragraph)}
        chapter.blocks += [
            block for block in opening.blocks if not (isinstance(block, Paragraph) and block.text in said)
        ]


def _show_history(chapter: Chapter, results: Results) -> None:
    indices = results.tables.get("drought_indices")
    if indices is not None and indices["spi"].count():
        caption = "The Standardized Precipitation Index (SPI) over 3 and 12 months, and the 12-month SPEI, which also "
        caption += "counts evaporative demand. Below −1.3 is the driest tenth of years."
        shown = indices.select("month", "scale_months", "spi", "spei")
        chapter.show(Figure("drought-indices", caption, "drought_indices", partial(_draw_indices, shown), 3.6))

    used, summary = results.row("drought_settings"), results.row("drought_summary")
    if not summary:
        return
    chapter.answer(
        "Drought history",
        f"Severe in {number(summary['severe_pct'])} % of months",
        f"Severe means a Palmer index (PDSI) of −3 or below. It is modelled for {where(results, 'drought')}, "
        f"{when(results, 'drought')}. The driest month was {month_and_year(summary['lowest_month'])}, "
        f"at {number(summary['lowest_pdsi'], 1)}.",
        "drought_summary",
    )
    is_layered = used["balance"] == "layered"
    balance = f"the daily layered budget under {used['cover']}" if is_layered else "a monthly two-layer water balance"
    chapter.say(
        f"Palmer's index is computed on {balance}, with an available water capacity of {number(used['awc_mm'])} mm. "
        f"The radiation model is “{model_name(used['radiation_model'])}”, and the reference climate is that of "
        f"{year_span(used['first_calibration_year'], used['last_calibration_year'])}. The index is less certain in the "
        f"record's first year and in the year after a long gap. {_COUPLING if is_layered else ''}".strip()
    )
    months = results["drought_monthly"].filter("chosen")
    caption = (
        "Palmer's index, its self-calibrating form, and the modelled soil moisture. Below zero is drier than normal."
    )
    chapter.show(Figure("drought-series", caption, "drought_monthly", partial(_draw_palmer, months), 3.9))


def _show_sensitivity(chapter: Chapter, results: Results) -> None:
    columns: list[Shown] = [
        model_column("radiation_model"),
        Number("pet_mm_per_year"),
        Number("evapotranspiration_mm_per_year"),
        Number("soil_moisture_mm", 1),
        Number("soil_moisture_change_mm", 1),
    ]
    if "drought_summary" in results:
        columns.append(Number("pdsi_rms_change", 2))
    caption = (
        "The effect of the radiation model on evapotranspiration (ET) and on the water balance behind Palmer's index. "
        "Changes are from the clear-sky baseline."
    )
    chapter.show(grid(results, "drought_sensitivity", caption, columns))


def _draw_indices(indices: pl.DataFrame, canvas: "style.Canvas") -> None:
    panels = style.panels(canvas, 3, between_in=(0, 0.2), sharex=True)
    for axes, (column, scale) in zip(panels, (("spi", 3), ("spi", 12), ("spei", 12)), strict=True):
        _draw_bars(axes, indices.filter(scale_months=scale), column)
        axes.set(ylabel=f"{column.upper()}-{scale}", ylim=(-3.2, 3.2), yticks=(-2, 0, 2))
    style.year_axis(panels[-1])


def _draw_palmer(months: pl.DataFrame, canvas: "style.Canvas") -> None:
    palmer, calibrated, moisture = style.panels(canvas, 3, lines_above=1, between_in=(0, 0.2), sharex=True)
    for axes, column, label in ((palmer, "pdsi", "PDSI"), (calibrated, "scpdsi", "Self-calibrating")):
        _draw_bars(axes, months, column)
        axes.set_ylabel(label)
    provisional = months.filter("provisional")
    if provisional.height:
        years = style.decimal_year(provisional["month"])
        palmer.plot(years, provisional["pdsi"], ".", color=style.INK, markersize=2.5, label="Provisional")
        style.legend(canvas)
    years = style.decimal_year(months["month"])
    style.line(moisture, years, months["soil_moisture_mm"], style.GREEN, step=0.13, linewidth=0.7)
    moisture.set(ylabel="Soil (mm)", ylim=(0, None))
    style.year_axis(moisture)


def _draw_bars(axes: "Axes", months: pl.DataFrame, column: str) -> None:
    """Draw a monthly index as bars, red where it is dry and blue where it is wet."""
    months = months.drop_nulls(column)
    if months.is_empty():
        return
    years, values = style.decimal_year(months["month"]), months[column].to_numpy()
    width = min(3, 600 / (12 * (years[-1] - years[0] + 1)))
    for colour, side in ((style.RED, values < 0), (style.BLUE, values >= 0)):
        # One line that is broken between the bars draws much faster than a collection of them.
        x = np.repeat(years[side], 3)
        y = np.column_stack([np.zeros(side.sum()), values[side], np.full(side.sum(), np.nan)]).ravel()
        axes.plot(x, y, color=colour, linewidth=width, solid_capstyle="butt")
