"""What a watt of panel delivers, hour by hour.

These are the models of pvlib, and are tested against it. They are written out here because loading pvlib takes
longer than the rest of a typical year's sizing.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solarmet.models.arrays import Floats, day_of_year, floats, seconds
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.weather import Weather, trailing_mean
from solarmet.models.radiation.all_sky import snow_cover
from solarmet.models.sun.position import solar_position

Controller = Literal["mppt", "pwm"]

# PVWatts' standard module.
POWER_PER_KELVIN = -0.0037
# A PWM controller holds a 17.5 V module at the battery's 13.5 V, where only its current counts.
PWM_VOLTAGE_SHARE = 13.5 / 17.5
CURRENT_PER_KELVIN = 0.0005
# Faiman's heat loss of a module in still air, W/m²K, and its growth with each m/s of wind.
STILL_AIR_COOLING, WIND_COOLING = 25.0, 6.84
SNOW_MEMORY_HOURS = 240
LOWEST_BEAM_ZENITH_DEG = 87
# BSRN's limit on beam plus sky against global under a low sun, and room for the offsets when it is lower still.
CLOSURE_SHARE, CLOSURE_W_M2 = 0.15, 20


@dataclass(frozen=True)
class Light:
    """Each hour's sunshine at the site, split into beam and sky."""

    weather: Weather
    horizon: Horizon
    zenith_deg: Floats
    azimuth_deg: Floats
    dni_w_m2: Floats
    dhi_w_m2: Floats
    above_w_m2: Floats
    albedo: Floats
    beam_share: Floats

    @classmethod
    def of(cls, weather: Weather, horizon: Horizon, bare_albedo: float, snow_albedo: float) -> "Light":
        """Measured beam, sky and albedo are used in the hours that have them."""
        sun = solar_position(weather.start_utc + seconds(1800), weather.latitude, weather.longitude)
        above_w_m2 = above_the_air_w_m2(floats(day_of_year(weather.start_utc)))
        dni_w_m2, dhi_w_m2 = beam_and_sky_w_m2(weather, sun.zenith_deg, above_w_m2)

        snow = snow_cover(trailing_mean(weather.temp_c, SNOW_MEMORY_HOURS))
        albedo = bare_albedo + snow * (snow_albedo - bare_albedo)
        if weather.albedo is not None:
            albedo = np.where(np.isnan(weather.albedo), albedo, weather.albedo)
        return cls(
            weather=weather,
            horizon=horizon,
            zenith_deg=sun.zenith_deg,
            azimuth_deg=sun.azimuth_deg,
            dni_w_m2=np.clip(dni_w_m2, 0, above_w_m2),
            dhi_w_m2=np.maximum(dhi_w_m2, 0),
            above_w_m2=above_w_m2,
            albedo=albedo,
            beam_share=horizon.beam_share(weather.start_utc, weather.latitude, weather.longitude),
        )

    def on_plane_w_m2(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        """Hay and Davies (1980): the beam, the bright sky around the sun, the rest of the sky, and the ground.

        The skyline hides the first two while the sun is behind it, and its share of the third. The ground is lit
        by what is left.
        """
        zenith, tilt = np.radians(self.zenith_deg), np.radians(tilt_deg)
        cos_zenith, facing = np.cos(zenith), np.cos(np.radians(self.azimuth_deg - azimuth_deg))
        cos_incidence = np.maximum(cos_zenith * np.cos(tilt) + np.sin(zenith) * np.sin(tilt) * facing, 0)
        around_sun_w_m2 = self.dhi_w_m2 * self.dni_w_m2 / self.above_w_m2
        even_sky_w_m2 = self.dhi_w_m2 - around_sun_w_m2

        toward_sun_w_m2 = self.dni_w_m2 + around_sun_w_m2 / np.maximum(cos_zenith, 0.01745)
        from_sun_w_m2 = self.beam_share * toward_sun_w_m2 * cos_incidence
        from_sky_w_m2 = self.horizon.sky_share(tilt_deg, azimuth_deg) * even_sky_w_m2 * (1 + np.cos(tilt)) / 2

        hidden_sun_w_m2 = (1 - self.beam_share) * (self.dni_w_m2 * np.maximum(cos_zenith, 0) + around_sun_w_m2)
        hidden_sky_w_m2 = (1 - self.horizon.sky_share(0, 0)) * even_sky_w_m2
        on_ground_w_m2 = np.maximum(self.weather.ghi_w_m2 - hidden_sun_w_m2 - hidden_sky_w_m2, 0)
        return floats(from_sun_w_m2 + from_sky_w_m2 + self.albedo * on_ground_w_m2 * (1 - np.cos(tilt)) / 2)

    def wh_per_watt(self, tilt_deg: float, azimuth_deg: float, controller: Controller) -> Floats:
        """PVWatts, at Faiman's (2008) cell temperature. Only a controller that tracks the power gains from the cold."""
        on_plane_w_m2 = self.on_plane_w_m2(tilt_deg, azimuth_deg)
        cell_c = self.weather.temp_c + on_plane_w_m2 / (STILL_AIR_COOLING + WIND_COOLING * self.weather.wind_m_s)
        share = 1 + POWER_PER_KELVIN * (cell_c - 25)
        if controller == "pwm":
            share = np.minimum(share, PWM_VOLTAGE_SHARE * (1 + CURRENT_PER_KELVIN * (cell_c - 25)))
        return floats(np.maximum(on_plane_w_m2 / 1000 * share, 0))


def above_the_air_w_m2(day: Floats) -> Floats:
    """The beam at the top of the atmosphere on a day of the year, by Spencer's (1971) series."""
    angle = 2 * np.pi * (day - 1) / 365
    first_harmonic = 0.034221 * np.cos(angle) + 0.00128 * np.sin(angle)
    second_harmonic = 0.000719 * np.cos(2 * angle) + 0.000077 * np.sin(2 * angle)
    return floats(1366.1 * (1.00011 + first_harmonic + second_harmonic))


def beam_and_sky_w_m2(weather: Weather, zenith_deg: Floats, above_w_m2: Floats) -> tuple[Floats, Floats]:
    """As measured, in the hours when they add up to the global radiation. Either one gives the other."""
    ghi_w_m2, cos_zenith = weather.ghi_w_m2, np.maximum(np.cos(np.radians(zenith_deg)), 0)
    split_dni_w_m2, split_dhi_w_m2 = erbs(ghi_w_m2, zenith_deg, above_w_m2)
    unknown = np.full(ghi_w_m2.size, np.nan)
    dni_w_m2 = unknown if weather.dni_w_m2 is None else weather.dni_w_m2
    dhi_w_m2 = unknown if weather.dhi_w_m2 is None else weather.dhi_w_m2
    dhi_w_m2 = np.where(np.isnan(dhi_w_m2), np.maximum(ghi_w_m2 - dni_w_m2 * cos_zenith, 0), dhi_w_m2)
    high_cos_zenith = np.where(zenith_deg <= LOWEST_BEAM_ZENITH_DEG, cos_zenith, np.nan)
    dni_w_m2 = np.where(np.isnan(dni_w_m2), (ghi_w_m2 - dhi_w_m2) / high_cos_zenith, dni_w_m2)

    # A tracker that has lost the sun, or a frosted dome, shows as a sum that does not close.
    adds_up = np.abs(dni_w_m2 * cos_zenith + dhi_w_m2 - ghi_w_m2) <= np.maximum(CLOSURE_SHARE * ghi_w_m2, CLOSURE_W_M2)
    return np.where(adds_up, dni_w_m2, split_dni_w_m2), np.where(adds_up, dhi_w_m2, split_dhi_w_m2)


def erbs(ghi_w_m2: Floats, zenith_deg: Floats, above_w_m2: Floats) -> tuple[Floats, Floats]:
    """Beam and sky from global radiation, by Erbs, Klein and Duffie (1982). A sun under 3° gives no beam."""
    cos_zenith = np.cos(np.radians(zenith_deg))
    clearness = np.clip(ghi_w_m2 / (above_w_m2 * np.maximum(cos_zenith, 0.065)), 0, 1)
    partly_clear = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    diffuse_share = np.select(
        [zenith_deg > LOWEST_BEAM_ZENITH_DEG, clearness <= 0.22, clearness <= 0.8],
        [1, 1 - 0.09 * clearness, partly_clear],
        0.165,
    )
    dhi_w_m2 = diffuse_share * ghi_w_m2
    return (ghi_w_m2 - dhi_w_m2) / np.maximum(cos_zenith, 0.05), dhi_w_m2
