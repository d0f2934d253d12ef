"""Cross-validation: scoring models on data that they were not fitted to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers, Times

NOT_FITTED = "not fitted"
# If one year has more than this fraction of the rows, the other years are too little to fit to.
_MOST_IN_ONE_YEAR = 0.8
_FEWEST_MONTHS = 3
# A longer record holds out every twelfth year at once, so that its cost grows only with its length.
_MOST_FOLDS = 12


@dataclass(frozen=True)
class Folds:
    """A division of a record's rows into groups, called folds, that are held out of a fit in turn.

    Attributes:
        validation: how the rows were divided, as the result tables describe it.
        labels: the fold of each row.
    """

    validation: str
    labels: Integers

    @classmethod
    def of(cls, local_times: Times, *, typical_year: bool = False) -> "Folds | None":
        """Divide a record by year, or by month if nearly all of it lies in one year.

        Args:
            local_times: the local time of each row.
            typical_year: whether the record is a typical year, whose months come from different years.

        Returns:
            The folds, or None if the record would be divided by month and has fewer than three months.
        """
        years = local_times.astype("datetime64[Y]").astype(np.int64)
        if years.size and not typical_year and np.unique_counts(years).counts.max() <= _MOST_IN_ONE_YEAR * years.size:
            return cls("year held out", np.unique(years, return_inverse=True)[1] % _MOST_FOLDS)
        months = local_times.astype("datetime64[M]").astype(np.int64) % 12
        return cls("month held out", months) if np.unique(months).size >= _FEWEST_MONTHS else None

    def predict(self, fit_and_predict: Callable[[Booleans, Booleans], Floats]) -> Floats:
        """Predict every row from a model that was fitted without that row's fold.

        Args:
            fit_and_predict: a function of two masks. It fits a model to the rows of the first, and returns the model's
                predictions for the rows of the second.
        """
        predicted = np.full(self.labels.size, np.nan)
        for label in np.unique(self.labels):
            held_out = self.labels == label
            predicted[held_out] = fit_and_predict(~held_out, held_out)
        return predicted


def score(predicted: Floats, measured: Floats) -> dict[str, float]:
    """Summarise the errors of a model's predictions.

    Args:
        predicted: the model's values, in any unit.
        measured: the corresponding measurements, in the same unit.

    Returns:
        The count ``n``; the root-mean-square error ``rmse``, mean absolute error ``mae`` and ``bias`` (model minus
        measurement), in the unit of the values; and the RMSE as a percentage of the measurements' range and mean.
    """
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
