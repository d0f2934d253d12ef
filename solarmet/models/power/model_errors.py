"""The errors of irradiance that was not measured hourly.

A model gives the mean irradiance for a kind of weather, so it smooths away the dark spells that set a battery's size.
Adding its errors back restores them. All errors are in units of brightness (see ``clearness``), and each is the true
value minus the modelled one. ``solarmet trial`` measures them.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from solarmet.models.arrays import Floats
from solarmet.models.radiation.basis import Basis


@dataclass(frozen=True)
class ModelError:
    """The error of one source of irradiance in the dark season.

    Attributes:
        bias: the mean error over all stations.
        winter_sd: the standard deviation of a whole winter's mean error, between stations and years. It and
            the bias are multiplied by ``clearness.low_sun_factor``.
        daily_sd: the standard deviation of a day's error about that mean.
    """

    bias: float = 0
    winter_sd: float = 0
    daily_sd: float = 0


BY_BASIS: Mapping[Basis, ModelError] = {
    Basis.MEASURED: ModelError(),
    # The day's total is right, so this stands only for the unknown distribution over its hours.
    Basis.MEASURED_DAILY: ModelError(0, 0, 0.15),
    Basis.SKY: ModelError(-0.02, 0.16, 0.49),
    Basis.DAILY_WEATHER: ModelError(0, 0.47, 0.72),
    Basis.GRID: ModelError(-0.33, 0.23, 0.5),
    # Not measured. Providers also model from cloud observations, but their bias is unknown, so this is larger.
    Basis.ARCHIVE: ModelError(-0.1, 0.23, 0.5),
    # Not measured. Interpolation spans two hours at most, and a longer gap is already filled with dull days.
    Basis.BRIDGED: ModelError(0, 0, 0.49),
    Basis.FILLED: ModelError(0, 0.16, 0.49),
}


@dataclass(frozen=True)
class DailyErrors:
    """The fields of ``ModelError`` for each day of a record."""

    bias: Floats
    winter_sd: Floats
    daily_sd: Floats

    @classmethod
    def uniform(cls, error: ModelError, days: int) -> "DailyErrors":
        return cls(*(np.full(days, float(value)) for value in astuple(error)))

    @classmethod
    def of(cls, basis: ArrayLike, clear_w_m2: Floats) -> "DailyErrors":
        """The errors of a record that may mix sources. Each hour counts by its share of its day's clear-sky insolation.

        Args:
            basis: the ``Basis`` of each hour's irradiance, in whole days.
            clear_w_m2: each hour's clear-sky irradiance [W/m²].
        """
        bases, weights = np.asarray(basis).reshape(-1, 24), clear_w_m2.reshape(-1, 24)
        weights = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-12)
        fields = np.zeros((3, len(bases)))
        for name in sorted(set(bases.ravel().tolist())):
            fields += np.outer(astuple(BY_BASIS[Basis(name)]), (weights * (bases == name)).sum(axis=1))
        return cls(*fields)

    @property
    def are_zero(self) -> bool:
        return not (self.bias.any() or self.winter_sd.any() or self.daily_sd.any())
