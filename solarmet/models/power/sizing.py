"""Sizes an off-grid system: searches for the cheapest design, and applies each safety margin to its battery."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

import numpy as np

from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.models.power import allowances, hard_winter
from solarmet.models.power.allowances import Allowance
from solarmet.models.power.balance import Balance
from solarmet.models.power.purchase import Shop
from solarmet.models.power.search import Grid, Search, allowed_tilts_deg, first_grid, widened
from solarmet.models.power.system import Design

# For each panel size, only this many of the best tilts on the record are sized with the safety margins.
TILTS_TAKEN_FURTHER = 3
# Even with a backup, the battery must carry the load through the night.
LEAST_DAYS_WITH_BACKUP = 1


class Step(StrEnum):
    """The steps of the sizing, in order. With a backup, ``BACKUP`` replaces ``AUTONOMY``.

    ``COLD`` is a step only if some of the temperatures come from gridded data.
    """

    RECORD = "record"
    COLD = "modelled_cold"
    RADIATION = "modelled_radiation"
    RETURN_PERIOD = "return_period"
    AGEING = "ageing"
    AUTONOMY = "autonomy"
    BACKUP = "backup"


@dataclass(frozen=True)
class Margins:
    """The safety margins that the user chooses.

    Attributes:
        return_period_years: the design must survive the winter that comes once in this many years.
        end_of_life_capacity: the share of its rated capacity that an old battery still has, from 0 to 1.
        autonomy_days: the days for which the battery must carry the load without any generation.
    """

    return_period_years: float = 20
    end_of_life_capacity: float = 0.8
    autonomy_days: float = 5


@dataclass(frozen=True)
class Problem:
    """Everything that decides the design, apart from the panel sizes and tilts to try."""

    balance: Balance
    margins: Margins
    allowance: Allowance | None = None
    battery_cost_per_kwh: float = Shop.battery_cost_per_kwh

    @cached_property
    def sun_alone(self) -> dict[Step, Balance]:
        """The energy balance without a backup at each step up to ageing. Each includes the margins before it."""
        record = self.balance.with_system(replace(self.balance.system, backup=None))
        cold = self._chilled(record)
        modelled = self._dimmed(cold)
        hard = self.in_hard_winter(modelled)
        first = {Step.RECORD: record} if cold is record else {Step.RECORD: record, Step.COLD: cold}
        return first | {Step.RADIATION: modelled, Step.RETURN_PERIOD: hard, Step.AGEING: self.aged(hard)}

    @cached_property
    def floor_wh(self) -> float:
        """The smallest rating [Wh] that gives the days of autonomy at the end of its life."""
        days = self.margins.autonomy_days
        if self.balance.system.backup:
            days = max(days, LEAST_DAYS_WITH_BACKUP)
        coldest = self.sun_alone.get(Step.COLD, self.sun_alone[Step.RECORD])
        return coldest.lasting_wh(days, self.margins.end_of_life_capacity)

    def with_data_margins(self, balance: Balance) -> Balance:
        """The balance with the margins for gridded temperatures and for modelled irradiance."""
        return self._dimmed(self._chilled(balance))

    def _chilled(self, balance: Balance) -> Balance:
        if self.allowance is None or self.allowance.colder_k is None:
            return balance
        return balance.chilled(self.allowance.colder_k)

    def _dimmed(self, balance: Balance) -> Balance:
        if self.allowance is None:
            return balance
        if (self.allowance.sun_share != 1).any():
            balance = balance.dimmed(self.allowance.sun_share)
        return balance.padded(self.allowance.battery_factor)

    def in_hard_winter(self, balance: Balance) -> Balance:
        return hard_winter.harder(balance, hard_winter.severity(balance.weather, self.margins.return_period_years))

    def aged(self, balance: Balance) -> Balance:
        return balance.padded(1 / self.margins.end_of_life_capacity)


@dataclass(frozen=True)
class Sizing:
    """The result of a search. NaN marks a battery size where no battery works.

    Attributes:
        grid: the panel sizes and tilts that were tried.
        bare_wh: the battery without margins [Wh], with a row for each panel size and a column for each tilt.
        panel_w: the panel size of the design, or of the closest candidate if none works [W].
        tilt_deg: that panel's tilt from horizontal [degrees].
        steps_wh: that panel's battery after each step [Wh].
        design: the recommended design, or None if none works.
        cost_wh: its cost, as the battery capacity that would cost the same [Wh].
        backup_wh: the energy that any backup supplies in the design winter [Wh].
    """

    grid: Grid
    bare_wh: Floats
    panel_w: float
    tilt_deg: float
    steps_wh: dict[Step, float]
    design: Design | None
    cost_wh: float
    backup_wh: float

    @property
    def stored_wh(self) -> float:
        """The energy to be brought to the site: the battery and one year of any backup. NaN if no design works."""
        return self.design.battery_wh + self.backup_wh if self.design else np.nan


def size(
    balance: Balance,
    search: Search,
    margins: Margins,
    allowance: Allowance | None = None,
    battery_cost_per_kwh: float = Shop.battery_cost_per_kwh,
) -> Sizing:
    """Find the cheapest design after all safety margins, avoiding any that is very sensitive to less sunshine.

    Args:
        balance: the system in its weather.
        search: the panel sizes and tilts to try.
        margins: the safety margins that the user chooses.
        allowance: the safety margins for modelled weather, if any.
        battery_cost_per_kwh: the battery's price [currency/kWh], which is used to weigh it against a backup.
    """
    return solve(Problem(balance, margins, allowance, battery_cost_per_kwh), search)


def solve(problem: Problem, search: Search) -> Sizing:
    """Search for the best design, widening the range of panel sizes and tilts until the best is inside it."""
    searcher = _Searcher(problem, search)
    grid = first_grid(problem.balance, search)
    while True:
        sizing = searcher.best_of(grid)
        wider = widened(problem.balance, search, grid, sizing.design)
        if wider == grid:
            return sizing
        grid = wider


class _Searcher:
    """Finds the best design in a grid. It caches battery sizes, so a wider grid costs only its new designs."""

    def __init__(self, problem: Problem, search: Search) -> None:
        self._problem, self._search = problem, search
        last = problem.sun_alone[Step.AGEING]
        self._bare, self._last = _Sizes(problem.sun_alone[Step.RECORD]), _Sizes(last)
        self._dimmer = _Sizes(last.dimmed(allowances.CLIFF_SUN_SHARE))

    def best_of(self, grid: Grid) -> Sizing:
        problem, backup = self._problem, self._problem.balance.system.backup
        bare_wh = self._bare.of(grid, np.ones((len(grid.panels_w), len(grid.tilts_deg)), bool))
        candidates = _candidates(problem.balance, grid, bare_wh)
        panels_cost_wh = self._search.battery_wh_per_panel_w * floats(grid.panels_w)[:, None]
        if backup:
            backup_wh = _backups_wh(problem, grid, candidates)
            backup_cost_wh = 1000 * np.vectorize(backup.cost)(backup_wh) / problem.battery_cost_per_kwh
            cost_wh = problem.floor_wh + panels_cost_wh + backup_cost_wh
            chosen = int(np.nanargmin(cost_wh)) if np.isfinite(cost_wh).any() else None
        else:
            backup_wh = np.zeros(bare_wh.shape)
            needed_wh = self._last.of(grid, candidates & np.isfinite(bare_wh))
            needed_wh[self._drained_by_the_floor(grid, needed_wh)] = np.nan
            cost_wh = np.maximum(needed_wh, problem.floor_wh) + panels_cost_wh
            chosen = self._off_the_cliff(grid, needed_wh, cost_wh)

        row, column = _closest(candidates, bare_wh) if chosen is None else divmod(chosen, len(grid.tilts_deg))
        panel_w, tilt_deg = grid.panels_w[row], grid.tilts_deg[column]
        steps_wh = _steps_wh(problem, panel_w, tilt_deg, float(bare_wh[row, column]))
        *_, battery_wh = steps_wh.values()
        return Sizing(
            grid=grid,
            bare_wh=bare_wh,
            panel_w=panel_w,
            tilt_deg=tilt_deg,
            steps_wh=steps_wh,
            design=None if chosen is None else Design(panel_w, tilt_deg, battery_wh),
            cost_wh=float(cost_wh[row, column]),
            backup_wh=float(backup_wh[row, column]),
        )

    def _drained_by_the_floor(self, grid: Grid, needed_wh: Floats) -> Booleans:
        """Which panels cannot cover the self-discharge and heating of the larger battery that autonomy needs."""
        balance, floor_wh = self._problem.sun_alone[Step.AGEING], self._problem.floor_wh
        drained = np.zeros(needed_wh.shape, bool)
        if balance.system.reliability < 1:
            return drained
        for column, tilt_deg in enumerate(grid.tilts_deg):
            for row in np.flatnonzero(needed_wh[:, column] < floor_wh):
                if balance.serves_all(Design(grid.panels_w[row], tilt_deg, floor_wh)):
                    break  # Then so does every larger panel.
                drained[row, column] = True
        return drained

    def _off_the_cliff(self, grid: Grid, needed_wh: Floats, cost_wh: Floats) -> int | None:
        battery_wh = dimmer_wh = np.maximum(needed_wh, self._problem.floor_wh)
        if self._search.off_the_cliff and np.isfinite(battery_wh).sum() > 1:
            dimmer_wh = np.maximum(self._dimmer.of(grid, np.isfinite(battery_wh)), self._problem.floor_wh)
        # Where the days of autonomy give several tilts the same battery, the one that needs least of it wins.
        ranked_wh = cost_wh + 1e-9 * needed_wh
        return allowances.choose_design(ranked_wh.ravel(), battery_wh.ravel(), dimmer_wh.ravel())


class _Sizes:
    """A cache of the battery that one energy balance needs for each panel size and tilt."""

    def __init__(self, balance: Balance) -> None:
        self._balance = balance
        self._known_wh: dict[tuple[float, float], float] = {}

    def of(self, grid: Grid, wanted: Booleans) -> Floats:
        def size_tilt(column: int) -> list[float]:
            tilt = grid.tilts_deg[column]
            asked_w = [grid.panels_w[row] for row in np.flatnonzero(wanted[:, column])]
            new_w = [panel for panel in asked_w if (panel, tilt) not in self._known_wh]
            if new_w:
                sizes_wh = self._balance.smallest_wh(new_w, tilt, designs=wanted.size)
                self._known_wh.update({(panel, tilt): each for panel, each in zip(new_w, sizes_wh, strict=True)})
            return [self._known_wh.get((panel, tilt), np.nan) for panel in grid.panels_w]

        # Threads do not help with arrays as short as a year or two.
        threads = min(os.cpu_count() or 1, 4) if self._balance.weather.winters > 2 else 1
        columns = range(len(grid.tilts_deg))
        with ThreadPoolExecutor(threads) as pool:
            by_tilt = list(pool.map(size_tilt, columns) if min(threads, len(columns)) > 1 else map(size_tilt, columns))
        return np.where(wanted, np.transpose(by_tilt), np.nan)


def _candidates(balance: Balance, grid: Grid, bare_wh: Floats) -> Booleans:
    """Mark each panel size's best few tilts, among those that can be recommended. Ties go to the steeper."""
    allowed = np.isin(grid.tilts_deg, allowed_tilts_deg(balance, grid.tilts_deg))
    steepest_first_wh = np.where(allowed, np.nan_to_num(bare_wh, nan=1e300), np.inf)[:, ::-1]
    rank = steepest_first_wh.argsort(axis=1, kind="stable").argsort(axis=1)[:, ::-1]
    return np.asarray(allowed & (rank < TILTS_TAKEN_FURTHER))


def _closest(candidates: Booleans, bare_wh: Floats) -> tuple[int, int]:
    """The row and column of the largest panel at its best tilt."""
    columns = np.flatnonzero(candidates[-1])[::-1]
    return len(bare_wh) - 1, int(columns[np.nan_to_num(bare_wh[-1, columns], nan=np.inf).argmin()])


def _steps_wh(problem: Problem, panel_w: float, tilt_deg: float, bare_wh: float) -> dict[Step, float]:
    steps_wh, balances = {Step.RECORD: bare_wh}, problem.sun_alone
    for before, step in pairwise(balances):
        steps_wh[step] = _after_step(balances[before], balances[step], steps_wh[before], panel_w, tilt_deg)
    if problem.balance.system.backup:
        steps_wh[Step.BACKUP] = problem.floor_wh
    else:
        steps_wh[Step.AUTONOMY] = float(np.maximum(steps_wh[Step.AGEING], problem.floor_wh))
    return steps_wh


def _after_step(before: Balance, after: Balance, before_wh: float, panel_w: float, tilt_deg: float) -> float:
    """The battery after one step [Wh]. A plain factor needs no new search, unless the box grows with the bank."""
    scaled_wh, box = before_wh * after.battery_factor / before.battery_factor, after.system.box
    same_weather = after.sun_share is before.sun_share and after.colder_k is before.colder_k
    if same_weather and box.loss_w_per_k(scaled_wh) == box.loss_w_per_k(before_wh):
        return scaled_wh
    return float(np.maximum(after.smallest_wh([panel_w], tilt_deg)[0], before_wh))


def _backups_wh(problem: Problem, grid: Grid, candidates: Booleans) -> Floats:
    """Each candidate's backup energy in the design winter [Wh], with the smallest battery at the end of its life."""
    backup_wh = np.full(candidates.shape, np.nan)
    if np.isnan(problem.floor_wh):
        return backup_wh
    # The margins that would have enlarged the battery enlarge the backup instead.
    hard = problem.in_hard_winter(problem.with_data_margins(problem.balance))
    old = problem.aged(replace(hard, battery_factor=1.0, reserve_wh=0.0))
    winter = old.weather.winter - old.weather.winter.min()
    for row, column in np.argwhere(candidates):
        design = Design(grid.panels_w[row], grid.tilts_deg[column], problem.floor_wh)
        unmet_wh = old.run(design, designs=int(candidates.sum())).unmet_wh
        backup_wh[row, column] = hard.battery_factor * np.bincount(winter, unmet_wh).max()
    return backup_wh
