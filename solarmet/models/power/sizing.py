"""Searches for the design with the cheapest bill that meets every requirement of a problem."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from solarmet.models.arrays import Booleans, Floats
from solarmet.models.power.balance import Balance
from solarmet.models.power.problem import Problem, Step
from solarmet.models.power.purchase import bill
from solarmet.models.power.search import Grid, Search, allowed_tilts_deg, first_grid, widened
from solarmet.models.power.system import Design

# For each panel size, only this many of the best tilts on the record are tried in the possible winters.
TILTS_TAKEN_FURTHER = 3


@dataclass(frozen=True)
class Sizing:
    """The result of a search. NaN marks a battery size where no battery works.

    Attributes:
        grid: the panel sizes and tilts that were tried.
        bare_wh: the battery without margins [Wh], with a row for each panel size and a column for each tilt.
        panel_w: the panel size of the design, or of the closest candidate if none works [W].
        tilt_deg: that panel's tilt from horizontal [degrees].
        design: the recommended design, before it is rounded up to whole units, or None if none works.
        backup_wh: the energy that any backup supplies in the design winter [Wh].
    """

    grid: Grid
    bare_wh: Floats
    panel_w: float
    tilt_deg: float
    design: Design | None
    backup_wh: float

    @property
    def stored_wh(self) -> float:
        """The energy to be brought to the site: the battery and one year of any backup. NaN if no design works."""
        return self.design.battery_wh + self.backup_wh if self.design else np.nan


def solve(problem: Problem, search: Search) -> Sizing:
    """Search for the best design, widening the range of panel sizes and tilts until the best is inside it."""
    searcher = _Searcher(problem)
    grid = first_grid(problem.balance, search)
    while True:
        sizing = searcher.best_of(grid)
        wider = widened(problem.balance, search, grid, sizing.design)
        if wider == grid:
            return sizing
        grid = wider


def explain(problem: Problem, sizing: Sizing) -> dict[Step, float]:
    """The battery after each step [Wh], for the panel of a sizing. The last is exactly the recommended battery."""
    steps_wh = problem.steps_wh(sizing.panel_w, sizing.tilt_deg)
    if sizing.design is None or problem.balance.system.backup:
        return steps_wh
    # The steps and the search reach the same size from different starting points, so they differ by their tolerance.
    final_wh, exact_wh = sizing.design.battery_wh, steps_wh.get(Step.COLD, steps_wh[Step.RECORD])
    scale = final_wh / steps_wh[Step.AUTONOMY] if steps_wh[Step.AUTONOMY] > 0 else 1
    scaled_wh = {step: min(max(wh * scale, exact_wh), final_wh) for step, wh in steps_wh.items() if wh > exact_wh}
    return steps_wh | scaled_wh | {Step.AUTONOMY: final_wh}


@dataclass(frozen=True, order=True)
class _Offer:
    """A design with its cost. Offers sort by the bill, then by the cost before rounding, then by the record's need."""

    bill: float
    unrounded_cost: float
    bare_wh: float
    tilt_deg: float
    panel_w: float
    battery_wh: float
    backup_wh: float


class _Searcher:
    """Finds the best design in a grid. It remembers its results, so a wider grid costs only its new designs.

    Few candidates are sized in the possible winters. What the record alone needs is a lower bound on each one's cost,
    and a whole range of panel sizes is ruled out if its largest fails with the most battery that its smallest affords.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._bare_wh: dict[tuple[float, float], float] = {}
        self._tried: set[tuple[float, float]] = set()
        self._best: _Offer | None = None

    def best_of(self, grid: Grid) -> Sizing:
        bare_wh = self._bare_sizes_wh(grid)
        candidates = _candidates(self._problem.balance, grid, bare_wh)
        bounds = self._lower_bounds(grid, candidates)
        for tilt_deg in dict.fromkeys(bound.tilt_deg for bound in sorted(bounds)):
            self._try([bound for bound in bounds if bound.tilt_deg == tilt_deg])

        if best := self._best:
            design = Design(best.panel_w, best.tilt_deg, best.battery_wh)
            return Sizing(grid, bare_wh, best.panel_w, best.tilt_deg, design, best.backup_wh)
        return Sizing(grid, bare_wh, grid.panels_w[-1], _closest_tilt_deg(grid, candidates, bare_wh), None, math.nan)

    def _lower_bounds(self, grid: Grid, candidates: Booleans) -> list[_Offer]:
        """An offer for each new candidate, as if only the recorded weather had to be survived."""
        problem, bounds = self._problem, []
        if math.isnan(problem.floor_wh):
            return []
        for row, column in np.argwhere(candidates):
            panel_w, tilt_deg = key = grid.panels_w[row], grid.tilts_deg[column]
            if key in self._tried:
                continue
            self._tried.add(key)
            if problem.balance.system.backup:
                backup_wh = problem.recorded_backup_wh(panel_w, tilt_deg, designs=int(candidates.sum()))
                bounds.append(self._offer(Design(panel_w, tilt_deg, problem.floor_wh), backup_wh))
            elif not math.isnan(self._bare_wh[key]):
                battery_wh = max(self._bare_wh[key] / problem.margins.end_of_life_capacity, problem.floor_wh)
                bounds.append(self._offer(Design(panel_w, tilt_deg, battery_wh), 0))
        return bounds

    def _try(self, bounds: list[_Offer]) -> None:
        """Improve on the best offer if any of these candidates can. They have one tilt, and increasing panel sizes."""
        bounds = [bound for bound in bounds if self._best is None or bound < self._best]
        if not bounds or self._cannot_afford(bounds):
            return
        if len(bounds) > 1:
            middle = len(bounds) // 2
            for half in sorted((bounds[:middle], bounds[middle:]), key=min):
                self._try(half)
        elif (offer := self._completed(bounds[0])) and (self._best is None or offer < self._best):
            self._best = offer

    def _cannot_afford(self, bounds: list[_Offer]) -> bool:
        problem, smallest, largest = self._problem, bounds[0], bounds[-1]
        if self._best is None or problem.balance.system.backup:
            return False
        panels, _ = bill(Design(smallest.panel_w, smallest.tilt_deg, 0), problem.balance.system, problem.shop)
        affordable_wh = 1000 * (self._best.bill - panels.cost) / problem.shop.battery_cost_per_kwh * (1 + 1e-6)
        return problem.is_too_small(Design(largest.panel_w, largest.tilt_deg, affordable_wh))

    def _completed(self, bound: _Offer) -> _Offer | None:
        """The offer that meets every requirement with this panel, if there is one."""
        problem, design = self._problem, Design(bound.panel_w, bound.tilt_deg, bound.battery_wh)
        if problem.balance.system.backup:
            return self._offer(design, max(bound.backup_wh, problem.possible_backup_wh(bound.panel_w, bound.tilt_deg)))
        battery_wh = problem.battery_wh(bound.panel_w, bound.tilt_deg)
        return None if math.isnan(battery_wh) else self._offer(replace(design, battery_wh=battery_wh), 0)

    def _offer(self, design: Design, backup_wh: float) -> _Offer:
        shop = self._problem.shop
        items = bill(design, self._problem.balance.system, shop, backup_wh)
        unrounded_cost = design.panel_w * shop.panel_cost_per_w + design.battery_wh / 1000 * shop.battery_cost_per_kwh
        bare_wh = self._bare_wh[design.panel_w, design.tilt_deg]
        return _Offer(
            # Equal bills must compare as equal, whatever the rounding error in their sums.
            bill=float(f"{sum(item.cost for item in items):.10g}"),
            unrounded_cost=unrounded_cost,
            bare_wh=math.inf if math.isnan(bare_wh) else bare_wh,
            tilt_deg=design.tilt_deg,
            panel_w=design.panel_w,
            battery_wh=design.battery_wh,
            backup_wh=backup_wh,
        )

    def _bare_sizes_wh(self, grid: Grid) -> Floats:
        """The battery that the record needs without a backup, for each panel size and tilt."""
        balance, designs = self._problem.without_backup.balance, len(grid.panels_w) * len(grid.tilts_deg)

        def size_tilt(tilt: float) -> list[float]:
            new_w = [panel for panel in grid.panels_w if (panel, tilt) not in self._bare_wh]
            if new_w:
                sizes_wh = balance.smallest_wh(new_w, tilt, designs=designs).tolist()
                self._bare_wh.update({(panel, tilt): each for panel, each in zip(new_w, sizes_wh, strict=True)})
            return [self._bare_wh[panel, tilt] for panel in grid.panels_w]

        # Threads do not help with arrays as short as a year or two.
        threads = min(os.cpu_count() or 1, 4, len(grid.tilts_deg)) if balance.weather.winters > 2 else 1
        with ThreadPoolExecutor(threads) as pool:
            by_tilt = list(pool.map(size_tilt, grid.tilts_deg) if threads > 1 else map(size_tilt, grid.tilts_deg))
        return np.transpose(by_tilt)


def _candidates(balance: Balance, grid: Grid, bare_wh: Floats) -> Booleans:
    """Mark each panel size's best few tilts, among those that can be recommended. Ties go to the steeper."""
    allowed = np.isin(grid.tilts_deg, allowed_tilts_deg(balance, grid.tilts_deg))
    steepest_first_wh = np.where(allowed, np.nan_to_num(bare_wh, nan=1e300), np.inf)[:, ::-1]
    rank = steepest_first_wh.argsort(axis=1, kind="stable").argsort(axis=1)[:, ::-1]
    return np.asarray(allowed & (rank < TILTS_TAKEN_FURTHER))


def _closest_tilt_deg(grid: Grid, candidates: Booleans, bare_wh: Floats) -> float:
    """The best tilt of the largest panel."""
    columns = np.flatnonzero(candidates[-1])[::-1]
    return grid.tilts_deg[int(columns[np.nan_to_num(bare_wh[-1, columns], nan=np.inf).argmin()])]
