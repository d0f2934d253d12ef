"""Hourly global radiation from reports of the sky, for stations that measure none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.radiation import share_curve
from solarmet.models.radiation.sky_terms import TERMS, Evidence, SkyHours

RIDGE = 200
# Holds an adapted weight near the shipped one, about as firmly as a few weeks of measurements would.
ADAPTING_RIDGE = 3000


@dataclass(frozen=True)
class SkyModel:
    """A weight for each of ``TERMS``, for each kind of evidence."""

    weights: Mapping[Evidence, Floats]

    def ghi_w_m2(self, hours: SkyHours) -> Floats:
        """NaN where the sun is up and the sky is not known."""
        ghi_w_m2 = np.where(hours.top_w_m2 > 0, np.nan, 0)
        for evidence, weights in self.weights.items():
            chosen = hours.evidence == evidence
            ghi_w_m2[chosen] = share_curve.radiation(hours.terms[chosen], weights, hours.top_w_m2[chosen])
        return ghi_w_m2

    def named_weights(self) -> dict[str, dict[str, float]]:
        return {kind: dict(zip(TERMS, weights.tolist(), strict=True)) for kind, weights in self.weights.items()}

    @classmethod
    def fit(cls, samples: Sequence[tuple[SkyHours, Floats]]) -> "SkyModel":
        """From hours and their measured radiation. It has weights only for the evidence that they hold."""
        weights = {}
        for evidence in Evidence:
            if any((hours.evidence == evidence).any() for hours, _ in samples):
                weights[evidence] = _fit(samples, evidence, RIDGE, np.zeros(len(TERMS)))
        return cls(weights)

    def adapted(self, hours: SkyHours, ghi_w_m2: Floats) -> "SkyModel":
        """Moved toward one site's measurements, as far as their number warrants."""
        samples = [(hours, ghi_w_m2)]
        return SkyModel({kind: _fit(samples, kind, ADAPTING_RIDGE, start) for kind, start in self.weights.items()})


def _fit(samples: Sequence[tuple[SkyHours, Floats]], evidence: Evidence, ridge: float, toward: Floats) -> Floats:
    kept = [(hours[hours.evidence == evidence], ghi[hours.evidence == evidence]) for hours, ghi in samples]
    terms = np.concatenate([hours.terms for hours, _ in kept])
    top_w_m2 = np.concatenate([hours.top_w_m2 for hours, _ in kept])
    ghi_w_m2 = np.concatenate([ghi for _, ghi in kept])
    # Plain least squares would serve the summer's large errors, and it is the winter that sets a battery.
    importance = floats(1 / (top_w_m2 + 50))
    return share_curve.fit_weights(terms, top_w_m2, ghi_w_m2, ridge=ridge, toward=toward, importance=importance)
