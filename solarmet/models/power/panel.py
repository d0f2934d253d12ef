"""The hourly output of a solar panel.

pvlib has the same models, and the tests compare these with it. They are implemented here because importing pvlib takes
longer than sizing a system on a typical year.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solarmet.models.arrays import Floats, day_of_year, floats, seconds
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.weather import HOURS_PER_YEAR, Weather, trailing_mean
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
# How far direct plus diffuse may differ from global: BSRN's limit for a low sun, with a floor for sensor offsets.
CLOSURE_SHARE, CLOSURE_W_M2 = 0.15, 20


@dataclass(frozen=True)
class Light:
    """The hourly irradiance at the site, split into its direct and diffuse components.

    Attributes:
        weather: the weather that it is calculated from.
        horizon: the site's horizon.
        zenith_deg: the solar zenith angle in the middle of the hour [degrees].
        azimuth_deg: the solar azimuth in the middle of the hour [degrees clockwise from north].
        dni_w_m2: direct normal irradiance [W/m²].
        dhi_w_m2: diffuse horizontal irradiance [W/m²].
        dni_extra_w_m2: extraterrestrial normal irradiance [W/m²].
        albedo: the ground's reflectance, from 0 to 1.
        beam_share: the share of the hour's sunlit time when the sun is above the horizon.
    """

    weather: Weather
    horizon: Horizon
    zenith_deg: Floats
    azimuth_deg: Floats
    dni_w_m2: Floats
    dhi_w_m2: Floats
    dni_extra_w_m2: Floats
    albedo: Floats
    beam_share: Floats

    @classmethod
    def of(cls, weather: Weather, horizon: Horizon, bare_albedo: float, snow_albedo: float) -> "Light":
        """Split the weather's irradiance. Measured components and albedo are used in the hours that have them.

        Args:
            weather: the hourly weather.
            horizon: the site's horizon.
            bare_albedo: the reflectance of ground without snow, from 0 to 1.
            snow_albedo: the reflectance of snow-covered ground, from 0 to 1.
        """
        sun = solar_position(weather.start_utc + seconds(1800), weather.latitude, weather.longitude)
        dni_extra_w_m2 = extraterrestrial_w_m2(floats(day_of_year(weather.start_utc)))
        dni_w_m2, dhi_w_m2 = direct_and_diffuse_w_m2(weather, sun.zenith_deg, dni_extra_w_m2)

        snow = snow_cover(trailing_mean(weather.temp_c, SNOW_MEMORY_HOURS))
        albedo = bare_albedo + snow * (snow_albedo - bare_albedo)
        if weather.albedo is not None:
            albedo = np.where(np.isnan(weather.albedo), albedo, weather.albedo)
        return cls(
            weather=weather,
            horizon=horizon,
            zenith_deg=sun.zenith_deg,
            azimuth_deg=sun.azimuth_deg,
            dni_w_m2=np.clip(dni_w_m2, 0, dni_extra_w_m2),
            dhi_w_m2=np.maximum(dhi_w_m2, 0),
            dni_extra_w_m2=dni_extra_w_m2,
            albedo=albedo,
            beam_share=horizon.beam_share(weather.start_utc, weather.latitude, weather.longitude),
        )

    def first_year_under(self, ghi_w_m2: Floats) -> "Light":
        """The first 365 days, with another global horizontal irradiance [W/m²] in each of their hours."""
        year = slice(HOURS_PER_YEAR)
        zenith_deg, dni_extra_w_m2 = self.zenith_deg[year], self.dni_extra_w_m2[year]
        dni_w_m2, dhi_w_m2 = erbs(ghi_w_m2, zenith_deg, dni_extra_w_m2)
        return replace(
            self,
            weather=replace(self.weather.during(year), ghi_w_m2=ghi_w_m2),
            zenith_deg=zenith_deg,
            azimuth_deg=self.azimuth_deg[year],
            dni_w_m2=np.minimum(dni_w_m2, dni_extra_w_m2),
            dhi_w_m2=dhi_w_m2,
            dni_extra_w_m2=dni_extra_w_m2,
            albedo=self.albedo[year],
            beam_share=self.beam_share[year],
        )

    def on_plane_w_m2(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        """The plane-of-array irradiance [W/m²], by the Hay-Davies model.

        It is the sum of direct, circumsolar, isotropic diffuse and ground-reflected irradiance. The horizon blocks the
        first two while the sun is behind it, and its share of the third. The ground reflects only what is not blocked.

        Args:
            tilt_deg: the panel's tilt from horizontal [degrees].
            azimuth_deg: the direction that the panel faces [degrees clockwise from north].

        References:
            Hay and Davies (1980), as in ``pvlib.irradiance.haydavies``.
        """
        zenith, tilt = np.radians(self.zenith_deg), np.radians(tilt_deg)
        cos_zenith, facing = np.cos(zenith), np.cos(np.radians(self.azimuth_deg - azimuth_deg))
        cos_incidence = np.maximum(cos_zenith * np.cos(tilt) + np.sin(zenith) * np.sin(tilt) * facing, 0)
        circumsolar_w_m2 = self.dhi_w_m2 * self.dni_w_m2 / self.dni_extra_w_m2
        isotropic_w_m2 = self.dhi_w_m2 - circumsolar_w_m2

        toward_sun_w_m2 = self.dni_w_m2 + circumsolar_w_m2 / np.maximum(cos_zenith, 0.01745)
        from_sun_w_m2 = self.beam_share * toward_sun_w_m2 * cos_incidence
        from_sky_w_m2 = self.horizon.sky_share(tilt_deg, azimuth_deg) * isotropic_w_m2 * (1 + np.cos(tilt)) / 2

        hidden_sun_w_m2 = (1 - self.beam_share) * (self.dni_w_m2 * np.maximum(cos_zenith, 0) + circumsolar_w_m2)
        hidden_sky_w_m2 = (1 - self.horizon.sky_share(0, 0)) * isotropic_w_m2
        on_ground_w_m2 = np.maximum(self.weather.ghi_w_m2 - hidden_sun_w_m2 - hidden_sky_w_m2, 0)
        return floats(from_sun_w_m2 + from_sky_w_m2 + self.albedo * on_ground_w_m2 * (1 - np.cos(tilt)) / 2)

    def wh_per_watt(self, tilt_deg: float, azimuth_deg: float, controller: Controller) -> Floats:
        """The panel's DC energy in each hour [Wh per rated W], by the PVWatts model at Faiman's cell temperature.

        Args:
            tilt_deg: the panel's tilt from horizontal [degrees].
            azimuth_deg: the direction that the panel faces [degrees clockwise from north].
            controller: "mppt" or "pwm". Only an MPPT controller gains from the higher voltage of a cold panel.

        References:
            Dobos (2014), PVWatts Version 5 Manual, as in ``pvlib.pvsystem.pvwatts_dc``.
            Faiman (2008), as in ``pvlib.temperature.faiman``.
        """
        on_plane_w_m2 = self.on_plane_w_m2(tilt_deg, azimuth_deg)
        cell_c = self.weather.temp_c + on_plane_w_m2 / (STILL_AIR_COOLING + WIND_COOLING * self.weather.wind_m_s)
        share = 1 + POWER_PER_KELVIN * (cell_c - 25)
        if controller == "pwm":
            share = np.minimum(share, PWM_VOLTAGE_SHARE * (1 + CURRENT_PER_KELVIN * (cell_c - 25)))
        return floats(np.maximum(on_plane_w_m2 / 1000 * share, 0))


def extraterrestrial_w_m2(day: Floats) -> Floats:
    """The normal irradiance at the top of the atmosphere [W/m²].

    Args:
        day: the day of the year, where 1 is 1 January.

    References:
        Spencer (1971), as in ``pvlib.irradiance.get_extra_radiation``.
    """
    angle = 2 * np.pi * (day - 1) / 365
    first_harmonic = 0.034221 * np.cos(angle) + 0.00128 * np.sin(angle)
    second_harmonic = 0.000719 * np.cos(2 * angle) + 0.000077 * np.sin(2 * angle)
    return floats(1366.1 * (1.00011 + first_harmonic + second_harmonic))


def direct_and_diffuse_w_m2(weather: Weather, zenith_deg: Floats, dni_extra_w_m2: Floats) -> tuple[Floats, Floats]:
    """The direct normal and diffuse horizontal irradiance [W/m²].

    Measurements are used in the hours when they add up to the global irradiance, and if only one component is measured
    it gives the other. The other hours use the Erbs model.

    Args:
        weather: the hourly weather.
        zenith_deg: the solar zenith angle [degrees].
        dni_extra_w_m2: extraterrestrial normal irradiance [W/m²].
    """
    ghi_w_m2, cos_zenith = weather.ghi_w_m2, np.maximum(np.cos(np.radians(zenith_deg)), 0)
    split_dni_w_m2, split_dhi_w_m2 = erbs(ghi_w_m2, zenith_deg, dni_extra_w_m2)
    unknown = np.full(ghi_w_m2.size, np.nan)
    dni_w_m2 = unknown if weather.dni_w_m2 is None else weather.dni_w_m2
    dhi_w_m2 = unknown if weather.dhi_w_m2 is None else weather.dhi_w_m2
    dhi_w_m2 = np.where(np.isnan(dhi_w_m2), np.maximum(ghi_w_m2 - dni_w_m2 * cos_zenith, 0), dhi_w_m2)
    high_cos_zenith = np.where(zenith_deg <= LOWEST_BEAM_ZENITH_DEG, cos_zenith, np.nan)
    dni_w_m2 = np.where(np.isnan(dni_w_m2), (ghi_w_m2 - dhi_w_m2) / high_cos_zenith, dni_w_m2)

    # The components do not add up if the tracker has lost the sun or a dome is frosted.
    adds_up = np.abs(dni_w_m2 * cos_zenith + dhi_w_m2 - ghi_w_m2) <= np.maximum(CLOSURE_SHARE * ghi_w_m2, CLOSURE_W_M2)
    return np.where(adds_up, dni_w_m2, split_dni_w_m2), np.where(adds_up, dhi_w_m2, split_dhi_w_m2)


def erbs(ghi_w_m2: Floats, zenith_deg: Floats, dni_extra_w_m2: Floats) -> tuple[Floats, Floats]:
    """Estimate the direct normal and diffuse horizontal irradiance [W/m²] from the global, by the Erbs model.

    There is no direct irradiance when the sun is less than 3° high.

    Args:
        ghi_w_m2: global horizontal irradiance [W/m²].
        zenith_deg: the solar zenith angle [degrees].
        dni_extra_w_m2: extraterrestrial normal irradiance [W/m²].

    References:
        Erbs, Klein and Duffie (1982), as in ``pvlib.irradiance.erbs``.
    """
    cos_zenith = np.cos(np.radians(zenith_deg))
    clearness = np.clip(ghi_w_m2 / (dni_extra_w_m2 * np.maximum(cos_zenith, 0.065)), 0, 1)
    partly_clear = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    diffuse_share = np.select(
        [zenith_deg > LOWEST_BEAM_ZENITH_DEG, clearness <= 0.22, clearness <= 0.8],
        [1, 1 - 0.09 * clearness, partly_clear],
        0.165,
    )
    dhi_w_m2 = diffuse_share * ghi_w_m2
    return (ghi_w_m2 - dhi_w_m2) / np.maximum(cos_zenith, 0.05), dhi_w_m2
