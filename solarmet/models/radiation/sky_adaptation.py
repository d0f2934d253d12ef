"""Adapting the sky model to a site's own measurements, if that does better on hours that the fit has not seen."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Integers, Times, month_index
from solarmet.models.radiation.sky_model import SkyModel
from solarmet.models.radiation.sky_terms import SkyHours
from solarmet.models.statistics.scoring import Folds, score

FEWEST_HOURS_IN_A_MONTH = 50
# More hours than this no longer move the weights, so a long record is thinned.
MOST_HOURS_TO_FIT = 20_000


@dataclass(frozen=True)
class Adaptation:
    """``held_out_w_m2`` has each measured hour from a fit that did not see its fold.

    ``months`` counts from 0, and lists those that were measured: a summer says nothing of the winter's light.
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
        return bool(self.months.size) and self.held_out_rmse_w_m2 < self.start_rmse_w_m2

    @classmethod
    def of(cls, start: SkyModel, hours: SkyHours, ghi_w_m2: Floats, local_times: Times, folds: Folds) -> "Adaptation":
        """The sun must be up and the sky known in all the hours."""
        kept = np.random.default_rng(0).permutation(ghi_w_m2.size) < MOST_HOURS_TO_FIT

        def adapted(seen: Booleans) -> SkyModel:
            return start.adapted(hours[seen], ghi_w_m2[seen])

        held_out_w_m2 = folds.predict(lambda seen, unseen: adapted(seen & kept).ghi_w_m2(hours[unseen]))
        return cls(
            start=start,
            model=adapted(kept),
            months=np.flatnonzero(np.bincount(month_index(local_times)) >= FEWEST_HOURS_IN_A_MONTH),
            validation=folds.validation,
            held_out_w_m2=held_out_w_m2,
            start_rmse_w_m2=score(start.ghi_w_m2(hours), ghi_w_m2)["rmse"],
            held_out_rmse_w_m2=score(held_out_w_m2, ghi_w_m2)["rmse"],
        )

    def ghi_w_m2(self, hours: SkyHours, local_times: Times) -> Floats:
        """From the adapted model in the months where it has earned that, and otherwise from the one it started as."""
        earned = self.wins & np.isin(month_index(local_times), self.months)
        return np.where(earned, self.model.ghi_w_m2(hours), self.start.ghi_w_m2(hours))
