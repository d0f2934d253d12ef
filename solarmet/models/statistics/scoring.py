"""Scoring models on data that they have not seen."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers, Times

NOT_FITTED = "not fitted"
# With more than this in one year, the other years are too little to learn from.
_MOST_IN_ONE_YEAR = 0.8
_FEWEST_MONTHS = 3
# A longer record holds out every twelfth year at once, so that its cost grows only with its length.
_MOST_FOLDS = 12


@dataclass(frozen=True)
class Folds:
    validation: str
    labels: Integers

    @classmethod
    def of(cls, local_times: Times, *, typical_year: bool = False) -> "Folds | None":
        """Years, or months where there is in effect one year. None if there are too few of either."""
        years = local_times.astype("datetime64[Y]").astype(np.int64)
        if years.size and not typical_year and np.unique_counts(years).counts.max() <= _MOST_IN_ONE_YEAR * years.size:
            return cls("year held out", np.unique(years, return_inverse=True)[1] % _MOST_FOLDS)
        months = local_times.astype("datetime64[M]").astype(np.int64) % 12
        return cls("month held out", months) if np.unique(months).size >= _FEWEST_MONTHS else None

    def predict(self, fit_and_predict: Callable[[Booleans, Booleans], Floats]) -> Floats:
        """Each fold's values from a fit to the others. The function is given the rows to fit and to predict."""
        predicted = np.full(self.labels.size, np.nan)
        for label in np.unique(self.labels):
            held_out = self.labels == label
            predicted[held_out] = fit_and_predict(~held_out, held_out)
        return predicted


def score(predicted: Floats, measured: Floats) -> dict[str, float]:
    """Bias is model minus measurement."""
    error = predicted - measured
    rmse, spread, mean = float(np.sqrt(np.mean(error**2))), float(np.ptp(measured)), float(measured.mean())
    return {
        "n": error.size,
        "rmse": rmse,
        "mae": float(np.abs(error).mean()),
        "bias": float(error.mean()),
        "rmse_over_range_pct": 100 * rmse / spread if spread else np.nan,
        "rmse_over_mean_pct": 100 * rmse / mean if mean else np.nan,
    }
