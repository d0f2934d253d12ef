"""The order in which the layered budget's parts run: snow, evaporative demand, surface temperature, and soil layers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from solarmet.models.arrays import Booleans, Floats, Times, floats, month_index
from solarmet.models.hydrology.snow import Snowpack
from solarmet.models.hydrology.soil_layers import LAYERS, SoilForcing, SoilLayers
from solarmet.models.hydrology.soil_temperature import SoilProfile, surface_temperature_c

# The budget has settled once soils that started empty and full differ by this fraction of capacity, or after a year.
SETTLED_WITHIN, LONGEST_SETTLING_DAYS = 0.1, 365
_SNOWPACK_TOLERANCE_MM, _MOST_SNOWPACK_PASSES = 0.01, 30

# Gives each day's potential evapotranspiration from that day's snowpack, both in mm.
PetModel = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Weather:
    """Daily weather on consecutive days, with no missing value."""

    dates: Times
    temp_max_c: Floats
    temp_min_c: Floats
    precip_mm: Floats

    @cached_property
    def temp_mean_c(self) -> Floats:
        return (self.temp_max_c + self.temp_min_c) / 2


@dataclass(frozen=True)
class Start:
    """The state before the first day."""

    layers_mm: Floats
    snowpack_mm: float = 0
    surface_temp_c: float = 0

    @classmethod
    def half_full(cls, awc_mm: float) -> "Start":
        return cls(np.full(LAYERS, awc_mm / LAYERS / 2))


@dataclass(frozen=True)
class Simulation:
    """One run of the water balance. What only some callers need is computed by its methods."""

    weather: Weather
    awc_mm: float
    start: Start
    pet_mm: Floats
    blown_snow_mm: Floats
    snow: Snowpack
    surface_temp_c: Floats
    forcing: SoilForcing
    soil: SoilLayers

    @classmethod
    def run(
        cls, weather: Weather, pet_model: PetModel, green: Floats, awc_mm: float, snow_kept: float, start: Start
    ) -> "Simulation":
        snowfall_mm = weather.precip_mm * (weather.temp_mean_c <= 0)
        snow, pet_mm = _snow_and_pet(snow_kept * snowfall_mm, weather.temp_mean_c, pet_model, start.snowpack_mm)
        # The surface temperature is updated after the day's snowfall, and before its melt.
        fallen_mm = np.append(start.snowpack_mm, snow.frozen_mm[:-1]) + snow_kept * snowfall_mm
        surface_c = surface_temperature_c(weather.temp_max_c, weather.temp_min_c, fallen_mm, start.surface_temp_c)
        forcing = SoilForcing(
            water_mm=weather.precip_mm - snowfall_mm + snow.released_mm,
            melt_on_frozen_soil=(surface_c < 0) & (snow.released_mm > 0),
            demand_mm=pet_mm - snow.sublimation_mm,
            green_fraction=green,
        )
        soil = SoilLayers.simulate(forcing, awc_mm, start.layers_mm)
        return cls(weather, awc_mm, start, pet_mm, (1 - snow_kept) * snowfall_mm, snow, surface_c, forcing, soil)

    @cached_property
    def water_mm(self) -> Floats:
        """The available water in all layers at the end of each day."""
        return floats(self.soil.layers_mm.sum(axis=1))

    @property
    def snowpack_mm(self) -> Floats:
        return self.snow.frozen_mm + self.snow.liquid_mm

    def settling(self) -> Booleans:
        """Return whether each day's soil water still depends on the water assumed at the start."""
        first_year = self.forcing[:LONGEST_SETTLING_DAYS]
        from_empty_mm, from_full_mm = (
            SoilLayers.simulate(first_year, self.awc_mm, np.full(LAYERS, start_mm)).layers_mm.sum(axis=1)
            for start_mm in (0, self.awc_mm / LAYERS)
        )
        unsettled = np.logical_and.accumulate(from_full_mm - from_empty_mm > SETTLED_WITHIN * self.awc_mm)
        return np.pad(unsettled, (0, self.water_mm.size - unsettled.size))

    def rainless_et_mm(self) -> Floats:
        """Return the daily evapotranspiration of a copy of the soil that gets no water after each month begins."""
        dry = replace(self.forcing, water_mm=np.zeros(self.water_mm.size))
        layers_before_mm = np.vstack([self.start.layers_mm, self.soil.layers_mm])
        month_starts = np.flatnonzero(np.diff(month_index(self.weather.dates), prepend=-1, append=-1))
        return np.concatenate(
            [
                SoilLayers.simulate(dry[first:stop], self.awc_mm, layers_before_mm[first]).et_mm
                for first, stop in pairwise(month_starts)
            ]
        )

    def temperature_profile(self, annual_mean_c: float) -> SoilProfile:
        return SoilProfile.simulate(self.weather.temp_mean_c, self.snowpack_mm, annual_mean_c)


def annual_mean_c(dates: Times, temp_mean_c: Floats) -> float:
    """Return the mean of the calendar months' mean temperatures, so that gaps and part years do not bias it."""
    known = np.isfinite(temp_mean_c)
    _, month = np.unique(month_index(dates[known]), return_inverse=True)
    return float(np.mean(np.bincount(month, temp_mean_c[known]) / np.bincount(month)))


def _snow_and_pet(
    snowfall_mm: Floats, temp_mean_c: Floats, pet_model: PetModel, start_mm: float
) -> tuple[Snowpack, Floats]:
    """Solve for the one snowpack that both sets the potential evapotranspiration and sublimates under it.

    A day's pack depends only on earlier days' sublimation, so repeated substitution converges, in a few passes.
    """
    assumed_mm = np.zeros(snowfall_mm.size)
    for _ in range(_MOST_SNOWPACK_PASSES):
        pet_mm = pet_model(assumed_mm)
        snow = Snowpack.simulate(snowfall_mm, temp_mean_c, pet_mm, start_mm)
        if np.abs(snow.exposed_mm - assumed_mm).max() <= _SNOWPACK_TOLERANCE_MM:
            break
        assumed_mm = snow.exposed_mm
    return snow, pet_mm
