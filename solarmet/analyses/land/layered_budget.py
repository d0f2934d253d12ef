"""Running the layered soil water budget on a record, one unbroken stretch at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from solarmet.analyses.land.daily_record import DailyRecord
from solarmet.analyses.land.radiation_models import RadiationModels
from solarmet.models.arrays import Floats, month_index
from solarmet.models.hydrology import snow
from solarmet.models.hydrology.evapotranspiration import priestley_taylor_mm
from solarmet.models.hydrology.growing_season import Cover, green_fraction
from solarmet.models.hydrology.soil_simulation import Simulation, Start, Weather

# Gives the potential evapotranspiration in a stretch of the record, from the snowpack on those days.
StretchPet = Callable[[slice, Floats], Floats]
# The ground counts as permanently frozen if it is bare and above freezing on fewer days than this fraction.
LEAST_THAWED_FRACTION = 0.03


@dataclass(frozen=True)
class Ground:
    """The soil and what grows on it."""

    cover: Cover
    awc_mm: float
    snow_kept: float


@dataclass(frozen=True)
class LayeredBudget:
    """The budget on one record and ground, ready to run with any source of potential evapotranspiration."""

    record: DailyRecord
    ground: Ground
    green: Floats

    @classmethod
    def of(cls, record: DailyRecord, ground: Ground) -> "LayeredBudget":
        high_c, low_c = record.values("temp_max_c"), record.values("temp_min_c")
        return cls(record, ground, green_fraction(record.dates, high_c, low_c, record.latitude, ground.cover))

    def run(self, pet: StretchPet) -> list[Simulation]:
        """Return a simulation for each stretch. Each starts half full and without snow."""
        record, ground = self.record, self.ground
        columns = [record.values(name) for name in ("temp_max_c", "temp_min_c", "precip_mm")]
        return [
            Simulation.run(
                Weather(record.dates[stretch], *(column[stretch] for column in columns)),
                partial(pet, stretch),
                self.green[stretch],
                ground.awc_mm,
                ground.snow_kept,
                Start.half_full(ground.awc_mm),
            )
            for stretch in record.stretches
        ]


def priestley_taylor(models: RadiationModels, source: str, *, shares_snowpack: bool = True) -> StretchPet:
    """Return Priestley-Taylor evapotranspiration under one source of radiation.

    The snowpack always sets the albedo. If it is shared, it also sets the snow term of Myers's radiation model.
    """
    record = models.record
    high_c, low_c = record.values("temp_max_c"), record.values("temp_min_c")

    def pet_mm(stretch: slice, snowpack_mm: Floats) -> Floats:
        ghi_mj_m2 = models.insolation_mj_m2(source, stretch, snowpack_mm if shares_snowpack else None)
        day = (ghi_mj_m2, record.top_mj_m2[stretch], high_c[stretch], low_c[stretch])
        return priestley_taylor_mm(*day, snow.albedo(snowpack_mm), record.elevation_m)

    return pet_mm


def never_thaws(record: DailyRecord, snowpack_mm: Floats) -> bool:
    """Return whether the record, if it covers every season, is that of an ice cap or a permanent snowfield."""
    known = np.isfinite(snowpack_mm)
    thawed = (snowpack_mm == 0) & (record.values("temp_max_c") + record.values("temp_min_c") > 0)
    has_every_month = np.unique(month_index(record.dates[known])).size == 12
    return bool(has_every_month and thawed[known].mean() < LEAST_THAWED_FRACTION)
