"""The horizon around a site, and the irradiance that it blocks."""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, Times, floats, seconds
from solarmet.models.sun.position import solar_position

SAMPLES_AN_HOUR = 6


@dataclass(frozen=True)
class Horizon:
    """Horizon elevations [degrees] at equal steps of azimuth, clockwise from north. One value applies all round."""

    heights_deg: tuple[float, ...] = (0.0,)

    @property
    def level(self) -> bool:
        return not any(self.heights_deg)

    def height_deg(self, azimuth_deg: Floats) -> Floats:
        """The horizon's elevation [degrees] at an azimuth [degrees clockwise from north]."""
        steps_deg = np.linspace(0, 360, len(self.heights_deg), endpoint=False)
        return floats(np.interp(azimuth_deg, steps_deg, self.heights_deg, period=360))

    def raised(self, by_deg: float) -> "Horizon":
        return Horizon(tuple(min(height + by_deg, 90) for height in self.heights_deg))

    def beam_share(self, start_utc: Times, latitude: float, longitude: float) -> Floats:
        """For each hour, the share of its sunlit time (0 to 1) when the sun is above this horizon.

        Args:
            start_utc: the start of each hour, in UTC.
            latitude: the site's latitude [degrees north].
            longitude: the site's longitude [degrees east].
        """
        if self.level:
            return np.ones(start_utc.size)
        up, seen = np.zeros(start_utc.size), np.zeros(start_utc.size)
        for sample in range(SAMPLES_AN_HOUR):
            sun = solar_position(start_utc + seconds(3600 * (sample + 0.5) / SAMPLES_AN_HOUR), latitude, longitude)
            up += sun.elevation_deg > 0
            seen += sun.elevation_deg > self.height_deg(sun.azimuth_deg)
        return seen / np.maximum(up, 1)

    def sky_share(self, tilt_deg: float, azimuth_deg: float) -> float:
        """The share (0 to 1) of isotropic diffuse irradiance on a plane that the horizon does not block.

        Args:
            tilt_deg: the plane's tilt from horizontal [degrees].
            azimuth_deg: the direction that the plane faces [degrees clockwise from north].
        """
        if self.level:
            return 1.0
        bearing_deg, step_deg = np.arange(1.0, 360, 2)[:, None], 0.5
        lower_edge_deg = np.arange(0, 90, step_deg)
        elevation, tilt = np.radians(lower_edge_deg + step_deg / 2), np.radians(tilt_deg)
        facing = np.cos(np.radians(bearing_deg - azimuth_deg))
        cos_incidence = np.sin(elevation) * np.cos(tilt) + np.cos(elevation) * np.sin(tilt) * facing
        light = np.maximum(cos_incidence, 0) * np.cos(elevation)
        hidden = np.clip((self.height_deg(bearing_deg) - lower_edge_deg) / step_deg, 0, 1)
        return float(1 - (light * hidden).sum() / light.sum())
