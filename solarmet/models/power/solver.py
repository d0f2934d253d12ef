"""Finds the smallest battery that supplies the load.

A ``SpareEnergy`` function gives the energy that a battery of some capacity has to spare, and ``smallest_wh`` finds
where that is zero. One such function runs the simulator. The other is a faster closed form for supplying the whole
load.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from solarmet.models.arrays import Floats
from solarmet.models.power.simulator import ROUNDING_WH, Conditions, Simulator

# From a capacity [Wh] to the energy to spare [Wh], which is negative if the battery is too small. None means that the
# battery never fills, so a larger one would fail too.
SpareEnergy = Callable[[float], float | None]

MOST_TRIES = 80
# Self-discharge can make a bank too large as well as too small. A narrower range of working sizes than this is ignored.
NARROWEST_RANGE = 1e-3


def spare_by_simulation_wh(simulator: Simulator, capacity_wh: float, reliability: float) -> float | None:
    """The energy to spare [Wh], found by simulation.

    Args:
        simulator: the panel's output and the conditions.
        capacity_wh: the battery's capacity [Wh].
        reliability: the share of the load that must be supplied, from 0 to 1. At 1, the battery must also never freeze.
    """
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
    """The battery needed for one panel's hourly output, if it may neither leave load unmet nor freeze.

    The depth of a battery that is never disconnected is a running total that is held at zero when the battery is full
    (Lindley's recursion), so it needs no loop.
    """

    def __init__(self, conditions: Conditions, solar_wh: Floats) -> None:
        self.conditions = conditions
        draw_wh = conditions.demand_wh - solar_wh
        drawing = draw_wh > 0
        self._drawn_wh = np.cumsum(np.where(drawing, draw_wh, draw_wh * conditions.stored_share))
        limit = np.where(drawing, conditions.usable_share, conditions.unfrozen_share)
        self._must_be_full, self._limit = np.flatnonzero(limit <= 0), np.maximum(limit, 1e-12)

    def needed_by_hour_wh(self, capacity_wh: float) -> Floats | None:
        """The capacity that each hour needs [Wh], or None if it never fills. ``capacity_wh`` sets self-discharge."""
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


def smallest_wh(spare_energies: Iterable[SpareEnergy], at_most_wh: float, tolerance: float) -> Iterator[float]:
    """Yield the smallest capacity [Wh] that works for each function, stopping at the first for which none does.

    Each search starts from the earlier results, so a fine series of panel sizes takes about two evaluations each.

    Args:
        spare_energies: the functions, in an order in which each needs at least the capacity of the one before.
        at_most_wh: the largest capacity to try [Wh].
        tolerance: the relative tolerance. The result is never below the true capacity.
    """
    size_wh, growth, slope = 0.0, 1.0, 1.0
    for spare_energy in spare_energies:
        found = _search(spare_energy, size_wh, min(size_wh * growth, at_most_wh), at_most_wh, slope, tolerance)
        if found is None:
            return
        growth = found[0] / size_wh if size_wh else 1.0
        size_wh, slope = found
        yield size_wh


def smallest_from_wh(spare_energy: SpareEnergy, at_least_wh: float, at_most_wh: float, tolerance: float) -> float:
    """The smallest capacity [Wh] within the limits that works, to a relative tolerance, or NaN if none does."""
    found = _search(spare_energy, at_least_wh, at_least_wh, at_most_wh, 0.5, tolerance)
    return found[0] if found else math.nan


def _search(
    spare_energy: SpareEnergy, low_wh: float, capacity_wh: float, high_wh: float, slope: float, tolerance: float
) -> tuple[float, float] | None:
    """The capacity and the function's slope there, by the secant method within a bracket, or else by bisection."""
    found, earlier = None, None
    for _ in range(MOST_TRIES):
        spare_wh, guess_wh = spare_energy(capacity_wh), math.nan
        if spare_wh is None:
            high_wh = capacity_wh
        else:
            if earlier is not None:
                slope = (spare_wh - earlier[1]) / (capacity_wh - earlier[0])
            earlier = (capacity_wh, spare_wh)
            if slope > 0:
                # Aim just above the root, since a capacity is accepted only after it has been shown to work.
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
