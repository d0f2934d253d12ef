"""A warning if the site's skyline, more than its climate, sets the size of the system."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from solarmet.analyses.analysis import Note
from solarmet.analyses.warning_rule import DECISIVE_RATIO
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.problem import Problem
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Sizing, solve
from solarmet.wording import number

_ADVICE = "Check horizon_deg, and look for a more open position for the panels."


def skyline_notes(
    problem: Problem, search: Search, sizing: Sizing, cost_of: Callable[[Sizing], float]
) -> Iterator[Note]:
    """Size the system again with a level horizon, and warn if that is much cheaper or is the only one that works."""
    system = problem.balance.system
    if system.horizon.level:
        return
    open_site = problem.balance.with_system(replace(system, horizon=Horizon()))
    level = solve(replace(problem, balance=open_site), search)
    if level.design is None:
        return
    enough = f"{number(level.panel_w)} W of panel and {number(level.design.battery_wh / system.volts)} Ah of battery"
    if sizing.design is None:
        yield Note(
            f"No design works because of the skyline. With a level horizon, {enough} would be enough. {_ADVICE}",
            "warning",
        )
    elif cost_of(sizing) > DECISIVE_RATIO * cost_of(level):
        saving_pct = 100 * (1 - cost_of(level) / cost_of(sizing))
        yield Note(
            f"The skyline drives this design. With a level horizon, {enough} would be enough, and would cost "
            f"{number(saving_pct)} % less. {_ADVICE}",
            "warning",
        )
