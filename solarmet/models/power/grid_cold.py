"""The safety margin for gridded temperatures, which are too warm in severe cold.

At the South Pole, NASA POWER's daily minima are 5.6 °C too warm on the coldest days, and those days set the battery's
size. The error has been measured only there, so its growth with the cold is a judgement (docs/methods/gridded-data.md).
"""

import numpy as np

from solarmet.models.arrays import Floats, floats

# The margin rises from zero at 0 °C to MOST_K at DEEP_COLD_C, and is constant below that.
MOST_K, DEEP_COLD_C = 6.0, -30.0


def colder_k(modelled_c: Floats) -> Floats:
    """How much colder the air may really be [K] than a gridded temperature [°C]."""
    return floats(np.interp(modelled_c, (DEEP_COLD_C, 0), (MOST_K, 0)))
