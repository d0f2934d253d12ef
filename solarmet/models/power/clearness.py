"""A day's clearness, and how a panel's output changes with it.

Clearness is a day's insolation as a share of that under a very clear sky. It is varied on a logit scale, called
brightness here. On that scale a radiation model's errors are about the same size on dull and on bright days, and no
variation can make a day darker than night or much brighter than a clear sky.
"""

from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, Integers, floats
from solarmet.models.power.panel import Controller, Light
from solarmet.models.power.weather import DAYS_PER_YEAR, Weather

# Snow on the ground and the edges of clouds can make a day brighter than a clear one.
MOST_CLEARNESS = 1.15
DARKEST, BRIGHTEST = -4.5, 3.0
# The brightness of an ordinary cloudless day, whose clearness is 0.9. No day is made brighter than this.
CLOUDLESS = 1.3
# Lasting differences in brightness are quoted for a day with this mean clear-sky irradiance, as in December at 47° N.
USUAL_CLEAR_W_M2 = 80
LEAST_LOW_SUN_FACTOR, MOST_LOW_SUN_FACTOR = 0.7, 2.5
_LEVELS = np.linspace(DARKEST, BRIGHTEST, 16)
_NEGLIGIBLE_WH = 1e-6


def brightness(weather: Weather) -> Floats:
    """The brightness of each day of the record, from ``DARKEST`` to ``BRIGHTEST``."""
    clear_w_m2 = weather.clear_days_w_m2[weather.day_of_winter]
    share = weather.ghi_w_m2.reshape(-1, 24).mean(axis=1) / (MOST_CLEARNESS * clear_w_m2)
    share = np.clip(share, _logistic(DARKEST), _logistic(BRIGHTEST))
    return floats(np.log(share / (1 - share)))


def low_sun_factor(weather: Weather) -> Floats:
    """How much larger than usual a lasting difference in brightness is, on each of the year's 365 days.

    Both the differences between winters and the bias of a radiation model grow as the sun gets lower.
    """
    return floats(
        np.clip(np.sqrt(USUAL_CLEAR_W_M2 / weather.clear_days_w_m2), LEAST_LOW_SUN_FACTOR, MOST_LOW_SUN_FACTOR)
    )


@dataclass(frozen=True)
class DailyOutput:
    """One panel's daily output as a function of the date and the day's brightness.

    Attributes:
        log_wh: the logarithm of the output per rated watt, with a row for each level of brightness and a column for
            each day of the year from summer to summer.
    """

    log_wh: Floats

    @classmethod
    def of(cls, light: Light, tilt_deg: float, azimuth_deg: float, controller: Controller) -> "DailyOutput":
        """Run the panel model through a year at each level of brightness, with the site's own horizon."""
        rows = []
        for level in _LEVELS:
            year = light.first_year_under(MOST_CLEARNESS * _logistic(level) * light.weather.clear_year_w_m2)
            rows.append(year.wh_per_watt(tilt_deg, azimuth_deg, controller).reshape(DAYS_PER_YEAR, 24).sum(axis=1))
        # More light never gives less output, although the split into beam and diffuse can suggest it in deep shade.
        return cls(np.log(np.maximum.accumulate(rows, axis=0) + _NEGLIGIBLE_WH))

    def wh_per_watt(self, day: Integers, brightness: Floats) -> Floats:
        """The output [Wh per rated W] on days of the year (0 to 364) that have this brightness."""
        position = (np.clip(brightness, DARKEST, BRIGHTEST) - DARKEST) / (_LEVELS[1] - _LEVELS[0])
        below = np.minimum(position.astype(np.int64), _LEVELS.size - 2)
        lower, upper = self.log_wh[below, day], self.log_wh[below + 1, day]
        return floats(np.exp(lower + (position - below) * (upper - lower)))


def _logistic(value: float) -> float:
    return float(1 / (1 + np.exp(-value)))
