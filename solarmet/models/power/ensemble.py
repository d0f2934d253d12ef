"""Simulates a system in each of a set of possible winters."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.power import solver
from solarmet.models.power.balance import Balance
from solarmet.models.power.clearness import CLOUDLESS, brightness
from solarmet.models.power.possible_winters import PossibleWinters
from solarmet.models.power.simulator import Conditions, Run, Simulator
from solarmet.models.power.system import Design
from solarmet.models.power.weather import DAYS_PER_YEAR, HOURS_PER_YEAR

# No record can show that a chance is smaller than this.
LEAST_CHANCE = 0.01
TOLERANCE = 2e-3
# A battery is usually full in summer, so the year's last days are enough to find the charge that it starts with.
WARM_UP_HOURS = 24 * 10
# The box of a large bank is rounded up to steps of this ratio, so that similar banks share their conditions.
BOX_STEP = 1.05


@dataclass(frozen=True)
class Ensemble:
    """A system in possible winters. Each winter starts with the charge that it ends with, as if it were repeated.

    Attributes:
        balance: the system in the recorded weather.
        winters: the possible winters that were generated from that weather.
    """

    balance: Balance
    winters: PossibleWinters
    _sun_factors: dict[float, Floats] = field(default_factory=dict, init=False, repr=False)
    # Only the latest box is kept, because its conditions take about 45 MB.
    _conditions_by_box: dict[float, list[Conditions]] = field(default_factory=dict, init=False, repr=False)

    def outage_chance(self, design: Design, health: float = 1) -> float:
        """The chance (0 to 1) that some load goes unmet in a winter, or that the battery freezes.

        Args:
            design: the panel and the battery's rating.
            health: the share of its rated capacity that the battery still has, from 0 to 1.
        """
        fails = self.spare_wh(design, health, reliability=1) < 0
        return min(max(float(self.winters.probability[fails].sum()), LEAST_CHANCE), 1.0)

    def spare_wh(self, design: Design, health: float, reliability: float) -> Floats:
        """Each winter's energy to spare [Wh]. It is negative if the design fails, and −∞ if it also never fills."""
        spares_wh = (
            solver.spare_by_simulation_wh(simulator, health * design.battery_wh, reliability)
            for simulator in self.simulators(design)
        )
        return floats([-np.inf if each is None else each for each in spares_wh])

    def unmet_wh(self, design: Design, health: float) -> Floats:
        """Each winter's unmet load [Wh], including any charge that the battery does not regain."""
        totals = (simulator.totals(health * design.battery_wh) for simulator in self.simulators(design))
        return floats([each.unmet_wh + each.borrowed_wh for each in totals])

    def hard_run(self, design: Design, health: float, chance: float) -> Run:
        """The hourly results in the winter that is so hard for this design that a harder one has the given chance."""
        spare_wh = self.spare_wh(design, health, reliability=1)
        index = int(np.argmax(spare_wh == self.winters.quantile(spare_wh, chance)))
        simulator = next(each for n, each in enumerate(self.simulators(design)) if n == index)
        return simulator.run(health * design.battery_wh)

    def is_too_small(self, design: Design, health: float, chance: float) -> bool:
        """Whether the battery fails with more than the given chance in winters when a smaller one would fail too."""
        spare_wh = self.spare_wh(design, health, self.balance.system.reliability)
        return bool(self.winters.probability[np.isfinite(spare_wh) & (spare_wh < 0)].sum() > chance)

    def smallest_wh(self, design: Design, health: float, chance: float) -> float:
        """The smallest rating [Wh], from the design's own upward, that fails with no more than this chance, or NaN."""
        reliability = self.balance.system.reliability

        def spare_wh(battery_wh: float) -> float | None:
            by_winter_wh = self.spare_wh(replace(design, battery_wh=battery_wh), health, reliability)
            spare_wh = self.winters.quantile(by_winter_wh, chance)
            return None if spare_wh == -np.inf else spare_wh

        return solver.smallest_from_wh(spare_wh, design.battery_wh, self.balance.largest_bank_wh, TOLERANCE)

    def simulators(self, design: Design) -> Iterator[Simulator]:
        """A simulator of the design's panel in each winter."""
        balance = self.balance
        days_wh = design.panel_w * balance.uncovered_wh_per_watt(design.tilt_deg).reshape(-1, 24)
        factors = self._sun_factor(design.tilt_deg)
        for days, factor, conditions in zip(self.winters.source_day, factors, self._conditions(design), strict=True):
            solar_wh = (days_wh[days] * factor[:, None]).ravel()
            if balance.snow_covered is not None:
                solar_wh[balance.snow_covered] = 0
            yield Simulator(conditions, solar_wh, compiled=True, warm_up_hours=WARM_UP_HOURS)

    def _sun_factor(self, tilt_deg: float) -> Floats:
        """The factor on each copied day's output, for its new date and brightness."""
        if tilt_deg not in self._sun_factors:
            weather, days, output = self.balance.weather, self.winters.source_day, self.balance.daily_output(tilt_deg)
            recorded = brightness(weather)
            varied = np.minimum(recorded[days] + self.winters.brighter, np.maximum(recorded[days], CLOUDLESS))
            new_wh = output.wh_per_watt(np.arange(DAYS_PER_YEAR), varied)
            self._sun_factors[tilt_deg] = new_wh / output.wh_per_watt(weather.day_of_winter, recorded)[days]
        return self._sun_factors[tilt_deg]

    def _conditions(self, design: Design) -> list[Conditions]:
        box = self.balance.system.box
        steps = math.ceil(math.log(box.loss_w_per_k(design.battery_wh) / box.heat_loss_w_per_k, BOX_STEP))
        loss_w_per_k = box.heat_loss_w_per_k * BOX_STEP**steps
        if loss_w_per_k not in self._conditions_by_box:
            self._conditions_by_box.clear()
            self._conditions_by_box[loss_w_per_k] = list(self._conditions_in_box(loss_w_per_k))
        return self._conditions_by_box[loss_w_per_k]

    def _conditions_in_box(self, loss_w_per_k: float) -> Iterator[Conditions]:
        """Each winter's conditions. Winters that differ only in their sunshine share them."""
        balance, winters = self.balance, self.winters
        air_c, wind_w = balance.air_c.reshape(-1, 24), balance.wind_w.reshape(-1, 24)
        month = balance.weather.month_in_a_common_year
        no_wind_w = np.zeros(HOURS_PER_YEAR)
        known: dict[tuple[bytes, float, float], Conditions] = {}
        for days, colder_k, wind_share in zip(winters.source_day, winters.colder_k, winters.wind_share, strict=True):
            key = (days.tobytes(), colder_k, wind_share)
            if key not in known:
                hourly_wind_w = wind_share * wind_w[days].ravel() if balance.system.turbine else no_wind_w
                hourly_air_c = air_c[days].ravel() - colder_k
                known[key] = balance.system.conditions(month, hourly_air_c, hourly_wind_w, loss_w_per_k=loss_w_per_k)
            yield known[key]
