"""Percentiles for the time of year, and the drought monitors' classes that they are equivalent to."""

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers

NO_DROUGHT = "none"
# The highest percentile of each class, from the driest.
CLASS_LIMITS = {"D4": 2, "D3": 5, "D2": 10, "D1": 20, "D0": 30}
CLASS_NAMES = {
    "D4": "exceptional drought",
    "D3": "extreme drought",
    "D2": "severe drought",
    "D1": "moderate drought",
    "D0": "abnormally dry",
    NO_DROUGHT: "not in drought",
}


def drought_class(percentile: float) -> str:
    """Return the class, from "D0" to "D4" or "none", that is equivalent to a percentile."""
    return next((name for name, limit in CLASS_LIMITS.items() if percentile <= limit), NO_DROUGHT)


def seasonal_percentile(values: Floats, season: Integers, reference: Booleans, fewest_years: int) -> Floats:
    """Return each value's percentile among the reference values for the same time of year.

    This is the Weibull plotting position, rank / (n + 1), of the value among itself and the other years. It estimates
    the chance of so low a value, so the driest of 20 years is at the 5th percentile and not at zero.

    Args:
        values: a series in which each season occurs once a year. NaN gives NaN.
        season: the time of year of each value, such as its calendar day or month.
        reference: whether each value belongs to the reference climate.
        fewest_years: a season with fewer reference values has no percentiles.
    """
    percentile = np.full(values.size, np.nan)
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.argsort(season[known], kind="stable")]
    for rows in np.split(known, np.flatnonzero(np.diff(season[known])) + 1):
        sample, is_in_sample = np.sort(values[rows[reference[rows]]]), reference[rows]
        if sample.size >= fewest_years:
            # Tied values share the middle of their ranks.
            below = (np.searchsorted(sample, values[rows], "left") + np.searchsorted(sample, values[rows], "right")) / 2
            percentile[rows] = 100 * (below - is_in_sample / 2 + 1) / (sample.size - is_in_sample + 2)
    return percentile
