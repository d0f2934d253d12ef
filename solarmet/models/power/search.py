"""Which panels and tilts are tried, and how the search widens when the best lies at its edge."""

import math
from dataclasses import dataclass, replace

from solarmet.models.power.balance import Balance
from solarmet.models.power.system import Design

# Snow slides off a panel this steep, and the wind keeps it clear.
SHEDS_SNOW_FROM_DEG = 60
USUAL_TILTS_DEG = (30.0, 45.0, 60.0, 75.0, 90.0)
# Rain still washes a panel at 10°.
LOW_TILTS_DEG = (20.0, 10.0)
# Watts of panel for each watt of load.
SMALL_MULTIPLES = (1, 2, 3, 5, 7)
USUAL_MULTIPLES = (10, 15, 20, 25, 35, 50, 65, 80, 100, 120)
LARGE_MULTIPLES = tuple(
    step * 10**decade for decade in range(1, 7) for step in (16, 20, 25, 32, 40, 50, 65, 80, 100, 125)
)
# The search ends at this many watts of panel for each watt that the load, controller and heater take on average.
MOST_PANEL_PER_DEMAND = 2000
# The best design must have this many larger panels beside it, and a search widens by that many.
EDGE_PANELS, WIDEN_BY = 2, 4


@dataclass(frozen=True)
class Search:
    """Panels and tilts that are given are tried as they are. Without them, the search finds its own range.

    A watt of panel costs as much as ``battery_wh_per_panel_w`` of battery.
    """

    panel_w: tuple[float, ...] = ()
    tilt_deg: tuple[float, ...] = ()
    battery_wh_per_panel_w: float = 5
    panel_unit_w: float | None = None
    off_the_cliff: bool = True

    def only(self, panel_w: float, tilt_deg: float) -> "Search":
        """The same search, restricted to one panel size and tilt."""
        return replace(self, panel_w=(panel_w,), tilt_deg=(tilt_deg,))


@dataclass(frozen=True)
class Grid:
    panels_w: tuple[float, ...]
    tilts_deg: tuple[float, ...]


def first_grid(balance: Balance, search: Search) -> Grid:
    panels_w = search.panel_w or _ladder_w(balance, search, USUAL_MULTIPLES)
    return Grid(_sorted(panels_w), _sorted(search.tilt_deg or USUAL_TILTS_DEG))


def allowed_tilts_deg(balance: Balance, tilts_deg: tuple[float, ...]) -> tuple[float, ...]:
    """Where it snows, those that shed it. If none of the given tilts does, the steepest is the least bad."""
    if not balance.weather.snows:
        return tilts_deg
    return tuple(tilt for tilt in tilts_deg if tilt >= SHEDS_SNOW_FROM_DEG) or (max(tilts_deg),)


def widened(balance: Balance, search: Search, grid: Grid, best: Design | None) -> Grid:
    """The grid grown at each edge that the best panel and tilt touch. If no design works, it grows upward."""
    panels_w, tilts_deg = grid.panels_w, grid.tilts_deg
    if not search.panel_w:
        if best is None or best.panel_w in panels_w[-EDGE_PANELS:]:
            most_w = MOST_PANEL_PER_DEMAND * balance.conditions(0).load_wh.mean()
            larger_w = [each for each in _ladder_w(balance, search, LARGE_MULTIPLES) if panels_w[-1] < each <= most_w]
            panels_w += tuple(larger_w[:WIDEN_BY])
        if best is not None and best.panel_w == panels_w[0]:
            panels_w += _ladder_w(balance, search, SMALL_MULTIPLES)
    if not search.tilt_deg and best is not None and best.tilt_deg == tilts_deg[0]:
        tilts_deg += LOW_TILTS_DEG
    return Grid(_sorted(panels_w), _sorted(tilts_deg))


def _ladder_w(balance: Balance, search: Search, multiples: tuple[int, ...]) -> tuple[float, ...]:
    load_w = float(balance.system.monthly_load_w.max())
    sizes_w = tuple(round(load_w * multiple, 6) for multiple in multiples)
    if search.panel_unit_w:
        return _sorted(tuple(search.panel_unit_w * math.ceil(each / search.panel_unit_w) for each in sizes_w))
    return sizes_w


def _sorted(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(set(map(float, values))))
