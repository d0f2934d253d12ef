"""Adapting the built-in all-sky model to a site's own measurements, if cross-validation shows that this helps."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers, Times, month_index
from solarmet.models.radiation.sky_model import SkyModel
from solarmet.models.radiation.sky_terms import SkyHours
from solarmet.models.statistics.scoring import Folds, score

FEWEST_HOURS_IN_A_MONTH = 50
# More hours than this hardly change the weights, so a longer record is sampled.
MOST_HOURS_TO_FIT = 20_000


@dataclass(frozen=True)
class Adaptation:
    """A model that has been adapted to local measurements, with the evidence on whether to use it.

    Attributes:
        start, model: the model before and after adaptation.
        months: the calendar months (January is 0) that have enough measurements. The adapted model is used only in
            these, because measurements in summer say nothing about winter.
        validation: how the hours were divided for cross-validation.
        held_out_w_m2: the prediction for each measured hour, from a model adapted without that hour's fold.
        start_rmse_w_m2, held_out_rmse_w_m2: the errors of the starting model, and of those predictions.
    """

    start: SkyModel
    model: SkyModel
    months: Integers
    validation: str
    held_out_w_m2: Floats
    start_rmse_w_m2: float
    held_out_rmse_w_m2: float

    @property
    def wins(self) -> bool:
        """Whether the adapted model beats the starting one on held-out hours, and has a month to be used in."""
        return bool(self.months.size) and self.held_out_rmse_w_m2 < self.start_rmse_w_m2

    @classmethod
    def of(cls, start: SkyModel, hours: SkyHours, ghi_w_m2: Floats, local_times: Times, folds: Folds) -> "Adaptation":
        """Adapt a model, and cross-validate the result.

        Args:
            start: the model to adapt.
            hours: the model's inputs. Every hour must be in daylight and have a cloud observation.
            ghi_w_m2: each hour's measured mean global horizontal irradiance in W/m².
            local_times: the local time of each hour.
            folds: the groups of hours to hold out in turn.
        """
        sampled = np.random.default_rng(0).permutation(ghi_w_m2.size) < MOST_HOURS_TO_FIT

        def adapted(seen: Booleans) -> SkyModel:
            return start.adapted(hours[seen], ghi_w_m2[seen])

        held_out_w_m2 = folds.predict(lambda seen, unseen: adapted(seen & sampled).ghi_w_m2(hours[unseen]))
        return cls(
            start=start,
            model=adapted(sampled),
            months=np.flatnonzero(np.bincount(month_index(local_times)) >= FEWEST_HOURS_IN_A_MONTH),
            validation=folds.validation,
            held_out_w_m2=held_out_w_m2,
            start_rmse_w_m2=score(start.ghi_w_m2(hours), ghi_w_m2)["rmse"],
            held_out_rmse_w_m2=score(held_out_w_m2, ghi_w_m2)["rmse"],
        )

    def ghi_w_m2(self, hours: SkyHours, local_times: Times) -> Floats:
        """Predict irradiance in W/m², with the adapted model in ``months`` if it wins, and otherwise with ``start``."""
        use_adapted = self.wins & np.isin(month_index(local_times), self.months)
        return np.where(use_adapted, self.model.ghi_w_m2(hours), self.start.ghi_w_m2(hours))
