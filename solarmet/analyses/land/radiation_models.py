"""Every daily radiation model that a record allows, and the choice of one of them."""

from dataclasses import dataclass

import numpy as np

from solarmet.analyses.analysis import Covers, Note
from solarmet.analyses.declared import Rows
from solarmet.analyses.land.daily_record import FEWEST_DAYS_TO_FIT, DailyRecord, read_record
from solarmet.analyses.land.tuned_terrain import TUNED, TunedTerrain, on_terrain
from solarmet.analyses.scoreboard import CALIBRATED
from solarmet.models.arrays import Floats
from solarmet.records import NoDataError, Reader
from solarmet.studies.schema import DailyRadiation, DailyWeather, Site

TRANSFERRED, MEASURED, MYERS = "transferred", "measured", "myers"


@dataclass(frozen=True)
class RadiationModels:
    """Each model's insolation on every day of the record. The fitted models have seen all the measurements."""

    record: DailyRecord
    section: DailyRadiation
    mj_m2: dict[str, Floats]
    capped_days: dict[str, int]
    tuned: TunedTerrain | None
    remarks: tuple[Covers | Note | Rows, ...] = ()

    @classmethod
    def run(cls, lake: Reader, record: DailyRecord, section: DailyRadiation, site: Site | None) -> "RadiationModels":
        mj_m2, capped_days = record.published_models(section)
        tuned = TunedTerrain.of(record, section) if record.folds() else None
        if tuned:
            best = tuned.best_overall
            mj_m2[TUNED], capped_days[TUNED] = tuned.mj_m2[best], int(tuned.capped[best].sum())
            mj_m2[CALIBRATED] = record.predict(record.fit())
        remarks: tuple[Covers | Note | Rows, ...] = ()
        if donor := _donor(lake, section, site):
            mj_m2[TRANSFERRED] = record.predict(donor.fit())
            # Cautions about the other station's record do not belong in this chapter.
            remarks = tuple(each for each in donor.remarks if not isinstance(each, Note))
        elif section.fit_from:
            needs = f"fit_from needs {FEWEST_DAYS_TO_FIT} days with both weather and measured radiation"
            remarks = (Note(f"{needs}, so no fitted model was transferred.", "missing"),)
        return cls(record, section, mj_m2, capped_days, tuned, remarks)

    @property
    def sources(self) -> list[str]:
        """The models' names, and "measured" if there are any measurements."""
        return [*self.mj_m2, *([MEASURED] if self.record.scored.any() else [])]

    def choose(self, wanted: str | None) -> str:
        """Return the wanted source of radiation, or without one, the best model that the data allow."""
        if wanted is None:
            return next(name for name in (CALIBRATED, TRANSFERRED, "mtclim") if name in self.mj_m2)
        if wanted in self.sources:
            return wanted
        if wanted == MEASURED:
            raise NoDataError('model = "measured" needs measured radiation, and these stations have none.')
        where = " at daily_radiation.fit_from" if wanted == TRANSFERRED else ""
        raise NoDataError(f"The {wanted} radiation model needs {FEWEST_DAYS_TO_FIT} days of measured radiation{where}.")

    def insolation_mj_m2(self, source: str, stretch: slice, snowpack_mm: Floats | None = None) -> Floats:
        """Return the insolation in one stretch. Myers's variants use ``snowpack_mm``, if given, for their snow term."""
        if source == MEASURED:
            measured = self.record.values("measured")[stretch]
            return np.where(np.isnan(measured), self.mj_m2[self.choose(None)][stretch], measured)
        if snowpack_mm is not None and source == MYERS:
            return self.record.mtclim_in(stretch, "myers", self.section, snowpack_mm).ghi_mj_m2
        if snowpack_mm is not None and source == TUNED and self.tuned:
            run = self.record.mtclim_in(
                stretch, "myers", on_terrain(self.section, self.tuned.best_overall), snowpack_mm
            )
            return np.minimum(run.ghi_mj_m2, self.record.top_mj_m2[stretch])
        return self.mj_m2[source][stretch]


def _donor(lake: Reader, section: DailyRadiation, site: Site | None) -> DailyRecord | None:
    """Return the record of the ``fit_from`` stations, if it has enough measurements to fit a model."""
    if not section.fit_from:
        return None
    stations = DailyWeather(stations=section.fit_from, max_gap_days=section.max_gap_days)
    try:
        record = read_record(lake, "fit_from", stations, site)
    except NoDataError:
        return None
    return record if record.folds() else None
