"""The daily water balance of four soil layers: runoff, root extraction, drainage and redistribution.

The equations follow Agriculture and Agri-Food Canada's Versatile Soil Moisture Budget. The root coefficients are a
substitute. docs/methods/drought.md gives every equation and its source.
"""

import math
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Booleans, Floats
from solarmet.models.compiled import compiled

LAYERS = 4
LAYER_THICKNESS_MM = 300.0
# SCS curve numbers of a soil at field capacity, and of a dry soil.
WET_CURVE_NUMBER = 80.0
_DEFICIT = 100 - WET_CURVE_NUMBER
DRY_CURVE_NUMBER = WET_CURVE_NUMBER - 20 * _DEFICIT / (_DEFICIT + math.exp(2.533 - 0.0636 * _DEFICIT))
TOP_LAYER_RUNOFF_WEIGHT = 0.9525
# The fraction of the demand that each layer supplies. The green profile is that of Jackson and others (1996) for crops.
GREEN_ROOTS = (0.70, 0.21, 0.07, 0.02)
BARE_ROOTS = (0.60, 0.0, 0.0, 0.0)
# Above this green fraction, deeper roots make up for dry layers above them.
ROOTS_COMPENSATE_FROM = 0.5
# The constants m, n, h and R of the drying curves under a crop and under fallow.
DRYING_CURVES = ((0.27, 0.90, 0.3, 1.58), (0.66, 0.95, 0.3, 1.47))


@dataclass(frozen=True)
class SoilForcing:
    """The daily inputs of the soil layers.

    Attributes:
        water_mm: the rain and meltwater that reach the surface.
        melt_on_frozen_soil: whether meltwater met a frozen surface.
        demand_mm: the potential evapotranspiration that remains after sublimation.
        green_fraction: the green fraction of the cover, from 0 to 1.
    """

    water_mm: Floats
    melt_on_frozen_soil: Booleans
    demand_mm: Floats
    green_fraction: Floats

    def __getitem__(self, days: slice) -> "SoilForcing":
        return SoilForcing(*(series[days] for series in vars(self).values()))


@dataclass(frozen=True)
class SoilLayers:
    """The result. ``layers_mm`` has a row for each day, with each layer's available water at the end of that day."""

    layers_mm: Floats
    et_mm: Floats
    runoff_mm: Floats
    drainage_mm: Floats

    @classmethod
    def simulate(cls, forcing: SoilForcing, awc_mm: float, start_layers_mm: Floats) -> "SoilLayers":
        return cls(*compiled(_step_layers)(*vars(forcing).values(), awc_mm / LAYERS, np.array(start_layers_mm, float)))


def _step_layers(
    water_mm: Floats,
    melt_on_frozen_soil: Booleans,
    demand_mm: Floats,
    green_fraction: Floats,
    capacity_mm: float,
    stored_mm: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the fields of ``SoilLayers``. ``capacity_mm`` is that of one layer, and ``stored_mm`` is overwritten."""

    def curve_number_runoff_mm(arriving_mm: float) -> float:
        wetness = (TOP_LAYER_RUNOFF_WEIGHT * stored_mm[0] + (1 - TOP_LAYER_RUNOFF_WEIGHT) * stored_mm[1]) / capacity_mm
        retention_mm = 254 * (100 / (DRY_CURVE_NUMBER + (WET_CURVE_NUMBER - DRY_CURVE_NUMBER) * wetness) - 1)
        return float(max(arriving_mm - 0.2 * retention_mm, 0.0) ** 2 / (arriving_mm + 0.8 * retention_mm))

    def drying_curve(wetness: float, constants: tuple[float, float, float, float]) -> float:
        m, n, h, r = constants
        u = wetness / r
        return float(u ** (m * n * h) * (n * u**m + m * u * (1 - u) ** n))

    def extract(demand: float, green: float) -> float:
        extracted_mm, compensation = 0.0, 1.0
        for layer in range(LAYERS):
            roots = compensation * (green * GREEN_ROOTS[layer] + (1 - green) * BARE_ROOTS[layer])
            wetness = stored_mm[layer] / capacity_mm
            if green >= ROOTS_COMPENSATE_FROM:
                compensation *= 1 + roots * (1 - wetness)
            if roots * demand > 0:
                crop, fallow = drying_curve(wetness, DRYING_CURVES[0]), drying_curve(wetness, DRYING_CURVES[1])
                taken_mm = min(stored_mm[layer], roots * demand * (green * crop + (1 - green) * fallow))
                stored_mm[layer] -= taken_mm
                extracted_mm += taken_mm
        return extracted_mm

    def infiltrate(moving_mm: float) -> float:
        for layer in range(LAYERS):
            total_mm = stored_mm[layer] + moving_mm
            stored_mm[layer] = min(total_mm, capacity_mm)
            moving_mm = total_mm - stored_mm[layer]
        return moving_mm

    def redistribute() -> None:
        for upper in range(LAYERS - 1):
            above, below = stored_mm[upper] / LAYER_THICKNESS_MM, stored_mm[upper + 1] / LAYER_THICKNESS_MM
            diffusivity_cm2_day = min(100.0, 0.88 * math.exp(35.4 * (above + below) / 2))
            rising_mm = 100 * diffusivity_cm2_day * (below - above) / LAYER_THICKNESS_MM
            stored_mm[upper] += rising_mm
            stored_mm[upper + 1] -= rising_mm

    days = water_mm.size
    layers_mm, et_mm, runoff_mm, drainage_mm = np.empty((days, LAYERS)), np.empty(days), np.empty(days), np.empty(days)
    for day in range(days):
        if melt_on_frozen_soil[day]:
            runoff_mm[day] = water_mm[day] * stored_mm[0] / capacity_mm
        else:
            runoff_mm[day] = curve_number_runoff_mm(water_mm[day])
        et_mm[day] = extract(demand_mm[day], green_fraction[day])
        drainage_mm[day] = infiltrate(water_mm[day] - runoff_mm[day])
        redistribute()
        layers_mm[day] = stored_mm
    return layers_mm, et_mm, runoff_mm, drainage_mm
