"""Moving windows and interpolation for series with gaps, which are marked by NaN."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solarmet.models.arrays import Floats, floats


def moving_mean(values: Floats, before: int, after: int) -> Floats:
    """The mean of each row, the ``before`` rows that precede it and the ``after`` rows that follow it.

    The window moves along the first axis and ignores NaN. A window with no values gives NaN.
    """
    known = np.isfinite(values)
    padding = [(before + 1, after)] + [(0, 0)] * (values.ndim - 1)
    totals = np.cumsum(np.pad(np.where(known, values, 0), padding), axis=0)
    counts = np.cumsum(np.pad(known, padding), axis=0)
    width = before + 1 + after
    count = counts[width:] - counts[:-width]
    return floats((totals[width:] - totals[:-width]) / np.where(count > 0, count, np.nan))


def moving_range(values: Floats, either_side: int) -> Floats:
    """The maximum minus the minimum, over each row and ``either_side`` rows on each side of it. NaN is ignored."""
    windows = sliding_window_view(np.pad(values, either_side, constant_values=np.nan), 2 * either_side + 1)
    return floats(np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1))


def shifted(values: Floats, steps: int) -> Floats:
    """For each row, the value ``steps`` rows later, or earlier if ``steps`` is negative. Beyond the ends it is NaN."""
    padded = np.pad(values, abs(steps), constant_values=np.nan)
    first = abs(steps) + steps
    return padded[first : first + values.size]


def bridged(known_at: Floats, values: Floats, wanted_at: Floats, *, longest: float, nearest: float) -> Floats:
    """Interpolate a series linearly across its short gaps.

    Args:
        known_at: the times of the values, as increasing numbers in any unit.
        values: the value at each of those times, or NaN.
        wanted_at: the times at which values are wanted.
        longest: the longest gap to interpolate across.
        nearest: in a longer gap, the nearest value is used if it is no further away than this.

    Returns:
        The value at each wanted time, or NaN if there is none close enough.
    """
    known_at, values = known_at[np.isfinite(values)], values[np.isfinite(values)]
    if not values.size:
        return np.full(wanted_at.size, np.nan)
    edges = np.concatenate([[-np.inf], known_at, [np.inf]])
    following = np.searchsorted(known_at, wanted_at)
    since, until = wanted_at - edges[following], edges[following + 1] - wanted_at
    closest = values[np.clip(following - (since < until), 0, values.size - 1)]
    beside = np.where(np.minimum(since, until) <= nearest, closest, np.nan)
    return np.where(since + until <= longest, np.interp(wanted_at, known_at, values), beside)
