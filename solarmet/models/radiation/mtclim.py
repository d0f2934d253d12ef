"""MT-CLIM 4.3, which estimates daily insolation and humidity from temperature and precipitation."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solarmet.errors import InputError
from solarmet.models.arrays import Booleans, Floats, Integers, floats, never_negative_total, times, within
from solarmet.models.radiation.mtclim_geometry import Terrain, relative_pressure, year_of_sun

WET_DAY_FACTOR = 0.75
TERRAIN_ALBEDO = 0.6
SNOW_AT_OR_BELOW_C = -6
ARID_FROM = 2.5


@dataclass(frozen=True)
class Preset:
    """The choices in which Myers's version of the model differs from the original."""

    estimates_dew_point: bool
    snow_kept: float
    estimates_initial_snow: bool


PRESETS = {
    "original": Preset(estimates_dew_point=True, snow_kept=1.0, estimates_initial_snow=True),
    # Myers carries the snowpack from year to year, so he does not estimate its initial depth.
    "myers": Preset(estimates_dew_point=False, snow_kept=0.7, estimates_initial_snow=False),
}


@dataclass(frozen=True)
class Mtclim:
    """MT-CLIM's results. Each attribute has one value for each day.

    Attributes:
        ghi_mj_m2: the insolation on the ground, which is on the slope if there is one. It is the sum of the next three.
        direct_mj_m2, diffuse_mj_m2: its direct and diffuse parts.
        snow_correction_mj_m2: the insolation that is added by reflections between snow and the sky.
        capped: whether the insolation was limited to its value at the top of the atmosphere.
        day_length_s: the time from sunrise to sunset.
        dew_point_c, vapour_pressure_kpa: the humidity that the model used or estimated.
        snowpack_mm: the snow water equivalent.
        pet_mm: potential evapotranspiration. It ignores longwave loss, and serves only as a measure of aridity.
    """

    ghi_mj_m2: Floats
    direct_mj_m2: Floats
    diffuse_mj_m2: Floats
    snow_correction_mj_m2: Floats
    capped: Booleans
    day_length_s: Floats
    dew_point_c: Floats
    vapour_pressure_kpa: Floats
    snowpack_mm: Floats
    pet_mm: Floats


def mtclim(
    dates: ArrayLike,
    temp_max_c: ArrayLike,
    temp_min_c: ArrayLike,
    precip_mm: ArrayLike,
    *,
    latitude: float,
    elevation_m: float = 0,
    b0: float = 0.013,
    slope_deg: float = 0,
    aspect_deg: float = 0,
    horizon_east_deg: float = 0,
    horizon_west_deg: float = 0,
    dew_point_c: ArrayLike | None = None,
    station_elevation_m: float | None = None,
    lapse_c_per_km: tuple[float, float] = (-6, -3),
    precip_ratio: float = 1,
    preset: Literal["original", "myers"] = "original",
    cap: bool = False,
    snowpack_mm: ArrayLike | None = None,
) -> Mtclim:
    """Estimate daily insolation and humidity from a station's temperature and precipitation, with MT-CLIM 4.3.

    The atmosphere's transmittance is (τ₀ − 6.1×10⁻⁵ e)(1 − 0.9 exp(−B ΔT^1.5)), multiplied by 0.75 on a wet day. τ₀ is
    the transmittance of a dry, clear sky, e is the vapour pressure in Pa, ΔT is the day's temperature range in °C, and
    B = b0 + 0.201 exp(−0.185 × the 30-day mean of ΔT). Each day's result depends on the whole record that is given.

    Args:
        dates: consecutive days. The three series that follow must have no gaps.
        temp_max_c: each day's maximum temperature at the station, in °C.
        temp_min_c: each day's minimum temperature, in °C.
        precip_mm: each day's precipitation, in mm.
        latitude: degrees, north positive.
        elevation_m: the site's height above sea level, in m.
        b0: a dimensionless constant. MT-CLIM 4.3 uses 0.013. MetSim and VIC use 0.031, which gives 7 to 18 % more
            insolation.
        slope_deg: the slope of the ground, in degrees.
        aspect_deg: the direction that the slope faces, in degrees clockwise from north.
        horizon_east_deg: the elevation angle of the eastern horizon, in degrees.
        horizon_west_deg: the elevation angle of the western horizon, in degrees.
        dew_point_c: measured dew points in °C, to use in place of the model's estimate.
        station_elevation_m: the station's height in m, if it differs from the site's.
        lapse_c_per_km: the change with height of the maximum and of the minimum temperature, in °C/km.
        precip_ratio: the site's precipitation divided by the station's.
        preset: "original", or "myers", which uses the minimum temperature as the dew point and keeps 0.7 of the
            snowfall.
        cap: whether to limit insolation to its value at the top of the atmosphere. In the Arctic, the correction for
            snow can exceed it.
        snowpack_mm: each day's snow water equivalent in mm, to use in place of the model's own snowpack.

    Returns:
        An ``Mtclim`` with each day's insolation ``ghi_mj_m2`` in MJ/m², its components, and the humidity.

    References:
        Thornton and Running (1999).
        Thornton, Hasenauer and White (2000), Simultaneous estimation of daily solar radiation and humidity from
        observed temperature and precipitation: an application over complex terrain in Austria.
        S. Myers, Modification of the Solar Radiation Model in Soil Moisture Calculations.
    """
    if preset not in PRESETS:
        raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {preset}")
    day, station_max_c, station_min_c, station_cm = _checked_record(dates, temp_max_c, temp_min_c, precip_mm)
    terrain = Terrain(
        float(within("slope_deg", slope_deg, 0, 180)),
        float(within("aspect_deg", aspect_deg, 0, 360)),
        *map(float, within("a horizon", [horizon_east_deg, horizon_west_deg], 0, 180)),
    )
    year = year_of_sun(
        float(within("latitude", latitude, -90, 90)), float(within("elevation_m", elevation_m, -500, 9000)), terrain
    )
    row = np.minimum(day, 365) - 1
    day_length_s, dry_transmittance = year.day_length_s[row], year.dry_transmittance[row]
    level_j_m2, slope_j_m2 = year.level_j_m2[row], year.slope_j_m2[row]

    rise_km = 0 if station_elevation_m is None else (elevation_m - station_elevation_m) / 1000
    max_c, min_c = station_max_c + lapse_c_per_km[0] * rise_km, station_min_c + lapse_c_per_km[1] * rise_km
    precip_cm, range_c = station_cm * within("precip_ratio", precip_ratio, 0, 100), station_max_c - station_min_c
    cloud_factor = _cloud_factor(range_c, station_cm > 0, float(within("b0", b0, 0, 1)))
    if snowpack_mm is None:
        pack_cm = _snowpack_cm(day, min_c, precip_cm, PRESETS[preset])
    elif np.shape(snowpack_mm) == day.shape:
        pack_cm = within("snowpack_mm", snowpack_mm, 0, 1e7) / 10
    else:
        raise InputError("snowpack_mm must have one value for each date")
    snow_j_m2 = (pack_cm > 0) * np.minimum(100 * day_length_s, 1e6 * (1.32 + 0.096 * pack_cm))
    sky_and_terrain = terrain.visible_sky + TERRAIN_ALBEDO * (1 - terrain.visible_sky)

    def radiation_j_m2(dew_c: Floats) -> tuple[Floats, Floats]:
        # The original program has no lower limit here, and gives negative radiation under a very low sun.
        transmittance = np.maximum(dry_transmittance - 6.1e-5 * _saturation_pa(dew_c), 0) * cloud_factor
        diffuse_share = transmittance * np.clip(1.25 * (1 - transmittance), 0, 1)
        return (transmittance - diffuse_share) * slope_j_m2, diffuse_share * sky_and_terrain * level_j_m2

    dew_c = min_c if dew_point_c is None else np.broadcast_to(within("dew_point_c", dew_point_c, -100, 60), min_c.shape)
    direct, diffuse = radiation_j_m2(dew_c)
    cm_per_j_m2 = _evaporation_cm_per_j_m2(0.725 * max_c + 0.275 * min_c, elevation_m)
    pet_cm = cm_per_j_m2 * (direct + diffuse + snow_j_m2)
    arid = 365.25 * pet_cm.mean() >= ARID_FROM * (365.25 * precip_cm.mean() or 1)
    if arid and dew_point_c is None and PRESETS[preset].estimates_dew_point:
        yearly_cm = _effective_yearly_precip_cm(day, precip_cm)
        direct, diffuse = radiation_j_m2(_arid_dew_point_c(min_c, range_c, pet_cm / yearly_cm))
        pet_cm = cm_per_j_m2 * (direct + diffuse + snow_j_m2)
        dew_c = _arid_dew_point_c(min_c, range_c, pet_cm / yearly_cm)

    excess = np.maximum(direct + diffuse + snow_j_m2 - np.maximum(level_j_m2, slope_j_m2), 0) * cap
    return Mtclim(
        ghi_mj_m2=np.maximum(direct + diffuse + snow_j_m2 - excess, 0) / 1e6,
        direct_mj_m2=direct / 1e6,
        diffuse_mj_m2=diffuse / 1e6,
        snow_correction_mj_m2=(snow_j_m2 - excess) / 1e6,
        capped=excess > 0,
        day_length_s=day_length_s,
        dew_point_c=dew_c,
        vapour_pressure_kpa=_saturation_pa(dew_c) / 1000,
        snowpack_mm=10 * pack_cm,
        pet_mm=10 * pet_cm,
    )


def _checked_record(
    dates: ArrayLike, temp_max_c: ArrayLike, temp_min_c: ArrayLike, precip_mm: ArrayLike
) -> tuple[Integers, Floats, Floats, Floats]:
    days = times(dates).astype("datetime64[D]")
    max_c, min_c = within("temp_max_c", temp_max_c, -100, 70), within("temp_min_c", temp_min_c, -100, 70)
    precip_cm = within("precip_mm", precip_mm, 0, 5000) / 10
    if days.ndim != 1 or not days.size or not days.shape == max_c.shape == min_c.shape == precip_cm.shape:
        raise InputError("dates, temperatures and precipitation must be series of the same length")
    broken = np.diff(days.view(np.int64)) != 1
    if broken.any() or np.isnat(days[0]):
        raise InputError(
            f"the dates must be consecutive days, but break after {days[np.argmax(broken) if broken.any() else 0]}"
        )
    if (max_c < min_c).any():
        raise InputError(f"the highest temperature is below the lowest on {days[np.argmax(max_c < min_c)]}")
    return _days_of_year(days[0], days.size), max_c, min_c, precip_cm


def _days_of_year(first: np.datetime64, count: int) -> Integers:
    """The day of the year for consecutive days. Counting is far faster than converting each date."""
    new_years = np.arange(first.astype("datetime64[Y]"), (first + count).astype("datetime64[Y]") + 2)
    starts = (new_years.astype("datetime64[D]") - first).astype(np.int64)
    return np.asarray(np.arange(1, count + 1) - np.repeat(starts[:-1], np.diff(np.clip(starts, 0, count))), np.int64)


def _saturation_pa(temp_c: Floats) -> Floats:
    return 610.7 * np.exp(17.38 * temp_c / (239 + temp_c))


def _running_mean(values: Floats, length: int) -> Floats:
    """The mean of each full window."""
    totals = np.concatenate([[0], np.cumsum(values)])
    return floats((totals[length:] - totals[:-length]) / length)


def _cloud_factor(range_c: Floats, wet: Booleans, b0: float) -> Floats:
    """The fraction of the clear-sky transmittance that remains on each day, from its temperature range and rain."""
    smoothed = _running_mean(range_c, min(30, range_c.size))
    b = b0 + 0.201 * np.exp(-0.185 * np.concatenate([np.full(range_c.size - smoothed.size, smoothed[0]), smoothed]))
    return floats((1 - 0.9 * np.exp(-b * range_c * np.sqrt(range_c))) * (1 - (1 - WET_DAY_FACTOR) * wet))


def _snowpack_cm(day: Integers, min_c: Floats, precip_cm: Floats, preset: Preset) -> Floats:
    change_cm = np.where(
        min_c <= SNOW_AT_OR_BELOW_C, preset.snow_kept * precip_cm, -0.042 * (min_c - SNOW_AT_OR_BELOW_C)
    )
    pack_cm = never_negative_total(change_cm)
    anniversaries = pack_cm[1:][(day[1:] == day[0]) | (day[1:] == (day[0] - 1 or 365))]
    if preset.estimates_initial_snow and anniversaries.any():
        return never_negative_total(change_cm, start=float(anniversaries.mean()))
    return pack_cm


def _evaporation_cm_per_j_m2(daytime_c: Floats, elevation_m: float) -> Floats:
    """The Priestley-Taylor evaporation for each unit of insolation, taking net radiation as 0.72 of it."""
    latent_j_kg = 2.5023e6 - 2430.54 * daytime_c
    psychrometric = 1010 * 101325 * relative_pressure(elevation_m) / (0.62196351 * latent_j_kg)
    slope = (_saturation_pa(daytime_c + 0.2) - _saturation_pa(daytime_c - 0.2)) / 0.4
    return 0.126 * 0.72 * slope / ((slope + psychrometric) * latent_j_kg)


def _effective_yearly_precip_cm(day: Integers, precip_cm: Floats) -> Floats:
    """The annual rate over the 90 days before each day. A record of whole years wraps round from its end."""
    if precip_cm.size < 90:
        return np.full(precip_cm.size, max(8, 365.25 * precip_cm.mean()))
    wraps_round = day[-1] == day[0] - 1 or (day[0] == 1 and day[-1] >= 365)
    before = precip_cm[-90:] if wraps_round else precip_cm[:90]
    return np.maximum(8, 365.25 * _running_mean(np.concatenate([before, precip_cm[:-1]]), 90))


def _arid_dew_point_c(min_c: Floats, range_c: Floats, dryness: Floats) -> Floats:
    """The dew point in a dry climate, by the formula of Kimball, Running and Nemani (1997)."""
    curve = 1.003 + dryness * (-1.444 + dryness * (12.312 - 32.766 * dryness))
    return (min_c + 273.15) * (-0.127 + 1.121 * curve + 0.0006 * range_c) - 273.15
