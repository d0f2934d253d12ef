"""The rule that decides whether a note is a warning or a caution.

A warning is for something that could change the reader's decision. Anything less is a caution.

- If the effect of a doubt can be worked out, it is a warning when it could change a result by 20 % or more.
- A gap in the weather is also a warning if it could leave the battery 5 % too small, because that risks an outage.
- If the effect cannot be worked out, as with a distant station or a wrong time zone, the doubt is a warning.
- Safety margins are intended, so they are a warning only when they multiply the battery by four or more.
- A risk of damage to the equipment is always a warning.
"""

import math
from typing import Literal

DECISIVE_RATIO = 1.2
DECISIVE_SHORTFALL = 1.05
DECISIVE_MARGIN = 4


def size_ratio(one: float, other: float) -> float:
    """How many times the larger of two sizes is the smaller. NaN stands for a size that no design reaches."""
    if one == other or (math.isnan(one) and math.isnan(other)):
        return 1.0
    if not (one > 0 and other > 0):
        return math.inf
    return max(one / other, other / one)


def level_for(ratio: float) -> Literal["caution", "warning"]:
    """The level of a note about something that could make a result ``ratio`` times larger or smaller."""
    return "warning" if ratio >= DECISIVE_RATIO else "caution"
