"""Scores a family of models against the same measurements."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Findings
from solarmet.analyses.declared import ResultTable, Rows, flag, instant, real, text, whole
from solarmet.models.arrays import Floats, Times, month_index
from solarmet.models.statistics.scoring import score

CALIBRATED = "calibrated"

_FAMILY = text("family", "Family", "What is modelled: clear_sky, all_sky, net_radiation or daily_radiation")
_MODEL = text("model", "Model")
_UNIT = "the family's"
_ERRORS = (
    whole("n", "Sample size"),
    real("rmse", "RMS error", _UNIT),
    real("mae", "Mean absolute error", _UNIT),
    real("bias", "Bias", _UNIT, "The mean of the model minus the measurement"),
    real("rmse_over_range_pct", "RMS / range", "%", "The RMS error relative to the range of the measurements"),
    real("rmse_over_mean_pct", "RMS / mean", "%", "The RMS error relative to the mean of the measurements"),
)
MODEL_SCORES = ResultTable(
    "model_scores",
    "Each model's errors against measurements",
    ("family", "model"),
    (
        _FAMILY,
        _MODEL,
        text("validation", "Validation", "How the scored measurements were held out of the fit"),
        *_ERRORS,
        text("unit", "Unit", "The unit of the errors"),
        flag("best", "Best", "This model has the lowest RMS error in its family"),
    ),
)
MODEL_SCORES_BY_MONTH = ResultTable(
    "model_scores_by_month",
    "Each model's errors against measurements, for each calendar month",
    ("family", "model", "month"),
    (_FAMILY, _MODEL, whole("month", "Month", meaning="1 is January"), *_ERRORS),
)
MODEL_PREDICTIONS = ResultTable(
    "model_predictions",
    "Measurements beside the calibrated model's held-out predictions, or the first model's if none is calibrated",
    ("family", "time_lst"),
    (
        _FAMILY,
        _MODEL,
        instant("time_lst", "Time", "The middle of the hour, or the date, in local standard time"),
        real("measured", "Measured", _UNIT),
        real("predicted", "Modelled", _UNIT),
    ),
)
MODEL_CONSTANTS = ResultTable(
    "model_constants",
    "The constants of each calibrated model, fitted to all the measurements",
    ("family", "constant"),
    (
        _FAMILY,
        text("constant", "Constant", "The constant's name, as in the pages under docs/methods"),
        real("value", "Value"),
    ),
)
TABLES = (MODEL_SCORES, MODEL_SCORES_BY_MONTH, MODEL_PREDICTIONS, MODEL_CONSTANTS)


def scores(
    family: str, unit: str, local_times: Times, measured: Floats, models: Mapping[str, tuple[str, Floats]]
) -> Findings:
    """Yield the score tables. ``models`` maps each model's name to its method of validation and its predictions."""
    shared = np.logical_and.reduce(
        [np.isfinite(values) for values in (measured, *(each for _, each in models.values()))]
    )
    if not shared.any():
        return
    local_times, measured, months = local_times[shared], measured[shared], month_index(local_times[shared]) + 1
    overall, monthly = [], []
    for model, (validation, all_predicted) in models.items():
        predicted, labels = all_predicted[shared], {"family": family, "model": model}
        overall.append(labels | {"validation": validation, **score(predicted, measured), "unit": unit})
        for month in np.unique(months):
            monthly.append(
                labels | {"month": int(month), **score(predicted[months == month], measured[months == month])}
            )
    yield MODEL_SCORES.of(pl.DataFrame(overall).with_columns(best=pl.col("rmse").rank("ordinal") == 1))
    yield MODEL_SCORES_BY_MONTH.of(monthly)
    shown = CALIBRATED if CALIBRATED in models else next(iter(models))
    pairs = {
        "time_lst": local_times.astype("datetime64[us]"),
        "measured": measured,
        "predicted": models[shown][1][shared],
    }
    yield MODEL_PREDICTIONS.of(pl.DataFrame({"family": family, "model": shown, **pairs}))


def constants(family: str, named: Mapping[str, float]) -> Rows:
    return MODEL_CONSTANTS.of([{"family": family, "constant": name, "value": value} for name, value in named.items()])
