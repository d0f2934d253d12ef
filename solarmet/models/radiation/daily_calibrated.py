"""The calibrated model of daily insolation: a logistic regression on daily weather, fitted to one station.

It has the form in ``share_curve``. Its terms include the previous and following days, because a cloudy day affects the
next night's minimum temperature, and rain is often recorded on the wrong side of midnight.
"""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, Times, floats, season_angle
from solarmet.models.radiation.share_curve import fit_weights, logistic

# Shrinks the weights of standardised terms. It matters for records of a few years, and hardly for long ones.
RIDGE = 1500
PRODUCTS = (
    ("range", "wet"), ("fall", "wet"), ("range", "cos_season"), ("range", "sin_season"), ("fall", "cos_season"),
    ("range", "frost"), ("fall", "frost"), ("wet", "frost"), ("precip", "frost"), ("range", "fall"),
    ("range", "low"), ("fall", "low"), ("precip", "low"), ("range", "range"), ("fall", "fall"), ("precip", "precip"),
)  # fmt: skip


def terms(
    dates: Times, temp_max_c: Floats, temp_min_c: Floats, precip_mm: Floats, latitude: float
) -> dict[str, Floats]:
    """Calculate the model's predictors, which docs/methods/daily-radiation.md defines.

    Args:
        dates: consecutive days.
        temp_max_c, temp_min_c: each day's maximum and minimum temperature in °C, with no gaps.
        precip_mm: each day's precipitation in mm, with no gaps.
        latitude: degrees, north positive. The seasonal terms are shifted by half a year in the south.

    Returns:
        Each term by its name, with a dimensionless value for each day.
    """

    def yesterday(values: Floats) -> Floats:
        return np.append(values[0], values[:-1])

    def tomorrow(values: Floats) -> Floats:
        return np.append(values[1:], values[-1])

    def centred_mean(values: Floats, days: int) -> Floats:
        return floats(np.convolve(np.pad(values, days, "edge"), np.ones(2 * days + 1) / (2 * days + 1), "valid"))

    mean_c, season = (temp_max_c + temp_min_c) / 2, season_angle(dates) + np.pi * (latitude < 0)
    day = {"range": np.sqrt(temp_max_c - temp_min_c) - 3, "wet": floats(precip_mm > 0), "precip": np.log1p(precip_mm)}
    found = {
        **day,
        **{f"{name}_yesterday": yesterday(values) for name, values in day.items()},
        **{f"{name}_tomorrow": tomorrow(values) for name, values in day.items()},
        "fall": np.sqrt(np.maximum(temp_max_c - tomorrow(temp_min_c), 0)) - 3,
        "usual_range": centred_mean(day["range"], 15),
        "high_rise": (temp_max_c - yesterday(temp_max_c)) / 10,
        "high_rise_tomorrow": (tomorrow(temp_max_c) - temp_max_c) / 10,
        "high_change": np.abs(temp_max_c - yesterday(temp_max_c)) / 10,
        "high_change_tomorrow": np.abs(tomorrow(temp_max_c) - temp_max_c) / 10,
        "low_rise": (temp_min_c - yesterday(temp_min_c)) / 10,
        "low": temp_min_c / 10,
        "warmth": (mean_c - centred_mean(mean_c, 15)) / 10,
        "frost": 1 / (1 + np.exp(centred_mean(mean_c, 5) / 2)),
        "cos_season": np.cos(season),
        "sin_season": np.sin(season),
        "cos_half_year": np.cos(2 * season),
        "sin_half_year": np.sin(2 * season),
    }
    return found | {f"{a} × {b}": found[a] * found[b] for a, b in PRODUCTS}


@dataclass(frozen=True)
class DailyFit:
    """The fitted constants: insolation = ceiling × top of the atmosphere × logistic(constant + Σ weight × term)."""

    ceiling: float
    constant: float
    weights: Floats

    def ghi_mj_m2(self, term_columns: Floats, top_mj_m2: Floats) -> Floats:
        """Predict daily insolation in MJ/m². The arguments are as in ``of``."""
        return floats(self.ceiling * top_mj_m2 * logistic(self.constant + term_columns @ self.weights))

    @classmethod
    def of(cls, term_columns: Floats, top_mj_m2: Floats, ghi_mj_m2: Floats) -> "DailyFit":
        """Fit the model by ridge regression, and then scale its ceiling to remove the mean bias.

        Args:
            term_columns: the values from ``terms``, with a row for each day and a column for each term.
            top_mj_m2: each day's insolation at the top of the atmosphere, in MJ/m².
            ghi_mj_m2: each day's measured insolation, in MJ/m².
        """
        # The floor keeps a term that hardly varies here, such as frost in the tropics, from a huge weight.
        centre, spread = term_columns.mean(axis=0), np.maximum(term_columns.std(axis=0), 0.2)
        standard = np.column_stack([np.ones(len(term_columns)), (term_columns - centre) / spread])
        weights = fit_weights(standard, top_mj_m2, ghi_mj_m2, ridge=floats([1e-6, *[RIDGE] * len(centre)]))
        ceiling = min(float(ghi_mj_m2.sum() / np.sum(top_mj_m2 * logistic(standard @ weights))), 1)
        return cls(ceiling, float(weights[0] - weights[1:] @ (centre / spread)), weights[1:] / spread)
