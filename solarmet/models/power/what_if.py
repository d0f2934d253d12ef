"""Sensitivity of a design: sizes the system again with one thing changed at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import chain
from typing import Any

import numpy as np

from solarmet.models.power.problem import Problem
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Sizing, solve
from solarmet.models.power.system import BACKUPS, Design, Housing, System
from solarmet.models.power.weather import HOURS_PER_YEAR, summer_month

HORIZON_RISE_DEG = 5
SNOW_COVER_DAYS = 14
WINTER_LOAD_SHARE = 0.5
# The four darkest months, counted from the month that starts the year: November to February in the north.
WINTER_MONTHS = (4, 5, 6, 7)


class Change(StrEnum):
    HORIZON = "horizon"
    SNOW_COVER = "snow_cover"
    WINTER_LOAD = "winter_load"
    INSULATED_BOX = "insulated_box"
    HEATED_BOX = "heated_box"
    PRIMARY_CELLS = "primary_cells"
    FUEL = "fuel"
    HEATED_BOX_AND_FUEL = "heated_box_and_fuel"


@dataclass(frozen=True)
class Variant:
    """One change, the system with that change, and its sizing."""

    change: Change
    system: System
    sizing: Sizing


def what_if(problem: Problem, search: Search, sizing: Sizing) -> list[Variant]:
    """Size each changed system with the same panel. If there is no design, try every panel size for each remedy."""
    if sizing.design:
        search = search.only(sizing.panel_w, sizing.tilt_deg)
    else:
        search = replace(search, tilt_deg=(sizing.tilt_deg,))
    # The changes are generated one at a time, because each holds many hourly arrays in memory.
    changed = chain(_hazards(problem, sizing.design) if sizing.design else (), _remedies(problem))
    return [Variant(change, each.balance.system, solve(each, search)) for change, each in changed]


def _hazards(problem: Problem, design: Design) -> Iterator[tuple[Change, Problem]]:
    balance = problem.balance
    yield Change.HORIZON, _with(problem, horizon=balance.system.horizon.raised(HORIZON_RISE_DEG))
    if balance.weather.snows:
        yield (
            Change.SNOW_COVER,
            replace(problem, balance=replace(balance, snow_covered=_worst_fortnight(problem, design))),
        )


def _remedies(problem: Problem) -> Iterator[tuple[Change, Problem]]:
    system, weather = problem.balance.system, problem.balance.weather
    load_w = system.monthly_load_w.copy()
    load_w[(np.array(WINTER_MONTHS) + summer_month(weather.latitude) - 1) % 12] *= WINTER_LOAD_SHARE
    yield Change.WINTER_LOAD, _with(problem, load_w=tuple(load_w))
    if not (system.box.has_walls and system.box.load_heat_share):
        kind: Housing = "heated" if system.box.kind == "heated" else "insulated"
        yield Change.INSULATED_BOX, _with(problem, box=replace(system.box, kind=kind, load_heat_share=1))
    too_cold = weather.battery_air_c.min() < system.battery.charges_from_c or not np.isfinite(problem.floor_wh)
    if system.box.kind != "heated" and too_cold:
        heated = replace(system.box, kind="heated", load_heat_share=1)
        yield Change.HEATED_BOX, _with(problem, box=heated)
        if not system.backup:
            yield Change.HEATED_BOX_AND_FUEL, _with(problem, box=heated, backup=BACKUPS["fuel"])
    if not system.backup:
        yield Change.PRIMARY_CELLS, _with(problem, backup=BACKUPS["primary_cells"])
        yield Change.FUEL, _with(problem, backup=BACKUPS["fuel"])


def _with(problem: Problem, **changes: Any) -> Problem:
    return replace(problem, balance=problem.balance.with_system(replace(problem.balance.system, **changes)))


def _worst_fortnight(problem: Problem, design: Design) -> slice:
    """The hours of the summer-to-summer year in which snow cover would have hurt most in the record.

    That is the fortnight in which the depth of discharge at its start plus the load during it needs the largest
    battery, at the temperature at its end.
    """
    balance, hours = problem.balance, 24 * SNOW_COVER_DAYS
    run = balance.run(design)
    drawn_wh = np.cumsum(np.maximum(run.conditions.demand_wh, 0))
    depth_at_end_wh = (run.capacity_wh - run.charge_wh)[:-hours] + drawn_wh[hours:] - drawn_wh[:-hours]
    needed_wh = depth_at_end_wh / np.maximum(run.conditions.usable_share[hours:], 1e-6)
    day, hour = divmod(int(needed_wh.argmax()) + 1, 24)
    start = min(24 * int(balance.weather.day_of_winter[day]) + hour, HOURS_PER_YEAR - hours)
    return slice(start, start + hours)
