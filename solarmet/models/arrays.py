"""Array types, and the checks that the models make on their arguments."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solarmet.errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
Times = NDArray[np.datetime64]
Texts = NDArray[np.str_]

SECONDS_PER_DAY = 86_400


def floats(values: ArrayLike) -> Floats:
    """Convert values to an array of 64-bit floats."""
    return np.asarray(values, dtype=np.float64)


def within(name: str, values: ArrayLike, low: float, high: float) -> Floats:
    """Convert values to floats, and raise ``InputError`` about ``name`` if any is NaN or outside the given range."""
    checked = floats(values)
    outside = ~((checked >= low) & (checked <= high))
    if outside.any():
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {checked[outside].flat[0]:g}")
    return checked


def times(values: ArrayLike) -> Times:
    """Convert datetimes, ``datetime64`` values or ISO text to an array of timestamps with microsecond resolution."""
    # NumPy would read a plain number as microseconds since 1970.
    if np.size(values) and np.asarray(values).dtype.kind in "biuf":
        raise InputError("times must be datetime64 values, datetimes or ISO text, not numbers")
    return np.asarray(values, dtype="datetime64[us]")


def seconds(amount: ArrayLike) -> NDArray[np.timedelta64]:
    """Convert a number of seconds to a duration that can be added to timestamps. NaN gives NaT."""
    return np.asarray(np.rint(floats(amount) * 1e6)).astype("timedelta64[us]")


def day_of_year(instants: Times) -> Integers:
    """The day of the year of each timestamp, where 1 January is 1."""
    return np.asarray(
        (instants.astype("datetime64[D]") - instants.astype("datetime64[Y]")).astype(np.int64) + 1, np.int64
    )


def month_index(instants: Times) -> Integers:
    """The month of each timestamp, where January is 0."""
    return instants.astype("datetime64[M]").astype(np.int64) % 12


def season_angle(instants: Times) -> Floats:
    """The day of the year as an angle in radians, which goes once round the circle in a year."""
    return 2 * np.pi * day_of_year(instants) / 365.25


def never_negative_total(changes: Floats, start: float = 0) -> Floats:
    """The running total of a store that cannot fall below zero, such as a snowpack.

    Args:
        changes: the amount added in each step, or removed if it is negative.
        start: the amount in the store before the first step, in the same unit.

    Returns:
        The amount in the store after each step.
    """
    total = start + np.cumsum(changes)
    return total - np.minimum(np.minimum.accumulate(total), 0)
