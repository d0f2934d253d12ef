"""How much colder than a grid says the air may be.

At the South Pole, NASA POWER's lows are 5.6 °C too warm on the coldest days, and those days set the battery. The
error has been measured only there, so how it grows with the cold is a judgement (docs/methods.md).
"""

import numpy as np

from solarmet.models.arrays import Floats, floats

# Nothing at freezing, and all of it from that temperature down.
MOST_K, DEEP_COLD_C = 6.0, -30.0


def colder_k(modelled_c: Floats) -> Floats:
    return floats(np.interp(modelled_c, (DEEP_COLD_C, 0), (MOST_K, 0)))
