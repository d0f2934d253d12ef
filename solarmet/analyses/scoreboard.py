"""One scoreboard for every family of models, each judged on the same rows."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl

from solarmet.analyses.workspace import Workspace
from solarmet.models.arrays import Floats, Times, month_index
from solarmet.models.statistics.scoring import score

CALIBRATED = "calibrated"


def add_scores(
    work: Workspace,
    family: str,
    unit: str,
    local_times: Times,
    measured: Floats,
    models: Mapping[str, tuple[str, Floats]],
) -> None:
    """Add to ``model_scores`` and its two companions. Each model is how it was validated, and what it predicted."""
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
    work.add("model_scores", pl.DataFrame(overall))
    work.add("model_scores_by_month", pl.DataFrame(monthly))
    shown = CALIBRATED if CALIBRATED in models else next(iter(models))
    pairs = {
        "time_lst": local_times.astype("datetime64[us]"),
        "measured": measured,
        "predicted": models[shown][1][shared],
    }
    work.add("model_predictions", pl.DataFrame({"family": family, "model": shown, **pairs}))


def add_constants(work: Workspace, family: str, constants: Any) -> None:
    """Publish a calibrated model, given as a dataclass or a mapping, as fitted to all the rows."""
    named = constants if isinstance(constants, Mapping) else asdict(constants)
    work.add(
        "model_constants", pl.DataFrame({"family": family, "constant": list(named), "value": list(named.values())})
    )
