"""The all-sky model, which estimates hourly irradiance from cloud observations at stations that do not measure it.

It has the form in ``share_curve`` and the terms in ``sky_terms``. docs/methods/hourly-radiation.md describes it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation import share_curve
from solarmet.models.radiation.sky_terms import TERMS, Evidence, SkyHours

RIDGE = 200
# The penalty that keeps adapted weights near the built-in ones. It is worth about a few weeks of measurements.
ADAPTING_RIDGE = 3000


@dataclass(frozen=True)
class SkyModel:
    """The fitted model. For each kind of cloud observation, it has a weight for each of ``TERMS``."""

    weights: Mapping[Evidence, Floats]

    def ghi_w_m2(self, hours: SkyHours) -> Floats:
        """Predict each hour's mean global horizontal irradiance in W/m². It is NaN in daylight with no observation."""
        ghi_w_m2 = np.where(hours.top_w_m2 > 0, np.nan, 0)
        for evidence, weights in self.weights.items():
            chosen = hours.evidence == evidence
            ghi_w_m2[chosen] = share_curve.radiation(hours.terms[chosen], weights, hours.top_w_m2[chosen])
        return ghi_w_m2

    def named_weights(self) -> dict[str, dict[str, float]]:
        """The weights by kind of observation, and then by the name of their term."""
        return {kind: dict(zip(TERMS, weights.tolist(), strict=True)) for kind, weights in self.weights.items()}

    @classmethod
    def fit(cls, samples: Sequence[tuple[SkyHours, Floats]]) -> "SkyModel":
        """Fit the model by ridge regression.

        Args:
            samples: for each station, the model's inputs and the measured irradiance of the same hours, in W/m².

        Returns:
            A model with weights only for the kinds of observation that occur in the samples.
        """
        weights = {}
        for evidence in Evidence:
            if any((hours.evidence == evidence).any() for hours, _ in samples):
                weights[evidence] = _fit(samples, evidence, RIDGE, np.zeros(len(TERMS)))
        return cls(weights)

    def adapted(self, hours: SkyHours, ghi_w_m2: Floats) -> "SkyModel":
        """Refit the model to one site's irradiance in W/m². The more hours there are, the further the weights move."""
        samples = [(hours, ghi_w_m2)]
        return SkyModel({kind: _fit(samples, kind, ADAPTING_RIDGE, start) for kind, start in self.weights.items()})


def _fit(samples: Sequence[tuple[SkyHours, Floats]], evidence: Evidence, ridge: float, toward: Floats) -> Floats:
    kept = [(hours[hours.evidence == evidence], ghi[hours.evidence == evidence]) for hours, ghi in samples]
    terms = np.concatenate([hours.terms for hours, _ in kept])
    top_w_m2 = np.concatenate([hours.top_w_m2 for hours, _ in kept])
    ghi_w_m2 = np.concatenate([ghi for _, ghi in kept])
    # Unweighted least squares would be dominated by summer, but it is the winter that decides a battery's size.
    importance = floats(1 / (top_w_m2 + 50))
    return share_curve.fit_weights(terms, top_w_m2, ghi_w_m2, ridge=ridge, toward=toward, importance=importance)
