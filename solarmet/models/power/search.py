"""The panel sizes and tilts to try, and how the search widens when the best design is at its edge."""

import math
from dataclasses import dataclass, replace

from solarmet.models.power.balance import Balance
from solarmet.models.power.system import Design

# Snow slides off a panel this steep, and the wind keeps it clear.
SHEDS_SNOW_FROM_DEG = 60
USUAL_TILTS_DEG = (30.0, 45.0, 60.0, 75.0, 90.0)
# Rain still washes a panel at 10°.
LOW_TILTS_DEG = (20.0, 10.0)
# The panel sizes to try, in watts of panel per watt of load.
SMALL_MULTIPLES = (1, 2, 3, 5, 7)
USUAL_MULTIPLES = (10, 15, 20, 25, 35, 50, 65, 80, 100, 120)
LARGE_MULTIPLES = tuple(
    step * 10**decade for decade in range(1, 7) for step in (16, 20, 25, 32, 40, 50, 65, 80, 100, 125)
)
# The largest panel to try, in watts per watt of mean demand from the load, controller and heater.
MOST_PANEL_PER_DEMAND = 2000
# If the best panel is among the EDGE_PANELS largest that were tried, the search adds WIDEN_BY larger ones.
EDGE_PANELS, WIDEN_BY = 2, 4


@dataclass(frozen=True)
class Search:
    """The settings of the search for the cheapest design.

    Attributes:
        panel_w: the panel sizes to try [W]. If there are none, the search finds its own range.
        tilt_deg: the tilts to try [degrees from horizontal]. If there are none, the search finds its own range.
        panel_unit_w: the power of one panel [W], if the sizes must be multiples of it.
    """

    panel_w: tuple[float, ...] = ()
    tilt_deg: tuple[float, ...] = ()
    panel_unit_w: float | None = None

    def only(self, panel_w: float, tilt_deg: float) -> "Search":
        """The same search, restricted to one panel size and tilt."""
        return replace(self, panel_w=(panel_w,), tilt_deg=(tilt_deg,))


@dataclass(frozen=True)
class Grid:
    """The panel sizes [W] and tilts [degrees] whose combinations are tried, each in increasing order."""

    panels_w: tuple[float, ...]
    tilts_deg: tuple[float, ...]


def first_grid(balance: Balance, search: Search) -> Grid:
    """The panel sizes and tilts that the search starts with."""
    panels_w = search.panel_w or _panel_sizes_w(balance, search, USUAL_MULTIPLES)
    return Grid(_sorted(panels_w), _sorted(search.tilt_deg or USUAL_TILTS_DEG))


def allowed_tilts_deg(balance: Balance, tilts_deg: tuple[float, ...]) -> tuple[float, ...]:
    """The tilts that can be recommended [degrees]: where it snows, those that shed snow, or else the steepest."""
    if not balance.weather.snows:
        return tilts_deg
    return tuple(tilt for tilt in tilts_deg if tilt >= SHEDS_SNOW_FROM_DEG) or (max(tilts_deg),)


def widened(balance: Balance, search: Search, grid: Grid, best: Design | None) -> Grid:
    """The grid, extended at each edge that the best design touches. If no design works, larger panels are added."""
    panels_w, tilts_deg = grid.panels_w, grid.tilts_deg
    if not search.panel_w:
        if best is None or best.panel_w in panels_w[-EDGE_PANELS:]:
            most_w = MOST_PANEL_PER_DEMAND * balance.conditions(0).load_wh.mean()
            larger_w = [
                each for each in _panel_sizes_w(balance, search, LARGE_MULTIPLES) if panels_w[-1] < each <= most_w
            ]
            panels_w += tuple(larger_w[:WIDEN_BY])
        if best is not None and best.panel_w == panels_w[0]:
            panels_w += _panel_sizes_w(balance, search, SMALL_MULTIPLES)
    if not search.tilt_deg and best is not None and best.tilt_deg == tilts_deg[0]:
        tilts_deg += LOW_TILTS_DEG
    return Grid(_sorted(panels_w), _sorted(tilts_deg))


def _panel_sizes_w(balance: Balance, search: Search, multiples: tuple[int, ...]) -> tuple[float, ...]:
    load_w = float(balance.system.monthly_load_w.max())
    sizes_w = tuple(round(load_w * multiple, 6) for multiple in multiples)
    if search.panel_unit_w:
        return _sorted(tuple(search.panel_unit_w * math.ceil(each / search.panel_unit_w) for each in sizes_w))
    return sizes_w


def _sorted(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(set(map(float, values))))
