"""The hourly energy balance of a battery. This is the one statement of its physics.

The record is repeated until the charge at its start and end agree, so that no design lives on the charge that it
was delivered with. Energies are in Wh, and the state is the depth below full.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, floats
from solarmet.models.power.batteries import Battery
from solarmet.models.power.weather import HOURS_PER_YEAR

# Python steps through this many hours in the time that it takes to load the compiler.
HOURS_WORTH_COMPILING = 1_500_000
ROUNDING_WH = 1e-9


@dataclass(frozen=True)
class Conditions:
    """What each hour asks of the battery and allows it, whatever the panel. Shares are of the capacity.

    The load is cut at a depth of ``usable_share``, and the battery freezes beyond ``unfrozen_share``.
    ``stored_share`` is the part of a surplus that is stored.
    """

    load_wh: Floats
    wind_wh: Floats
    battery_c: Floats
    usable_share: Floats
    unfrozen_share: Floats
    leak_share: Floats
    stored_share: Floats

    @classmethod
    def of(cls, battery: Battery, battery_c: Floats, load_wh: Floats, wind_wh: Floats) -> "Conditions":
        return cls(
            load_wh=load_wh,
            wind_wh=wind_wh,
            battery_c=battery_c,
            usable_share=battery.usable_share(battery_c),
            unfrozen_share=battery.unfrozen_share(battery_c),
            leak_share=battery.leak_per_hour(battery_c),
            stored_share=battery.round_trip_efficiency * floats(battery_c >= battery.charges_from_c),
        )

    @cached_property
    def demand_wh(self) -> Floats:
        """What the panel and battery must supply."""
        return self.load_wh - self.wind_wh

    @cached_property
    def leaked_so_far(self) -> Floats:
        """The capacities that self-discharge has taken by the end of each hour."""
        return np.cumsum(self.leak_share)

    @cached_property
    def total_load_wh(self) -> float:
        return float(self.load_wh.sum())


class Totals(NamedTuple):
    """One pass through the record. ``reserve_wh`` is the closest that it came to an outage or to freezing."""

    start_depth_wh: float
    end_depth_wh: float
    unmet_wh: float
    overflow_wh: float
    reserve_wh: float

    @property
    def borrowed_wh(self) -> float:
        """How much lower the battery ends than it began."""
        return max(self.end_depth_wh - self.start_depth_wh, 0)


@dataclass(frozen=True)
class Run:
    """One design, hour by hour. ``lost_wh`` is what charging and self-discharge waste."""

    conditions: Conditions
    capacity_wh: float
    start_wh: float
    charge_wh: Floats
    unmet_wh: Floats
    spilled_wh: Floats
    lost_wh: Floats


def _step_through(
    solar_wh: Floats,
    demand_wh: Floats,
    usable_share: Floats,
    unfrozen_share: Floats,
    leak_share: Floats,
    stored_share: Floats,
    capacity_wh: float,
    depth_wh: float,
    trace: Floats,
) -> tuple[float, float, float, float]:
    """The supply serves the load first. Unless ``trace`` is empty, it is given each hour's depth and unmet load."""
    unmet_wh, overflow_wh, reserve_wh = 0.0, 0.0, capacity_wh
    tracing = len(trace) > 0
    for hour in range(len(solar_wh)):
        depth_wh = min(depth_wh + leak_share[hour] * capacity_wh, capacity_wh)
        draw_wh, short_wh = demand_wh[hour] - solar_wh[hour], 0.0
        if draw_wh > 0:
            available_wh = usable_share[hour] * capacity_wh - depth_wh
            reserve_wh = min(reserve_wh, available_wh - draw_wh)
            if available_wh >= draw_wh:
                depth_wh += draw_wh
            else:
                taken_wh = max(available_wh, 0.0)
                depth_wh += taken_wh
                short_wh = draw_wh - taken_wh
                unmet_wh += short_wh
        else:
            depth_wh += draw_wh * stored_share[hour]
            if depth_wh < 0:
                overflow_wh -= depth_wh
                depth_wh = 0.0
            reserve_wh = min(reserve_wh, unfrozen_share[hour] * capacity_wh - depth_wh)
        if tracing:
            trace[hour, 0] = depth_wh
            trace[hour, 1] = short_wh
    return depth_wh, unmet_wh, overflow_wh, reserve_wh


@cache
def _compiled() -> Any:
    """The same function as machine code, with the same results to the last bit."""
    with late_imports.ONE_AT_A_TIME:
        import numba
        import scipy.linalg  # noqa: F401 (Numba would import it at the first call, outside the lock)

    try:
        return numba.njit(_step_through, nogil=True, cache=True)
    except RuntimeError:  # There is nowhere to keep the machine code.
        return numba.njit(_step_through, nogil=True)


@dataclass(frozen=True)
class Simulator:
    """A panel's yield under some conditions, ready to be tried with any battery."""

    conditions: Conditions
    solar_wh: Floats
    compiled: bool = False

    def totals(self, capacity_wh: float, trace: Floats | None = None) -> Totals:
        """The record's last year gives the depth to start from. It is exact if the battery fills in that year."""
        last_year = max(self.solar_wh.size - HOURS_PER_YEAR, 0)
        totals = self._pass(capacity_wh, self._pass(capacity_wh, 0.0, first_hour=last_year).end_depth_wh, trace=trace)
        if totals.borrowed_wh > ROUNDING_WH:
            totals = self._pass(capacity_wh, totals.end_depth_wh, trace=trace)
        return totals

    def run(self, capacity_wh: float) -> Run:
        conditions, trace = self.conditions, np.empty((self.solar_wh.size, 2))
        totals = self.totals(capacity_wh, trace)
        if totals.borrowed_wh > ROUNDING_WH:
            totals = self._pass(capacity_wh, self._settled_depth_wh(capacity_wh, totals.end_depth_wh), trace=trace)
        start_wh, (depth_wh, unmet_wh) = totals.start_depth_wh, trace.T

        before_wh = np.append(start_wh, depth_wh[:-1])
        leaked_wh = np.minimum(capacity_wh * conditions.leak_share, capacity_wh - before_wh)
        surplus_wh = np.maximum(self.solar_wh - conditions.demand_wh, 0)
        stored_wh = np.minimum(surplus_wh * conditions.stored_share, before_wh + leaked_wh)
        accepted_wh = stored_wh / np.maximum(conditions.stored_share, 1e-12)
        return Run(
            conditions=conditions,
            capacity_wh=capacity_wh,
            start_wh=capacity_wh - start_wh,
            charge_wh=capacity_wh - depth_wh,
            unmet_wh=unmet_wh,
            spilled_wh=np.maximum(surplus_wh - accepted_wh, 0),
            lost_wh=leaked_wh + accepted_wh - stored_wh,
        )

    def _settled_depth_wh(self, capacity_wh: float, too_high_wh: float) -> float:
        """A battery that never fills can take centuries to run down, so the depth that it settles at is bisected."""
        low_enough_wh = capacity_wh
        while low_enough_wh - too_high_wh > 1e-7 * capacity_wh:
            middle_wh = (too_high_wh + low_enough_wh) / 2
            end_wh = self._pass(capacity_wh, middle_wh).end_depth_wh
            if end_wh > middle_wh:
                too_high_wh = end_wh
            else:
                low_enough_wh = end_wh
        return low_enough_wh

    def _pass(self, capacity_wh: float, depth_wh: float, first_hour: int = 0, trace: Floats | None = None) -> Totals:
        conditions = self.conditions
        shares = (conditions.usable_share, conditions.unfrozen_share, conditions.leak_share, conditions.stored_share)
        hours: list[Any] = [each[first_hour:] for each in (self.solar_wh, conditions.demand_wh, *shares)]
        step_through: Callable[..., Any] = _step_through
        if self.compiled:
            step_through = _compiled()
        else:
            hours = [each.tolist() for each in hours]  # Python is far quicker with its own floats.
        trace = np.empty((0, 2)) if trace is None else trace
        return Totals(depth_wh, *step_through(*hours, float(capacity_wh), float(depth_wh), trace))
