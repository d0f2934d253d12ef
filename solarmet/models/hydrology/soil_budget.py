"""A daily soil water budget in four layers, with snow, frozen soil and a growing season.

It is modelled after Agriculture and Agri-Food Canada's Versatile Soil Moisture Budget, and is not a copy of it. The
melt rate, the root coefficients and the growing season are substitutes. docs/methods/drought.md has the details.
"""

from dataclasses import dataclass
from functools import partial
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from solarmet.errors import InputError
from solarmet.models.arrays import Booleans, Floats, times, within
from solarmet.models.hydrology import growing_season
from solarmet.models.hydrology.evapotranspiration import priestley_taylor_mm
from solarmet.models.hydrology.growing_season import Cover
from solarmet.models.hydrology.snow import albedo
from solarmet.models.hydrology.soil_layers import LAYERS
from solarmet.models.hydrology.soil_simulation import Simulation, Start, Weather, annual_mean_c
from solarmet.models.hydrology.soil_temperature import SoilProfile
from solarmet.models.radiation.daily_peers import top_of_atmosphere_mj_m2
from solarmet.models.radiation.mtclim import mtclim

DEFAULT_AWC_MM, DEFAULT_SNOW_KEPT = 200.0, 0.7


@dataclass(frozen=True)
class SoilWaterBudget:
    """The result of ``soil_water_budget``. Every array has one row for each day. Stores are at the end of the day.

    Attributes:
        layers_mm: plant-available water in each of four 30 cm layers, from the top down.
        water_pct: the water in all four layers, as a percentage of their capacity.
        settling: whether the soil water still depends on the water assumed at the start.
        snowpack_mm: snow water equivalent, including the meltwater that the pack holds.
        green_fraction: the green fraction of the cover, from 0 to 1.
        pet_mm: potential evapotranspiration.
        et_mm: actual evapotranspiration from the soil.
        sublimation_mm: snow lost to the air.
        blown_snow_mm: snowfall lost to the wind.
        runoff_mm: surface runoff.
        drainage_mm: water that leaves the bottom layer.
        surface_temp_c: the surface temperature, which decides whether meltwater meets frozen soil.
        soil_temp_5cm_c: soil temperature at a depth of 5 cm. The next three are for greater depths.
        frost_depth_cm: the depth of the bottom of the frozen soil: 0 if there is none, and at most 600.
    """

    layers_mm: Floats
    water_pct: Floats
    settling: Booleans
    snowpack_mm: Floats
    green_fraction: Floats
    pet_mm: Floats
    et_mm: Floats
    sublimation_mm: Floats
    blown_snow_mm: Floats
    runoff_mm: Floats
    drainage_mm: Floats
    surface_temp_c: Floats
    soil_temp_5cm_c: Floats
    soil_temp_20cm_c: Floats
    soil_temp_50cm_c: Floats
    soil_temp_100cm_c: Floats
    frost_depth_cm: Floats

    @classmethod
    def of(cls, simulation: Simulation, profile: SoilProfile) -> "SoilWaterBudget":
        return cls(
            layers_mm=simulation.soil.layers_mm,
            water_pct=100 * simulation.water_mm / simulation.awc_mm,
            settling=simulation.settling(),
            snowpack_mm=simulation.snowpack_mm,
            green_fraction=simulation.forcing.green_fraction,
            pet_mm=simulation.pet_mm,
            et_mm=simulation.soil.et_mm,
            sublimation_mm=simulation.snow.sublimation_mm,
            blown_snow_mm=simulation.blown_snow_mm,
            runoff_mm=simulation.soil.runoff_mm,
            drainage_mm=simulation.soil.drainage_mm,
            surface_temp_c=simulation.surface_temp_c,
            soil_temp_5cm_c=profile.at(5),
            soil_temp_20cm_c=profile.at(20),
            soil_temp_50cm_c=profile.at(50),
            soil_temp_100cm_c=profile.at(100),
            frost_depth_cm=profile.frost_depth_cm(),
        )


def soil_water_budget(
    dates: ArrayLike,
    temp_max_c: ArrayLike,
    temp_min_c: ArrayLike,
    precip_mm: ArrayLike,
    *,
    latitude: float,
    elevation_m: float = 0,
    ghi_mj_m2: ArrayLike | None = None,
    pet_mm: ArrayLike | None = None,
    cover: Cover = "grass",
    green_fraction: ArrayLike | None = None,
    awc_mm: float = DEFAULT_AWC_MM,
    snow_kept: float = DEFAULT_SNOW_KEPT,
    start_layers_mm: ArrayLike | None = None,
    start_snowpack_mm: float = 0,
    start_surface_temp_c: float = 0,
) -> SoilWaterBudget:
    """Simulate daily soil water, snow and soil temperature, after the Versatile Soil Moisture Budget.

    By default the potential evapotranspiration is Priestley-Taylor's, from Myers's radiation model. The budget's own
    snowpack then sets both the albedo and that model's snow correction. Amounts in mm are indicative: the budget
    follows the timing of measured soil water much better than its size.

    Args:
        dates: consecutive days.
        temp_max_c: daily maximum air temperature, °C.
        temp_min_c: daily minimum air temperature, °C.
        precip_mm: daily precipitation, mm.
        latitude: degrees, north positive. It also selects the hemisphere of the growing season.
        elevation_m: height above sea level, m.
        ghi_mj_m2: daily insolation on a horizontal surface, MJ/m², to use in place of Myers's model.
        pet_mm: daily potential evapotranspiration, mm, to use in place of Priestley-Taylor's.
        cover: "grass", "wheat" (spring wheat) or "fallow". Only grass has been validated.
        green_fraction: the green fraction on each day, from 0 to 1, to use in place of the cover's growing season.
        awc_mm: the available water capacity of the top 1.2 m of soil, mm. The four layers share it equally.
        snow_kept: the fraction of snowfall that does not blow away.
        start_layers_mm: the water in the four layers before the first day, mm. By default they are half full.
        start_snowpack_mm: the snow water equivalent before the first day, mm.
        start_surface_temp_c: the surface temperature on the two days before the first, °C.

    References:
        S. Myers, Modification of the Solar Radiation Model in Soil Moisture Calculations.
    """
    if cover not in get_args(Cover):
        raise InputError(f"cover must be one of {', '.join(get_args(Cover))}, not {cover}")
    if ghi_mj_m2 is not None and pet_mm is not None:
        raise InputError("give ghi_mj_m2 or pet_mm, not both")
    days = times(dates).astype("datetime64[D]")
    if days.ndim != 1 or not days.size or np.isnat(days[0]) or (np.diff(days.view(np.int64)) != 1).any():
        raise InputError("dates must be a series of consecutive days")

    def daily(name: str, values: ArrayLike, low: float, high: float) -> Floats:
        checked = within(name, values, low, high)
        if checked.ndim and checked.shape != days.shape:
            raise InputError(f"{name} must have one value for each of the {days.size} dates")
        return np.full(days.size, checked)

    high_c, low_c = daily("temp_max_c", temp_max_c, -100, 70), daily("temp_min_c", temp_min_c, -100, 70)
    if (high_c < low_c).any():
        raise InputError(f"temp_max_c is below temp_min_c on {days[np.argmax(high_c < low_c)]}")
    latitude = float(within("latitude", latitude, -90, 90))
    elevation_m = float(within("elevation_m", elevation_m, -500, 9000))
    awc_mm = float(within("awc_mm", awc_mm, 10, 1000))
    if start_layers_mm is None:
        start_layers_mm = Start.half_full(awc_mm).layers_mm
    start_mm = within("start_layers_mm", start_layers_mm, 0, awc_mm / LAYERS)
    if start_mm.shape != (LAYERS,):
        raise InputError(f"start_layers_mm must have one value for each of the {LAYERS} layers")

    weather = Weather(days, high_c, low_c, daily("precip_mm", precip_mm, 0, 5000))
    given_pet_mm = None if pet_mm is None else daily("pet_mm", pet_mm, 0, 100)
    given_mj_m2 = None if ghi_mj_m2 is None else daily("ghi_mj_m2", ghi_mj_m2, 0, 60)
    top_mj_m2 = top_of_atmosphere_mj_m2(days, latitude)
    myers = partial(mtclim, days, high_c, low_c, weather.precip_mm, latitude=latitude, elevation_m=elevation_m)

    def pet_model(snowpack_mm: Floats) -> Floats:
        if given_pet_mm is not None:
            return given_pet_mm
        mj_m2 = (
            myers(preset="myers", cap=True, snowpack_mm=snowpack_mm).ghi_mj_m2 if given_mj_m2 is None else given_mj_m2
        )
        return priestley_taylor_mm(mj_m2, top_mj_m2, high_c, low_c, albedo(snowpack_mm), elevation_m)

    if green_fraction is None:
        green_fraction = growing_season.green_fraction(days, high_c, low_c, latitude, cover)
    start = Start(
        start_mm,
        float(within("start_snowpack_mm", start_snowpack_mm, 0, 1e5)),
        float(within("start_surface_temp_c", start_surface_temp_c, -100, 70)),
    )
    green, kept = daily("green_fraction", green_fraction, 0, 1), float(within("snow_kept", snow_kept, 0, 1))
    simulation = Simulation.run(weather, pet_model, green, awc_mm, kept, start)
    return SoilWaterBudget.of(simulation, simulation.temperature_profile(annual_mean_c(days, weather.temp_mean_c)))
