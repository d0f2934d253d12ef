"""The hourly energy balance of a battery. Every other calculation of a battery's state is tested against this one.

The record is repeated until the state of charge at its start and end agree, so that no design depends on the charge
that it was delivered with. Energies are in Wh. The state variable is the depth: the energy missing from a full battery.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.compiled import compiled
from solarmet.models.power.batteries import Battery
from solarmet.models.power.weather import HOURS_PER_YEAR

# Plain Python simulates this many hours in the time that it takes to load Numba.
HOURS_WORTH_COMPILING = 1_500_000
ROUNDING_WH = 1e-9


@dataclass(frozen=True)
class Conditions:
    """The load on the battery and its limits in each hour, which do not depend on the panel.

    Attributes:
        load_wh: the load, including the controller and any heater [Wh].
        wind_wh: the turbine's output [Wh].
        battery_c: the battery's temperature [°C].
        usable_share: the depth of discharge at which the load is disconnected [share of capacity].
        unfrozen_share: the depth of discharge beyond which the battery freezes [share of capacity].
        leak_share: the self-discharge [share of capacity per hour].
        stored_share: the share of a surplus that is stored, which is 0 when it is too cold to charge.
        outage_c: the battery's temperature in an outage [°C], if that differs because a box then loses its heat.
    """

    load_wh: Floats
    wind_wh: Floats
    battery_c: Floats
    usable_share: Floats
    unfrozen_share: Floats
    leak_share: Floats
    stored_share: Floats
    outage_c: Floats | None = None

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
        """The load that the panel and battery must supply, after the turbine [Wh]."""
        return self.load_wh - self.wind_wh if self.wind_wh.any() else self.load_wh

    @cached_property
    def leaked_so_far(self) -> Floats:
        """The cumulative self-discharge at the end of each hour [multiples of the capacity]."""
        return np.cumsum(self.leak_share)

    @cached_property
    def total_load_wh(self) -> float:
        return float(self.load_wh.sum())


class Totals(NamedTuple):
    """The totals of one pass through the record. ``reserve_wh`` is the least margin from an outage or freezing."""

    start_depth_wh: float
    end_depth_wh: float
    unmet_wh: float
    overflow_wh: float
    reserve_wh: float

    @property
    def borrowed_wh(self) -> float:
        """How much less charge the battery ends with than it began with [Wh]."""
        return max(self.end_depth_wh - self.start_depth_wh, 0)


@dataclass(frozen=True)
class Run:
    """The hourly results of simulating one design.

    Attributes:
        conditions: the conditions that it was simulated in.
        capacity_wh: the battery's capacity [Wh].
        start_wh: the charge before the first hour [Wh].
        charge_wh: the charge at the end of each hour [Wh].
        unmet_wh: the load that was not supplied [Wh].
        spilled_wh: the surplus that the battery could not accept [Wh].
        lost_wh: the losses in charging and by self-discharge [Wh].
    """

    conditions: Conditions
    capacity_wh: float
    start_wh: float
    charge_wh: Floats
    unmet_wh: Floats
    spilled_wh: Floats
    lost_wh: Floats

    @property
    def battery_c(self) -> Floats:
        """The battery's temperature [°C], including the cold of any outage."""
        conditions = self.conditions
        if conditions.outage_c is None:
            return conditions.battery_c
        return np.where(self.unmet_wh > 0, conditions.outage_c, conditions.battery_c)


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
    """Simulate each hour, and return the final depth, the unmet load, the overflow and the least reserve [Wh].

    Generation supplies the load first, and only a surplus charges the battery. Unless ``trace`` is empty, it is filled
    with each hour's depth and unmet load.
    """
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


@dataclass(frozen=True)
class Simulator:
    """Simulates a battery of any capacity with one panel's hourly output, ``solar_wh`` [Wh]."""

    conditions: Conditions
    solar_wh: Floats
    compiled: bool = False
    warm_up_hours: int = HOURS_PER_YEAR

    def totals(self, capacity_wh: float, trace: Floats | None = None) -> Totals:
        """The totals for a capacity [Wh]. A warm-up on the last hours gives the starting depth."""
        warm_up = self._pass(capacity_wh, 0.0, first_hour=max(self.solar_wh.size - self.warm_up_hours, 0))
        totals = self._pass(capacity_wh, warm_up.end_depth_wh, trace=trace)
        if totals.borrowed_wh > ROUNDING_WH:
            totals = self._pass(capacity_wh, totals.end_depth_wh, trace=trace)
        return totals

    def run(self, capacity_wh: float) -> Run:
        """The hourly results for a battery of this capacity [Wh]."""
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
        """The depth at which a battery that never fills settles. It is bisected, since settling can take centuries."""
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
            step_through = compiled(_step_through)
        else:
            hours = [each.tolist() for each in hours]  # Python is much faster with lists than arrays.
        trace = np.empty((0, 2)) if trace is None else trace
        return Totals(depth_wh, *step_through(*hours, float(capacity_wh), float(depth_wh), trace))
