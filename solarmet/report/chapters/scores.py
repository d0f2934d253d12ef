"""Shows the errors of a family of models: a table of scores, a scatter plot, and errors by month."""

from functools import partial
from typing import Any

import polars as pl

from solarmet.lake.results import Results
from solarmet.report import style
from solarmet.report.document import Chapter, Figure
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.wording import number

MODELS = {
    "calibrated": "Calibrated here",
    "forand": "Forand, as published",
    "forand_refitted": "Forand, refitted",
    "ineichen": "Ineichen (pvlib)",
    "haurwitz": "Haurwitz (pvlib)",
    "kasten_czeplak": "Kasten-Czeplak",
    "shipped": "Built-in constants",
    "kumar": "Kumar, as published",
    "kumar_method": "Kumar, by his method",
    "clear_sky": "Clear-sky baseline",
    "hargreaves_samani": "Hargreaves-Samani",
    "bristow_campbell": "Bristow-Campbell",
    "mtclim": "MT-CLIM",
    "myers": "MT-CLIM, Myers's variant",
    "myers_tuned": "Myers's variant, terrain tuned",
    "transferred": "Calibrated elsewhere",
}
_FAMILIES = {
    "clear_sky": "clear hours",
    "all_sky": "daylight hours under any sky",
    "net_radiation": "positive net radiation in daylight hours",
    "daily_radiation": "daily totals",
}


def show_scores(chapter: Chapter, results: Results, family: str) -> None:
    scores = results.rows("model_scores", family=family)
    if not scores:
        return
    unit, subject = scores[0]["unit"], _FAMILIES[family]
    digits = 1 if unit == "W/m²" else 2
    best = results.row("model_scores", family=family, best=True)
    chapter.say(
        f"On {subject}, the best model is “{MODELS[best['model']]}”, "
        f"with an RMS error of {number(best['rmse'], digits)} {unit}. "
        "All models are scored on the same measurements. A fitted model is scored only on measurements that were "
        "held out of its fit."
    )
    columns: list[Shown] = [
        Words("model", lambda row: MODELS[row["model"]]),
        Words("validation"),
        Number("rmse", digits),
        Number("mae", digits, "Mean error (absolute)"),
        Number("bias", digits),
        Number("rmse_over_mean_pct"),
        Number("rmse_over_range_pct"),
        Number("n"),
    ]
    chapter.show(
        grid(
            results,
            "model_scores",
            f"Each model's errors on {subject}, in {unit}. Bias is the model minus the measurement.",
            columns,
            scores,
        )
    )
    name, pairs = family.replace("_", "-"), results["model_predictions"].filter(family=family)
    caption = (
        f"The model “{MODELS[pairs['model'][0]]}” against measurements (left) and its errors (right), on {subject}."
    )
    draw = partial(_scatter, pairs.select("measured", "predicted"), unit)
    chapter.show(Figure(f"{name}-scatter", caption, "model_predictions", draw))
    by_month = results["model_scores_by_month"].filter(family=family)
    chapter.show(
        Figure(
            f"{name}-by-month",
            f"Each model's RMS error and bias by month, on {subject}.",
            "model_scores_by_month",
            partial(_by_month, by_month, unit),
            2.5,
        )
    )


def show_constants(chapter: Chapter, results: Results, family: str, caption: str) -> None:
    columns: list[Shown] = [
        Words("constant", lambda row: row["constant"].replace("_", " ").capitalize()),
        Number("value", 4),
    ]
    chapter.show(
        grid(results, "model_constants", caption, columns, results.rows("model_constants", family=family), folded=True)
    )


def _scatter(pairs: pl.DataFrame, unit: str, canvas: "style.Canvas") -> None:
    against, residuals = style.panels(canvas, 1, 2, x_label=True)
    dots: dict[str, Any] = {
        "color": style.BLUE,
        "markersize": 2,
        "markeredgewidth": 0,
        "alpha": min(0.7, 20 / pairs.height**0.5),
        "rasterized": True,
    }
    against.plot(pairs["measured"], pairs["predicted"], "o", **dots)
    against.axline((0, 0), slope=1, color=style.INK, linewidth=0.8)
    against.set(xlabel=f"Measured ({unit})", ylabel=f"Modelled ({unit})")
    residuals.plot(pairs["predicted"], pairs["predicted"] - pairs["measured"], "o", **dots)
    residuals.axhline(0, color=style.INK, linewidth=0.8)
    residuals.set(xlabel=f"Modelled ({unit})", ylabel=f"Error ({unit})")


def _by_month(scores: pl.DataFrame, unit: str, canvas: "style.Canvas") -> None:
    models = sorted(scores["model"].unique(maintain_order=True), key=lambda model: model != "calibrated")
    errors, biases = style.panels(canvas, 1, 2, lines_above=-(-len(models) // 3))
    for model, colour, marker in zip(models, style.SERIES, "osD^vPX*", strict=False):
        rows = scores.filter(model=model)
        look: dict[str, Any] = {
            "step": 1,
            "marker": marker,
            "markersize": 3.5,
            "linewidth": 2 if model == "calibrated" else 1,
        }
        style.line(errors, rows["month"].to_numpy(), rows["rmse"], colour, MODELS[model], **look)
        style.line(biases, rows["month"].to_numpy(), rows["bias"], colour, **look)
    errors.set(ylabel=f"RMS error ({unit})", ylim=(0, None))
    biases.set_ylabel(f"Bias ({unit})")
    biases.axhline(0, color=style.GREY, linewidth=0.8)
    for axes in (errors, biases):
        style.month_axis(axes, short=True)
    style.legend(canvas, 3)
