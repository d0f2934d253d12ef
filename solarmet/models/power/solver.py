"""The smallest battery that will do.

A gauge says how many Wh a battery of some capacity has to spare, and ``smallest_wh`` finds where that is zero.
One gauge runs the simulator. The other is a closed form for serving the whole load, which is tested against it.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from solarmet.models.arrays import Floats
from solarmet.models.power.simulator import ROUNDING_WH, Conditions, Simulator

# Negative if the battery is too small. None if it fails and a larger one would too, since it never fills.
Gauge = Callable[[float], float | None]

MOST_TRIES = 80
# A bank can be too large as well as too small. If the sizes between span less than this share, none is worth finding.
NARROWEST_RANGE = 1e-3


def spare_by_simulation_wh(simulator: Simulator, capacity_wh: float, reliability: float) -> float | None:
    """To serve the whole load, the battery must also never freeze."""
    totals = simulator.totals(capacity_wh)
    unmet_wh = totals.unmet_wh + (totals.borrowed_wh if totals.borrowed_wh > ROUNDING_WH else 0)
    if reliability < 1:
        spare_wh = (1 - reliability) * simulator.conditions.total_load_wh - unmet_wh
    elif unmet_wh > 0:
        spare_wh = min(totals.reserve_wh, -unmet_wh)
    else:
        spare_wh = totals.reserve_wh
    return None if spare_wh < 0 and not totals.overflow_wh else spare_wh


class ClosedForm:
    """A panel's yield under some conditions, for a battery that may neither leave load unmet nor freeze.

    A battery that is never cut off has a depth that is a running total, held at zero when full (Lindley's recursion).
    """

    def __init__(self, conditions: Conditions, solar_wh: Floats) -> None:
        self.conditions = conditions
        draw_wh = conditions.demand_wh - solar_wh
        drawing = draw_wh > 0
        self._drawn_wh = np.cumsum(np.where(drawing, draw_wh, draw_wh * conditions.stored_share))
        limit = np.where(drawing, conditions.usable_share, conditions.unfrozen_share)
        self._must_be_full, self._limit = np.flatnonzero(limit <= 0), np.maximum(limit, 1e-12)

    def needed_by_hour_wh(self, capacity_wh: float) -> Floats | None:
        """What each hour calls for. ``capacity_wh`` only sets the self-discharge. None if the battery never fills."""
        totals_wh = self._drawn_wh + capacity_wh * self.conditions.leaked_so_far
        if totals_wh[-1] > ROUNDING_WH:
            return None
        lowest_wh = np.minimum.accumulate(totals_wh)
        # The record repeats, so it starts at the depth at which it ends.
        start_depth_wh = totals_wh[-1] - min(lowest_wh[-1], 0)
        depth_wh = totals_wh - np.minimum(lowest_wh, -start_depth_wh)
        return None if depth_wh[self._must_be_full].any() else depth_wh / self._limit

    def spare_wh(self, capacity_wh: float) -> float | None:
        needed_wh = self.needed_by_hour_wh(capacity_wh)
        return None if needed_wh is None else capacity_wh - float(needed_wh.max())


def smallest_wh(gauges: Iterable[Gauge], at_most_wh: float, tolerance: float) -> Iterator[float]:
    """For each gauge, the least capacity with something to spare: to a relative tolerance, and never under.

    Each gauge must need at least as much as the one before, so the sizes stop at the first that nothing satisfies.
    The sizes so far give the next search its start, which on a fine ladder of panels leaves about two tries.
    """
    size_wh, growth, slope = 0.0, 1.0, 1.0
    for gauge in gauges:
        found = _search(gauge, size_wh, min(size_wh * growth, at_most_wh), at_most_wh, slope, tolerance)
        if found is None:
            return
        growth = found[0] / size_wh if size_wh else 1.0
        size_wh, slope = found
        yield size_wh


def _search(
    gauge: Gauge, low_wh: float, capacity_wh: float, high_wh: float, slope: float, tolerance: float
) -> tuple[float, float] | None:
    """The size and the gauge's slope there, by the secant method inside a bracket. It falls back on bisection."""
    found, earlier = None, None
    for _ in range(MOST_TRIES):
        spare_wh, guess_wh = gauge(capacity_wh), math.nan
        if spare_wh is None:
            high_wh = capacity_wh
        else:
            if earlier is not None:
                slope = (spare_wh - earlier[1]) / (capacity_wh - earlier[0])
            earlier = (capacity_wh, spare_wh)
            if slope > 0:
                # Aim just above the root, since only a battery that has been seen to do is accepted.
                guess_wh = (capacity_wh - spare_wh / slope) * (1 + tolerance / 2)
            if spare_wh < 0:
                low_wh = capacity_wh
            else:
                high_wh, found = capacity_wh, (capacity_wh, slope)
                if abs(capacity_wh - guess_wh) <= tolerance / 2 * capacity_wh:
                    break
        if high_wh - low_wh <= (tolerance if found else NARROWEST_RANGE) * high_wh:
            break
        bisection_wh = math.sqrt(max(low_wh, high_wh / 1000) * high_wh)
        capacity_wh = guess_wh if low_wh < guess_wh < high_wh else bisection_wh
    return found
