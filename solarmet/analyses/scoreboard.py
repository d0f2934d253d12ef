"""One scoreboard for every family of models, each judged on the same rows."""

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
    whole("n", "Rows"),
    real("rmse", "RMS error", _UNIT),
    real("mae", "Mean absolute error", _UNIT),
    real("bias", "Bias", _UNIT, "Model minus measurement"),
    real("rmse_over_range_pct", "RMS over range", "%"),
    real("rmse_over_mean_pct", "RMS over mean", "%"),
)
MODEL_SCORES = ResultTable(
    "model_scores",
    "Each model's errors against measurements",
    ("family", "model"),
    (
        _FAMILY,
        _MODEL,
        text("validation", "Validation", "How the scored rows were kept from the fit"),
        *_ERRORS,
        text("unit", "Unit", "The unit of the errors"),
        flag("best", "Best", "This model has the lowest RMS error in its family"),
    ),
)
MODEL_SCORES_BY_MONTH = ResultTable(
    "model_scores_by_month",
    "The same errors in each calendar month",
    ("family", "model", "month"),
    (_FAMILY, _MODEL, whole("month", "Month", meaning="1 is January"), *_ERRORS),
)
MODEL_PREDICTIONS = ResultTable(
    "model_predictions",
    "The leading model's held-out values, beside the measurements",
    ("family", "time_lst"),
    (
        _FAMILY,
        _MODEL,
        instant("time_lst", "Time", "The middle of the hour, or the day, in local standard time"),
        real("measured", "Measured", _UNIT),
        real("predicted", "Modelled", _UNIT),
    ),
)
MODEL_CONSTANTS = ResultTable(
    "model_constants",
    "Each calibrated model, as fitted to all the rows",
    ("family", "constant"),
    (_FAMILY, text("constant", "Constant", "Its name in docs/methods.md"), real("value", "Value")),
)
TABLES = (MODEL_SCORES, MODEL_SCORES_BY_MONTH, MODEL_PREDICTIONS, MODEL_CONSTANTS)


def scores(
    family: str, unit: str, local_times: Times, measured: Floats, models: Mapping[str, tuple[str, Floats]]
) -> Findings:
    """Each model is how it was validated, and what it predicted."""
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
