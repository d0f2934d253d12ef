"""What a panel or a small turbine delivers, hour by hour."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pvlib import irradiance, pvsystem, temperature

from solarmet.models.arrays import Floats, Times, day_of_year, floats, seconds
from solarmet.models.sun.position import solar_position

# PVWatts' standard module. The gain in the cold needs a controller that tracks the maximum power point.
POWER_PER_KELVIN = -0.0037
ANEMOMETER_HEIGHT_M = 10
WIND_SHEAR_EXPONENT = 1 / 7


@dataclass(frozen=True)
class Light:
    """Each hour's sunshine, split into beam and sky, and what else a panel's yield depends on."""

    zenith_deg: Floats
    azimuth_deg: Floats
    ghi_w_m2: Floats
    dni_w_m2: Floats
    dhi_w_m2: Floats
    above_w_m2: Floats
    albedo: Floats
    temp_c: Floats
    wind_m_s: Floats

    @classmethod
    def of(
        cls,
        start_utc: Times,
        ghi_w_m2: Floats,
        latitude: float,
        longitude: float,
        albedo: Floats,
        temp_c: Floats,
        wind_m_s: Floats,
    ) -> "Light":
        """Erbs's model splits the global radiation, so that measured and modelled hours are treated alike."""
        sun, days = solar_position(start_utc + seconds(1800), latitude, longitude), day_of_year(start_utc)
        parts = irradiance.erbs(ghi_w_m2, sun.zenith_deg, days)
        beam, sky, above = floats(parts["dni"]), floats(parts["dhi"]), floats(irradiance.get_extra_radiation(days))
        return cls(
            sun.zenith_deg, sun.azimuth_deg, ghi_w_m2, np.minimum(beam, above), sky, above, albedo, temp_c, wind_m_s
        )

    def yield_per_watt(self, tilt_deg: float, azimuth_deg: float, losses: float) -> Floats:
        """Wh for each watt of panel: Hay and Davies's sky, Faiman's cell temperature, and PVWatts."""
        on_panel = irradiance.get_total_irradiance(
            tilt_deg, azimuth_deg, self.zenith_deg, self.azimuth_deg, self.dni_w_m2, self.ghi_w_m2, self.dhi_w_m2,
            dni_extra=self.above_w_m2, albedo=self.albedo, model="haydavies",
        )["poa_global"]  # fmt: skip
        cell_c = temperature.faiman(on_panel, self.temp_c, self.wind_m_s)
        return floats(np.maximum(pvsystem.pvwatts_dc(on_panel, cell_c, 1, POWER_PER_KELVIN), 0) * (1 - losses))


def turbine_w(wind_m_s: Floats, curve_m_s: Sequence[float], curve_w: Sequence[float], hub_height_m: float) -> Floats:
    """Along the power curve, and nothing beyond either end of it. Icing is not modelled."""
    at_hub_m_s = wind_m_s * (hub_height_m / ANEMOMETER_HEIGHT_M) ** WIND_SHEAR_EXPONENT
    return floats(np.interp(at_hub_m_s, curve_m_s, curve_w, left=0, right=0))
