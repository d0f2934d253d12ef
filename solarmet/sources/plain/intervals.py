"""Finding the interval that each row covers, in a file that has gaps and whose logger may have been reprogrammed."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

# This many equal steps in a row show the logger's interval, rather than gaps that happen to be equal.
_STEPS_OF_A_SETTING = 6
_SECONDS_OF_A_SETTING = 2 * 3600
_LONGEST_S = 3600


def intervals_s(times: pl.Series, *, marks_ends: bool) -> pl.Series | int | None:
    """The interval of each row, or one for all rows, or None for a single row. ``times`` are distinct and sorted.

    A step that recurs is an interval. Any other step is a gap, and the row beside it keeps its neighbours' interval.
    """
    if times.len() < 2:
        return None
    steps_s = pl.LazyFrame(times).select(pl.first().diff().dt.total_seconds().cast(pl.Int32)).collect().to_series()[1:]
    if steps_s.min() == steps_s.max():
        return int(steps_s[0])
    # Timestamps that end their intervals are the same problem with time running backwards.
    direction = -1 if marks_ends else 1
    return pl.Series(_from_steps(_without_jitter(steps_s.to_numpy()[::direction]))[::direction])


def _without_jitter(steps_s: NDArray[np.int32]) -> NDArray[np.int32]:
    whole_minutes_s = (steps_s + 30) // 60 * 60
    is_near = (whole_minutes_s > 0) & (np.abs(steps_s - whole_minutes_s) <= 2 + steps_s // 100)
    return np.where(is_near, whole_minutes_s, steps_s)


def _from_steps(steps_s: NDArray[np.int32]) -> NDArray[np.int32]:
    runs = pl.Series(steps_s).rle().struct.unnest().rename({"len": "count", "value": "step"})
    step, count = pl.col("step"), pl.col("count")
    at_an_end = pl.int_range(pl.len()).is_in([0, runs.height - 1])
    recurs = (count >= _STEPS_OF_A_SETTING) | ((count > 1) & (at_an_end | (count * step >= _SECONDS_OF_A_SETTING)))
    usual_s = runs.group_by("step").agg(count.sum()).sort("count", "step", descending=[True, False])["step"][0]
    # Beyond an hour, two equal steps are more likely gaps.
    is_setting = recurs & ((step <= _LONGEST_S) | (step == usual_s) | (count >= _STEPS_OF_A_SETTING))
    setting = pl.when(is_setting).then(step).forward_fill().backward_fill().fill_null(usual_s)
    settings_s = runs.select(setting).to_series().to_numpy()
    # Intervals never overlap.
    each_s = np.repeat(np.minimum(settings_s, runs["step"].to_numpy()), runs["count"].to_numpy())
    return np.append(each_s, settings_s[-1]).astype(np.int32)
