"""The chapter on the daily soil water budget, and its scores against soil probes."""

from datetime import timedelta
from functools import partial

import numpy as np
import polars as pl

from solarmet.lake.results import Results
from solarmet.models.hydrology.soil_layers import LAYERS
from solarmet.report import style
from solarmet.report.chapters.daily_radiation import model_column, model_name
from solarmet.report.document import Chapter, Figure, Row
from solarmet.report.grids import Number, Shown, grid
from solarmet.studies.schema import Study
from solarmet.wording import counted, number, year_span

_LAYER_COLUMNS = [f"layer{layer + 1}_mm" for layer in range(LAYERS)]
_ANNUAL_TOTALS = ("precip", "et", "runoff", "drainage", "blown_snow", "sublimation", "pet", "et0")


def write(results: Results, study: Study) -> Chapter | None:
    """The drought chapter, which comes first, describes the record and gives the section's notes."""
    summary = results.row("soil_summary")
    if not summary:
        return None
    chapter = Chapter("soil", "The soil water budget")
    _describe(chapter, summary)
    days = results["soil_daily"].filter(pl.col("date") <= summary["last_date"])
    if "soil_year" in results:
        last_year = days.filter(pl.col("date") > summary["last_date"] - timedelta(days=365))
        shown = last_year.select("date", *_LAYER_COLUMNS, "soil_temp_5cm_c", "frost_depth_cm", "snowpack_mm")
        caption = "The last year in each soil layer, with soil temperature, frost and snow. All are modelled."
        chapter.show(Figure("soil-layers", caption, "soil_daily", partial(_draw_layers, shown, summary["awc_mm"]), 4.2))
        state = (*_LAYER_COLUMNS, "snowpack_mm", "soil_temp_5cm_c", "soil_temp_50cm_c", "frost_depth_cm")
        caption = "The water in each layer, and the state of the ground, on the last day of data."
        chapter.show(grid(results, "soil_daily", caption, [Number(name) for name in state], days[-1].to_dicts()))
    if summary["precip_mm_per_year"] is not None:
        declared = results.declared["soil_summary"]
        totals = (f"{name}_mm_per_year" for name in _ANNUAL_TOTALS)
        columns = [Number(name, heading=declared[name].label.replace(" evapotranspiration", " ET")) for name in totals]
        caption = f"The mean annual water balance, in mm, and evapotranspiration (ET). {_reference_et_inputs(summary)}"
        chapter.show(grid(results, "soil_summary", caption, columns))
    _show_scores(chapter, results)
    return chapter


def _describe(chapter: Chapter, summary: Row) -> None:
    unvalidated = "Snow and runoff" if summary["cover"] == "grass" else f"Snow, runoff and the {summary['cover']} cover"
    chapter.say(
        f"Soil water comes from a daily budget of four 30 cm layers under {summary['cover']}, after the Versatile Soil "
        "Moisture Budget. Its snowmelt rate, root distribution and growing season are substitutes for the original's. "
        f"The soil holds {number(summary['awc_mm'])} mm of available water, and the radiation model is "
        f"“{model_name(summary['radiation_model'])}”. Years are compared within "
        f"{year_span(summary['first_calibration_year'], summary['last_calibration_year'])}. The budget follows the "
        "timing of measured soil water much better than its amount, so rely on percentiles rather than millimetres. "
        f"{unvalidated} have not been validated."
    )


def _reference_et_inputs(summary: Row) -> str:
    def share(name: str) -> str:
        return f"{number(100 * summary[f'{name}_days'] / summary['n_days'])} %"

    return (
        f"Reference ET uses measured radiation on {share('measured_radiation')} of days, humidity on "
        f"{share('humidity')} and wind on {share('wind')}. The rest are estimated."
    )


def _show_scores(chapter: Chapter, results: Results) -> None:
    chosen = results.row("soil_scores", chosen=True)
    if chosen and chosen["correlation"] is not None:
        anomalies = chosen["anomaly_correlation"]
        after = "" if anomalies is None else f", or {number(anomalies, 2)} once the seasonal cycle is removed"
        chapter.answer(
            "Soil water model",
            f"Correlation of {number(chosen['correlation'], 2)} with the probes",
            f"Modelled and measured water in the top metre have this correlation over {counted(chosen['n'], 'day')} of "
            f"the growing season{after}. Nothing was fitted to this station's probes.",
            "soil_scores",
        )
        chapter.say(
            "This station has soil probes, so the budget can be tested under each radiation model, as Myers "
            f"recommended. With the chosen model, the correlation is {number(chosen['correlation'], 2)}{after}. "
            "Nothing was fitted to the probes."
        )
        caption = (
            "Water in the top metre in the growing season. Each series is shown as its departure from its own mean."
        )
        draw = partial(_draw_probes, results["soil_probe_days"])
        chapter.show(Figure("soil-probes", caption, "soil_probe_days", draw))
    correlations = [Number("correlation", 2), Number("anomaly_correlation", 2)]
    columns: list[Shown] = [model_column("radiation_model"), *correlations]
    columns += [Number("unbiased_rmse_mm"), Number("mean_mm"), Number("n")]
    chapter.show(grid(results, "soil_scores", "The budget against the water measured in the top metre.", columns))
    columns = [Number("depth_cm"), *correlations, Number("temp_rmse_c", 1), Number("temp_bias_c", 1)]
    caption = "The budget against each probe: soil moisture in the growing season, and soil temperature all year."
    chapter.show(grid(results, "soil_scores_by_depth", caption, columns))


def _draw_layers(days: pl.DataFrame, awc_mm: float, canvas: "style.Canvas") -> None:
    water, warmth, frost = style.panels(canvas, 3, lines_above=2, between_in=(0, 0.2), sharex=True)
    last = days["date"][-1]
    x = 364.0 - (last - days["date"]).dt.total_days().to_numpy()
    for layer, column in enumerate(_LAYER_COLUMNS):
        label = f"{30 * layer}–{30 * layer + 30} cm"
        style.line(water, x, 100 * LAYERS / awc_mm * days[column], style.SERIES[layer], label, step=1, linewidth=1.2)
    water.set(ylabel="% of capacity", ylim=(0, 104))
    style.line(warmth, x, days["soil_temp_5cm_c"], style.INK, "Temperature at 5 cm", step=1, linewidth=1.2)
    warmth.set_ylabel("°C")
    style.line(frost, x, days["snowpack_mm"], style.SKY, "Snow water (mm)", step=1)
    style.line(frost, x, -days["frost_depth_cm"], style.PURPLE, "Frost depth (cm)", step=1)
    frost.set_ylabel("Frost, snow")
    frost.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    if not (days["snowpack_mm"] + days["frost_depth_cm"] > 1).any():
        frost.set_ylim(-10, 10)
    style.season_axis(frost, (f"{last + timedelta(days=1):%m-%d}", f"{last:%m-%d}"))
    style.legend(canvas, columns=4)


def _draw_probes(days: pl.DataFrame, canvas: "style.Canvas") -> None:
    (axes,) = style.panels(canvas, lines_above=1)
    years = style.decimal_year(days["date"])
    for column, colour, label in (("measured_mm", style.INK, "Measured"), ("modelled_mm", style.RED, "Modelled")):
        departure_mm = days[column] - np.mean(days[column].to_numpy())
        style.line(axes, years, departure_mm, colour, label, step=0.02, linewidth=0.9)
    axes.set_ylabel("mm from the mean")
    style.year_axis(axes)
    style.legend(canvas)
