"""The hourly energy balance of a battery, and the smallest one that will do.

The record is a circle: the battery starts with what the end of the record leaves it, so that no design lives
on the charge that it was delivered with. Energies are in Wh, and the state is the depth below full.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solarmet.models.arrays import Floats, floats, never_negative_total
from solarmet.models.power.batteries import Battery

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Conditions:
    """What each hour asks of the battery and allows it, whatever feeds it."""

    load_wh: Floats
    usable_share: Floats
    leak_share: Floats
    stored_share: Floats

    @classmethod
    def of(cls, battery: Battery, battery_temp_c: Floats, load_wh: Floats) -> "Conditions":
        stored_share = battery.round_trip_efficiency * floats(battery_temp_c >= battery.charges_from_c)
        return cls(load_wh, battery.usable_share(battery_temp_c), battery.leak_per_hour(battery_temp_c), stored_share)

    def flows_wh(self, supply_wh: Floats) -> tuple[Floats, Floats]:
        """What the battery is asked for, and what it could store. The supply serves the load first."""
        shortfall_wh = self.load_wh - supply_wh
        draw_wh = np.maximum(shortfall_wh, 0)
        return draw_wh, (draw_wh - shortfall_wh) * self.stored_share


@dataclass(frozen=True)
class Run:
    """One design, hour by hour. ``lost_wh`` is what charging and self-discharge waste."""

    start_wh: float
    charge_wh: Floats
    unmet_wh: Floats
    spilled_wh: Floats
    lost_wh: Floats


def needed_by_hour_wh(conditions: Conditions, supply_wh: Floats) -> Floats | None:
    """The capacity that each hour calls for if no load may go unmet; None if no battery is enough.

    Its largest value is the smallest battery. Self-discharge grows with the battery, so that is found by
    Newton's method: the worst spell gives a size, which may make another spell the worst.
    """
    draw_wh, store_wh = conditions.flows_wh(supply_wh)
    net_wh, drawing = draw_wh - store_wh, draw_wh > 0
    if (drawing & (conditions.usable_share <= 0)).any():
        return None
    per_depth = drawing / np.maximum(conditions.usable_share, 1e-12)
    capacity_wh = 0.0
    while True:
        steps_wh = net_wh + capacity_wh * conditions.leak_share
        totals_wh = np.cumsum(steps_wh)
        if totals_wh[-1] > 1e-9:
            return None
        depth_wh = never_negative_total(steps_wh, start=float(totals_wh[-1] - min(totals_wh.min(), 0)))
        needed_wh = depth_wh * per_depth
        worst = int(needed_wh.argmax())
        if needed_wh[worst] <= capacity_wh * (1 + 1e-6):
            return needed_wh
        full = np.flatnonzero(depth_wh <= 1e-6)
        last_full = int(full[np.searchsorted(full, worst) - 1]) if full.size else worst
        leaks = conditions.leak_share
        leaked = (
            leaks[last_full + 1 : worst + 1].sum()
            if last_full < worst
            else leaks[last_full + 1 :].sum() + leaks[: worst + 1].sum()
        )
        if not leaked:
            return needed_wh
        if leaked >= conditions.usable_share[worst]:
            return None
        capacity_wh = (depth_wh[worst] - capacity_wh * leaked) / (conditions.usable_share[worst] - leaked)


def smallest_batteries_wh(conditions: Conditions, supplies_wh: Sequence[Floats], reliability: float) -> Floats:
    """For each supply, the least capacity that serves that share of the load; NaN where none does."""
    needs = (needed_by_hour_wh(conditions, supply_wh) for supply_wh in supplies_wh)
    enough_wh = floats([np.nan if need is None else need.max() for need in needs])
    if reliability >= 1:
        return enough_wh

    # A geometric ladder, refined twice, finds each size to 0.2 %. The top rung holds years of the load.
    draw_wh, store_wh = (
        np.column_stack(each)[:, :, None] for each in zip(*map(conditions.flows_wh, supplies_wh), strict=True)
    )
    allowed_wh, hourly_wh = (1 - reliability) * conditions.load_wh.sum(), conditions.load_wh.mean()
    low, high = (
        np.full(enough_wh.size, hourly_wh / 4),
        np.where(enough_wh > 0, enough_wh * 1.001, 4 * HOURS_PER_YEAR * hourly_wh),
    )
    designs, possible = np.arange(enough_wh.size), np.ones(enough_wh.size, bool)
    for _ in range(3):
        ladder = np.geomspace(np.minimum(low, high), high, 20, axis=1)
        start_wh = _steady_depth_wh(conditions, draw_wh, store_wh, ladder)
        serves = _cycle(conditions, draw_wh, store_wh, ladder, start_wh)[1] <= allowed_wh
        possible &= serves.any(axis=1)
        rung = serves.argmax(axis=1)
        low, high = ladder[designs, np.maximum(rung - 1, 0)], ladder[designs, rung]
    return np.where(draw_wh.sum(axis=(0, 2)) <= allowed_wh, 0, np.where(possible, np.fmin(high, enough_wh), np.nan))


def simulate(conditions: Conditions, supply_wh: Floats, capacity_wh: float) -> Run:
    draw_wh, store_wh = conditions.flows_wh(supply_wh)
    capacity = floats([capacity_wh])
    history = np.empty((draw_wh.size, 2, 1))
    start_wh = _steady_depth_wh(conditions, draw_wh, store_wh, capacity)
    _cycle(conditions, draw_wh, store_wh, capacity, start_wh, history=history)
    depth_wh, taken_wh = history[:, :, 0].T

    before_wh = np.append(start_wh, depth_wh[:-1])
    leaked_wh = np.minimum(capacity_wh * conditions.leak_share, capacity_wh - before_wh)
    stored_wh = np.minimum(store_wh, before_wh + leaked_wh)
    accepted_wh = stored_wh / np.maximum(conditions.stored_share, 1e-12)
    return Run(
        start_wh=capacity_wh - float(start_wh[0]),
        charge_wh=capacity_wh - depth_wh,
        unmet_wh=draw_wh - taken_wh,
        spilled_wh=np.maximum(supply_wh - conditions.load_wh - accepted_wh, 0),
        lost_wh=leaked_wh + accepted_wh - stored_wh,
    )


def _steady_depth_wh(conditions: Conditions, draw_wh: Floats, store_wh: Floats, capacity_wh: Floats) -> Floats:
    """Where the record's end leaves the battery. If its last year forgets the start, that year is enough."""
    last_year = max(len(draw_wh) - HOURS_PER_YEAR, 0)
    both = np.stack([capacity_wh, np.zeros_like(capacity_wh)])
    from_empty, from_full = _cycle(conditions, draw_wh, store_wh, capacity_wh, both, first_hour=last_year)[0]
    if np.allclose(from_empty, from_full):
        return floats(from_empty)
    return _cycle(conditions, draw_wh, store_wh, capacity_wh, from_empty)[0]


def _cycle(
    conditions: Conditions,
    draw_wh: Floats,
    store_wh: Floats,
    capacity_wh: Floats,
    depth_wh: Floats,
    *,
    first_hour: int = 0,
    history: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Step many batteries through the hours together. Gives their final depth, and the load that they left unmet."""
    served_wh = np.zeros_like(depth_wh)
    drawing, storing = (flow.reshape(len(flow), -1).max(axis=1).tolist() for flow in (draw_wh, store_wh))
    leaks, usable = conditions.leak_share.tolist(), conditions.usable_share.tolist()
    for hour in range(first_hour, len(draw_wh)):
        taken_wh: Floats | float = 0.0
        if leaks[hour]:
            depth_wh = np.minimum(depth_wh + leaks[hour] * capacity_wh, capacity_wh)
        if storing[hour]:
            depth_wh = np.maximum(depth_wh - store_wh[hour], 0)
        if drawing[hour]:
            taken_wh = np.minimum(np.maximum(usable[hour] * capacity_wh - depth_wh, 0), draw_wh[hour])
            depth_wh = depth_wh + taken_wh
            served_wh += taken_wh
        if history is not None:
            history[hour, 0], history[hour, 1] = depth_wh, taken_wh
    return depth_wh, draw_wh[first_hour:].sum(axis=0) - served_wh
