"""Soil temperature: the surface value that decides whether the soil is frozen, and a conduction model for depth."""

import math
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.compiled import compiled

CELLS, CELL_M = 60, 0.1
COLUMN_DEPTH_CM = 100 * CELLS * CELL_M
# Ten explicit steps a day are the fewest that are stable at this diffusivity.
STEPS_PER_DAY, DIFFUSIVITY_M2_DAY = 10, 0.045
# The ground is warmer than the air by this much on average.
SURFACE_WARMING_C = 1.5
# The insulation between the air and the first cell's centre, as a thickness of soil.
BARE_INSULATION_M, INSULATION_M_PER_MM_OF_SNOW = 0.25, 0.05
# Latent heat is represented by a larger heat capacity between this temperature and 0 °C.
FREEZING_ENDS_C, FREEZING_HEAT_CAPACITY = -2.0, 5.0
_CELL_CENTRES_CM = 100 * CELL_M * (np.arange(CELLS) + 0.5)


def surface_temperature_c(temp_max_c: Floats, temp_min_c: Floats, snow_mm: Floats, start_c: float = 0) -> Floats:
    """Compute the Versatile Soil Moisture Budget's daily surface temperature. Snow holds it near its last value."""
    return floats(compiled(_step_surface)(temp_max_c, temp_min_c, snow_mm, float(start_c)))


def _step_surface(temp_max_c: Floats, temp_min_c: Floats, snow_mm: Floats, start_c: float) -> Floats:
    surface_c = np.empty(snow_mm.size)
    yesterday_c = day_before_c = start_c
    for day in range(snow_mm.size):
        sheltered = snow_mm[day] / (snow_mm[day] + math.exp(2.303 - 0.2197 * snow_mm[day]))
        bare_c = (0.75 * temp_max_c[day] + 0.25 * temp_min_c[day] + yesterday_c + day_before_c) / 3
        surface_c[day] = sheltered * yesterday_c + (1 - sheltered) * bare_c
        day_before_c, yesterday_c = yesterday_c, surface_c[day]
    return surface_c


@dataclass(frozen=True)
class SoilProfile:
    """The daily temperature of a 6 m column of soil, by heat conduction. It has no effect on the water balance."""

    cells_c: Floats

    @classmethod
    def simulate(cls, temp_mean_c: Floats, snowpack_mm: Floats, annual_mean_c: float) -> "SoilProfile":
        """The whole column starts at the temperature that deep soil has under air of ``annual_mean_c``."""
        warmed_c = temp_mean_c + SURFACE_WARMING_C
        boundary_c = np.where(snowpack_mm > 0, np.minimum(warmed_c, 0), warmed_c)
        insulation_m = BARE_INSULATION_M + INSULATION_M_PER_MM_OF_SNOW * snowpack_mm
        return cls(compiled(_step_column)(boundary_c, insulation_m, float(annual_mean_c) + SURFACE_WARMING_C))

    def at(self, depth_cm: float) -> Floats:
        """Return the temperature at a depth, in °C, interpolated between the centres of the cells."""
        position = float(np.interp(depth_cm, _CELL_CENTRES_CM, np.arange(CELLS)))
        upper = min(int(position), CELLS - 2)
        return self.cells_c[:, upper] + (position - upper) * (self.cells_c[:, upper + 1] - self.cells_c[:, upper])

    def frost_depth_cm(self) -> Floats:
        """Return the depth of the bottom of the frozen soil. It is 0 if none is frozen, and 600 over permafrost."""
        frozen = self.cells_c < 0
        days = np.arange(len(frozen))
        deepest = CELLS - 1 - np.argmax(frozen[:, ::-1], axis=1)
        depth_cm = np.where(frozen[:, -1], COLUMN_DEPTH_CM, 0.0)
        crosses = frozen.any(axis=1) & ~frozen[:, -1]
        days, deepest = days[crosses], deepest[crosses]
        above_c, below_c = self.cells_c[days, deepest], self.cells_c[days, deepest + 1]
        depth_cm[crosses] = _CELL_CENTRES_CM[deepest] + 100 * CELL_M * above_c / (above_c - below_c)
        return depth_cm


def _step_column(boundary_c: Floats, insulation_m: Floats, start_c: float) -> Floats:
    history_c = np.empty((boundary_c.size, CELLS))
    cells_c = np.full(CELLS, start_c)
    # The temperature gradient across the top of each cell. The last stays zero: no heat crosses the bottom.
    gradients_c_m = np.zeros(CELLS + 1)
    rate_m = DIFFUSIVITY_M2_DAY / STEPS_PER_DAY / CELL_M
    for day in range(boundary_c.size):
        for _ in range(STEPS_PER_DAY):
            gradients_c_m[0] = (boundary_c[day] - cells_c[0]) / insulation_m[day]
            for cell in range(1, CELLS):
                gradients_c_m[cell] = (cells_c[cell - 1] - cells_c[cell]) * (1 / CELL_M)
            for cell in range(CELLS):
                is_freezing = (cells_c[cell] > FREEZING_ENDS_C) & (cells_c[cell] < 0)
                cell_rate_m = rate_m / FREEZING_HEAT_CAPACITY if is_freezing else rate_m
                cells_c[cell] += cell_rate_m * (gradients_c_m[cell] - gradients_c_m[cell + 1])
        history_c[day] = cells_c
    return history_c
