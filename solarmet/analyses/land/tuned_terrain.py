"""Myers's tuning: a search for the slope and aspect with which his model best matches the measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.studies.schema import DailyRadiation

TUNED = "myers_tuned"
_SLOPES_DEG = (2, 5, 10, 15, 20, 30, 45)
_ASPECTS_DEG = range(0, 360, 45)
# Level ground comes first, so that it wins a tie.
TERRAINS = ((0, 0), *((slope, aspect) for slope in _SLOPES_DEG for aspect in _ASPECTS_DEG))


def on_terrain(section: DailyRadiation, terrain: int) -> DailyRadiation:
    """Return the settings with the slope and aspect at that position in ``TERRAINS``."""
    slope_deg, aspect_deg = TERRAINS[terrain]
    return section.model_copy(update={"slope_deg": slope_deg, "aspect_deg": aspect_deg})


@dataclass(frozen=True)
class TunedTerrain:
    """Myers's model on each of ``TERRAINS``, one row of days each. The slope is a fitted constant, not a real one."""

    record: DailyRecord
    mj_m2: Floats
    capped: Booleans

    @classmethod
    def of(cls, record: DailyRecord, section: DailyRadiation) -> "TunedTerrain":
        tried = (on_terrain(section, terrain) for terrain in range(len(TERRAINS)))
        mj_m2, capped = map(np.array, zip(*(record.mtclim("myers", settings) for settings in tried), strict=True))
        # The result represents level ground, so it is capped at what reaches a level surface above the atmosphere.
        return cls(record, np.minimum(mj_m2, record.top_mj_m2), capped | (mj_m2 > record.top_mj_m2))

    @cached_property
    def best_overall(self) -> int:
        return self.best()

    def best(self, among_scored: Booleans | slice = slice(None)) -> int:
        """Return the position in ``TERRAINS`` with the least squared error on those days."""
        days = np.flatnonzero(self.record.scored)[among_scored]
        errors = self.mj_m2[:, days] - self.record.values("measured")[days]
        return int(np.argmin((errors**2).sum(axis=1)))

    def held_out(self, seen: Booleans, unseen: Booleans) -> Floats:
        return floats(self.mj_m2[self.best(seen), np.flatnonzero(self.record.scored)[unseen]])
