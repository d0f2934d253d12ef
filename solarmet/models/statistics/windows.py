"""Moving windows over series with gaps. NaN is a gap, and a window that holds no value gives NaN."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solarmet.models.arrays import Floats, floats


def moving_mean(values: Floats, before: int, after: int) -> Floats:
    """Along the first axis, over each row and so many rows before and after it."""
    known = np.isfinite(values)
    padding = [(before + 1, after)] + [(0, 0)] * (values.ndim - 1)
    totals = np.cumsum(np.pad(np.where(known, values, 0), padding), axis=0)
    counts = np.cumsum(np.pad(known, padding), axis=0)
    width = before + 1 + after
    count = counts[width:] - counts[:-width]
    return floats((totals[width:] - totals[:-width]) / np.where(count > 0, count, np.nan))


def moving_range(values: Floats, either_side: int) -> Floats:
    """The highest value less the lowest."""
    windows = sliding_window_view(np.pad(values, either_side, constant_values=np.nan), 2 * either_side + 1)
    return floats(np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1))


def shifted(values: Floats, steps: int) -> Floats:
    """Each row's value from so many rows later, or earlier if ``steps`` is negative."""
    padded = np.pad(values, abs(steps), constant_values=np.nan)
    first = abs(steps) + steps
    return padded[first : first + values.size]


def bridged(known_at: Floats, values: Floats, wanted_at: Floats, *, longest: float, nearest: float) -> Floats:
    """Along a line between values up to ``longest`` apart, or else from a value within ``nearest``."""
    known_at, values = known_at[np.isfinite(values)], values[np.isfinite(values)]
    if not values.size:
        return np.full(wanted_at.size, np.nan)
    edges = np.concatenate([[-np.inf], known_at, [np.inf]])
    following = np.searchsorted(known_at, wanted_at)
    since, until = wanted_at - edges[following], edges[following + 1] - wanted_at
    closest = values[np.clip(following - (since < until), 0, values.size - 1)]
    beside = np.where(np.minimum(since, until) <= nearest, closest, np.nan)
    return np.where(since + until <= longest, np.interp(wanted_at, known_at, values), beside)
