"""What a design must survive, and the battery or backup that one panel needs for it."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from solarmet.models.arrays import Floats
from solarmet.models.power import possible_winters
from solarmet.models.power.balance import Balance
from solarmet.models.power.ensemble import Ensemble
from solarmet.models.power.model_errors import DailyErrors, ModelError
from solarmet.models.power.purchase import Shop
from solarmet.models.power.simulator import Run
from solarmet.models.power.system import Design

# A design must still meet its return period with its panel and battery both divided by this. It covers what the
# possible winters cannot contain: a spell unlike any on record.
SAFETY_FACTOR = 1.15
# The accepted chance that the errors of modelled irradiance hide an outage in a recorded winter.
HIDDEN_OUTAGE_CHANCE = 0.1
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
        return_period_years: the design may fail in one winter of this many. At 1, only the recorded winters count.
        end_of_life_capacity: the share of its rated capacity that an old battery still has, from 0 to 1.
        autonomy_days: the days for which the battery must carry the load without any generation.
    """

    return_period_years: float = 20
    end_of_life_capacity: float = 0.8
    autonomy_days: float = 5


@dataclass(frozen=True)
class Requirement:
    """A limit on the chance of failure in a set of winters, for a design that is ``safety_factor`` times smaller."""

    ensemble: Ensemble
    chance: float
    safety_factor: float

    def is_too_small(self, design: Design, health: float) -> bool:
        return self.ensemble.is_too_small(self._derated(design), health / self.safety_factor, self.chance)

    def smallest_wh(self, design: Design, health: float) -> float:
        """The smallest rating [Wh], from the design's own upward, that meets the limit. NaN if none does."""
        if math.isnan(design.battery_wh):
            return math.nan
        return self.ensemble.smallest_wh(self._derated(design), health / self.safety_factor, self.chance)

    def backup_wh(self, design: Design, health: float) -> float:
        """The yearly backup energy [Wh] that meets the limit."""
        unmet_wh = self.ensemble.unmet_wh(self._derated(design), health / self.safety_factor)
        return self.safety_factor * self.ensemble.winters.quantile(unmet_wh, 1 - self.chance)

    def _derated(self, design: Design) -> Design:
        return replace(design, panel_w=design.panel_w / self.safety_factor)


@dataclass(frozen=True)
class Problem:
    """Everything that decides the design, apart from the panel sizes and tilts to try.

    Attributes:
        balance: the system in the recorded weather.
        margins: the safety margins that the user chooses.
        errors: the errors of the record's irradiance, or None if all of it was measured.
        colder_k: how much colder each hour may really have been [K], if any temperatures come from gridded data.
        shop: the prices and unit sizes, by which designs are ranked.
    """

    balance: Balance
    margins: Margins
    errors: DailyErrors | None = None
    colder_k: Floats | None = None
    shop: Shop = field(default_factory=Shop)

    @property
    def without_backup(self) -> "Problem":
        # This is not cached, because a reference to itself would keep a problem's large arrays in memory.
        system = self.balance.system
        return replace(self, balance=self.balance.with_system(replace(system, backup=None))) if system.backup else self

    @cached_property
    def coldest(self) -> Balance:
        """The balance with any correction of gridded temperatures."""
        return self.balance if self.colder_k is None else self.balance.chilled(self.colder_k)

    @cached_property
    def future(self) -> Ensemble:
        """The system in the winters that could come. It gives the chance of an outage."""
        weather = self.balance.weather
        errors = self.errors or DailyErrors.uniform(ModelError(), weather.day_of_winter.size)
        return Ensemble(self.coldest, possible_winters.resampled(weather, errors))

    @cached_property
    def requirements(self) -> dict[Step, Requirement]:
        """What a design must meet besides surviving the record. Each is a separate test, so they do not multiply."""
        requirements = {}
        if self.errors and not self.errors.are_zero:
            past = Ensemble(self.coldest, possible_winters.as_recorded(self.balance.weather, self.errors))
            requirements[Step.RADIATION] = Requirement(past, HIDDEN_OUTAGE_CHANCE, 1)
        if self.margins.return_period_years > 1:
            chance = 1 / self.margins.return_period_years
            requirements[Step.RETURN_PERIOD] = Requirement(self.future, chance, SAFETY_FACTOR)
        return requirements

    @cached_property
    def floor_wh(self) -> float:
        """The smallest rating [Wh] that gives the days of autonomy at the end of its life."""
        days = self.margins.autonomy_days
        if self.balance.system.backup:
            days = max(days, LEAST_DAYS_WITH_BACKUP)
        return self.without_backup.coldest.aged(self.margins.end_of_life_capacity).lasting_wh(days)

    def is_too_small(self, design: Design) -> bool:
        """Whether one simulation of the possible winters rules out this design, and with it every smaller one."""
        strictest = list(self.requirements.values())[-1:]
        return any(each.is_too_small(design, self.margins.end_of_life_capacity) for each in strictest)

    def battery_wh(self, panel_w: float, tilt_deg: float) -> float:
        """The smallest rating [Wh] that meets every requirement without a backup, or NaN if none does."""
        health = self.margins.end_of_life_capacity
        old = self.coldest.aged(health)
        needed_wh = old.smallest_wh([panel_w], tilt_deg)[0]
        design = Design(panel_w, tilt_deg, float(np.maximum(needed_wh, self.floor_wh)))
        # A battery that is enlarged for autonomy can lose more by self-discharge and heating than the panel makes up.
        if needed_wh < self.floor_wh and old.system.reliability == 1 and not old.serves_all(design):
            return math.nan
        # The return period usually decides, so trying it first saves simulations.
        for requirement in reversed(self.requirements.values()):
            design = replace(design, battery_wh=requirement.smallest_wh(design, health))
        return design.battery_wh

    def recorded_backup_wh(self, panel_w: float, tilt_deg: float, *, designs: int = 1) -> float:
        """The backup energy in the worst recorded winter [Wh], with the smallest battery at the end of its life."""
        old = self.coldest.aged(self.margins.end_of_life_capacity)
        unmet_wh = old.run(Design(panel_w, tilt_deg, self.floor_wh), designs=designs).unmet_wh
        return float(np.add.reduceat(unmet_wh, 24 * old.weather.first_days).max())

    def possible_backup_wh(self, panel_w: float, tilt_deg: float) -> float:
        """The yearly backup energy [Wh] that the possible winters call for, with that same battery."""
        design, health = Design(panel_w, tilt_deg, self.floor_wh), self.margins.end_of_life_capacity
        return max((each.backup_wh(design, health) for each in self.requirements.values()), default=0.0)

    def hard_run(self, design: Design) -> Run:
        """A design's hourly results at the end of its life, in the hardest weather that it is meant for."""
        health, requirement = self.margins.end_of_life_capacity, self.requirements.get(Step.RETURN_PERIOD)
        if requirement:
            return requirement.ensemble.hard_run(design, health, requirement.chance)
        return self.coldest.aged(health).run(design)

    def in_design_cold(self) -> Balance:
        """The record, made as cold as the coldest of the possible winters that a design must survive."""
        if Step.RETURN_PERIOD not in self.requirements:
            return self.coldest
        winters = self.future.winters
        colder_k = winters.quantile(winters.colder_k, 1 - 1 / self.margins.return_period_years)
        return self.coldest.chilled(max(colder_k, 0))

    def steps_wh(self, panel_w: float, tilt_deg: float) -> dict[Step, float]:
        """The battery that one panel needs after each step [Wh]. It is NaN from the first step at which none works."""
        alone = self.without_backup
        steps_wh = {Step.RECORD: float(alone.balance.smallest_wh([panel_w], tilt_deg)[0])}
        battery_wh = steps_wh[Step.RECORD]
        if self.colder_k is not None:
            battery_wh = float(np.maximum(battery_wh, alone.coldest.smallest_wh([panel_w], tilt_deg)[0]))
            steps_wh[Step.COLD] = battery_wh
        for step in (Step.RADIATION, Step.RETURN_PERIOD):
            if step in alone.requirements:
                battery_wh = alone.requirements[step].smallest_wh(Design(panel_w, tilt_deg, battery_wh), 1)
            steps_wh[step] = battery_wh
        steps_wh[Step.AGEING] = alone._aged_wh(Design(panel_w, tilt_deg, battery_wh))
        if self.balance.system.backup:
            return steps_wh | {Step.BACKUP: self.floor_wh}
        return steps_wh | {Step.AUTONOMY: float(np.maximum(steps_wh[Step.AGEING], self.floor_wh))}

    def _aged_wh(self, design: Design) -> float:
        """The rating [Wh] that still has the design's capacity when it is old, and covers the loss of a larger box."""
        box, rating_wh = self.balance.system.box, design.battery_wh / self.margins.end_of_life_capacity
        if math.isnan(rating_wh) or box.loss_w_per_k(rating_wh) == box.loss_w_per_k(design.battery_wh):
            return rating_wh
        without_autonomy = replace(self, margins=replace(self.margins, autonomy_days=0))
        return without_autonomy.battery_wh(design.panel_w, design.tilt_deg)
