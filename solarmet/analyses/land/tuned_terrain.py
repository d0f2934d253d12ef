"""Myers's tuning: the slope and aspect with which his model comes closest to the measurements."""

from dataclasses import dataclass

import numpy as np

from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.studies.schema import DailyRadiation

TUNED = "myers_tuned"
_SLOPES_DEG = (2, 5, 10, 15, 20, 30, 45)
_ASPECTS_DEG = range(0, 360, 45)
# Level ground comes first, so that it wins a tie.
TERRAINS = ((0, 0), *((slope, aspect) for slope in _SLOPES_DEG for aspect in _ASPECTS_DEG))


@dataclass(frozen=True)
class TunedTerrain:
    """Each array has a row of days for each of ``TERRAINS``. The slope is a fitted constant, not the ground's."""

    record: DailyRecord
    mj_m2: Floats
    capped: Booleans

    @classmethod
    def of(cls, record: DailyRecord, section: DailyRadiation) -> "TunedTerrain":
        tried = (section.model_copy(update={"slope_deg": slope, "aspect_deg": aspect}) for slope, aspect in TERRAINS)
        mj_m2, capped = map(np.array, zip(*(record.mtclim("myers", settings) for settings in tried), strict=True))
        # It stands for radiation on level ground, however the slope faces.
        return cls(record, np.minimum(mj_m2, record.top_mj_m2), capped | (mj_m2 > record.top_mj_m2))

    def best(self, among_scored: Booleans | slice = slice(None)) -> int:
        """The terrain with the least squared error on those days."""
        days = np.flatnonzero(self.record.scored)[among_scored]
        errors = self.mj_m2[:, days] - self.record.values("measured")[days]
        return int(np.argmin((errors**2).sum(axis=1)))

    def held_out(self, seen: Booleans, unseen: Booleans) -> Floats:
        return floats(self.mj_m2[self.best(seen), np.flatnonzero(self.record.scored)[unseen]])
