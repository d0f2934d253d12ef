"""The chance that a design has an outage in a winter."""

from dataclasses import replace

import numpy as np

from solarmet.models.power import hard_winter
from solarmet.models.power.balance import Balance
from solarmet.models.power.system import Design

# A smaller chance is beyond what any record here can show.
LEAST_CHANCE = 0.01
BISECTIONS = 7


def outage_chance(balance: Balance, design: Design) -> float:
    """In a balance that allows for modelled radiation and for ageing, but not yet for a hard winter.

    A design that fails in k of the record's n winters has a chance of (k + 1) / (n + 1). For one that gets through
    them all, it is the chance of a winter hard enough to break it. Freezing counts as an outage.
    """
    whole_load, weather = balance.with_system(replace(balance.system, reliability=1)), balance.weather

    def survives(severity: float) -> bool:
        return hard_winter.harder(whole_load, severity).serves_all(design)

    if not survives(0):
        run = whole_load.run(design)
        failed = np.unique(weather.winter[(run.unmet_wh > 0) | whole_load.frozen(run)]).size
        return max((failed + 1) / (weather.winters + 1), hard_winter.chance_of_passing(weather, 0))

    survived, broken = 0.0, hard_winter.severity(weather, 1 / LEAST_CHANCE)
    if survives(broken):
        return LEAST_CHANCE
    for _ in range(BISECTIONS):
        middle = (survived + broken) / 2
        if survives(middle):
            survived = middle
        else:
            broken = middle
    return hard_winter.chance_of_passing(weather, (survived + broken) / 2)
