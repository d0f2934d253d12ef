"""The energy balance of a system in its weather: the smallest battery for a panel, and a design's performance."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.models.power import solver
from solarmet.models.power.clearness import DailyOutput
from solarmet.models.power.panel import Light
from solarmet.models.power.simulator import HOURS_WORTH_COMPILING, Conditions, Run, Simulator
from solarmet.models.power.system import Design, System
from solarmet.models.power.weather import HOURS_PER_YEAR, Weather

# The closed form is exact, and fast enough up to this number of hours times designs.
CLOSED_FORM_UP_TO = 2_000_000
CLOSED_FORM_TOLERANCE, SIMULATED_TOLERANCE = 1e-9, 1e-4
PASSES_TO_RUN = 2
# The largest bank that is tried holds this many years of the load.
MOST_YEARS_STORED = 100
# A battery disconnected at its freezing limit drifts just past it. This share of capacity is equivalent to 0.2 °C.
FREEZING_TOLERANCE = 0.002


@dataclass(frozen=True)
class Balance:
    """A system in the recorded weather.

    Attributes:
        system: the equipment and the load.
        light: the weather, and its irradiance split into components.
        sun_share: a factor on the panel's output, for all hours or for each.
        colder_k: a drop in the air temperature around the battery [K], for all hours or for each.
        health: the share of its rated capacity that the battery still has, from 0 to 1.
        snow_covered: the hours of every summer-to-summer year in which the panel gives nothing, if there are any.
    """

    system: System
    light: Light
    sun_share: Floats | float = 1.0
    colder_k: Floats | float = 0.0
    health: float = 1.0
    snow_covered: slice | None = None
    _yields: dict[float, Floats] = field(default_factory=dict, repr=False)
    _daily_outputs: dict[float, DailyOutput] = field(default_factory=dict, repr=False)
    # Not an argument, so that ``replace`` starts a new cache. Only ``_with_same_conditions`` passes it on.
    _cache: dict[str, Conditions] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, weather: Weather, system: System) -> "Balance":
        return cls(system, Light.of(weather, system.horizon, system.albedo, system.snow_albedo))

    @property
    def weather(self) -> Weather:
        return self.light.weather

    @property
    def azimuth_deg(self) -> float:
        """The direction that the panel faces [degrees clockwise from north]. By default it is toward the equator."""
        if self.system.azimuth_deg is not None:
            return self.system.azimuth_deg
        return 180.0 if self.weather.latitude >= 0 else 0.0

    @property
    def air_c(self) -> Floats:
        """The air temperature around the battery or its box in each hour [°C]."""
        return self.weather.battery_air_c - self.colder_k

    @property
    def wind_w(self) -> Floats:
        """The turbine's output in each hour [W]."""
        turbine, wind_m_s = self.system.turbine, self.weather.wind_m_s
        return turbine.output_w(wind_m_s) if turbine else np.zeros(wind_m_s.size)

    @cached_property
    def largest_bank_wh(self) -> float:
        return MOST_YEARS_STORED * HOURS_PER_YEAR * float(self._in_smallest_box.load_wh.max())

    def dimmed(self, share: Floats | float) -> "Balance":
        """The same balance with the panel's output multiplied by ``share``."""
        return self._with_same_conditions(self.sun_share * share, self.health)

    def chilled(self, colder_k: Floats | float) -> "Balance":
        """The same balance with the air around the battery colder by ``colder_k`` [K]."""
        return replace(self, colder_k=self.colder_k + colder_k)

    def aged(self, health: float) -> "Balance":
        """The same balance with a battery that has only this share of its rated capacity."""
        return self._with_same_conditions(self.sun_share, health)

    def with_system(self, system: System) -> "Balance":
        """The balance of other equipment in the same weather."""
        if _optics(system) == _optics(self.system):
            return replace(self, system=system)
        return replace(self, system=system, light=Balance.of(self.weather, system).light, _yields={}, _daily_outputs={})

    def wh_per_watt(self, tilt_deg: float) -> Floats:
        """The energy that reaches the battery in each hour [Wh per rated W], at a tilt from horizontal [degrees]."""
        wh_per_watt = self.uncovered_wh_per_watt(tilt_deg)
        if self.snow_covered is not None:
            for first_day in self.weather.first_days:
                wh_per_watt[24 * first_day :][self.snow_covered] = 0
        return wh_per_watt

    def uncovered_wh_per_watt(self, tilt_deg: float) -> Floats:
        """The same energy as ``wh_per_watt``, if no snow ever covered the panel."""
        if tilt_deg not in self._yields:
            from_panel_wh = self.light.wh_per_watt(tilt_deg, self.azimuth_deg, self.system.controller)
            self._yields[tilt_deg] = from_panel_wh * (1 - self.system.losses)
        return self._yields[tilt_deg] * self.sun_share

    def daily_output(self, tilt_deg: float) -> DailyOutput:
        """How the panel's output at a tilt [degrees] depends on the date and on the day's brightness."""
        if tilt_deg not in self._daily_outputs:
            self._daily_outputs[tilt_deg] = DailyOutput.of(
                self.light, tilt_deg, self.azimuth_deg, self.system.controller
            )
        return self._daily_outputs[tilt_deg]

    def conditions(self, battery_wh: float) -> Conditions:
        """The hourly conditions for a bank of this rating [Wh], which matters because the box grows with the bank."""
        loss_w_per_k = self.system.box.loss_w_per_k(battery_wh)
        if loss_w_per_k == self.system.box.heat_loss_w_per_k:
            return self._in_smallest_box
        return self._conditions(loss_w_per_k)

    def smallest_wh(self, panels_w: Sequence[float], tilt_deg: float, *, designs: int = 0) -> Floats:
        """The rating of the smallest battery that works with each panel [Wh], or NaN where none does.

        Args:
            panels_w: the rated powers of the panel [W].
            tilt_deg: the panel's tilt from horizontal [degrees].
            designs: the number of designs in the whole search, which decides the fastest method.
        """
        work = max(designs, len(panels_w)) * self.weather.temp_c.size
        closed_form = self.system.reliability == 1 and work <= CLOSED_FORM_UP_TO
        spare_energy_for = self._spare_in_closed_form if closed_form else self._spare_by_simulation
        wh_per_watt, sizes_wh = self.wh_per_watt(tilt_deg), np.full(len(panels_w), np.nan)
        tolerance = CLOSED_FORM_TOLERANCE if closed_form else SIMULATED_TOLERANCE
        largest_first = np.argsort(panels_w)[::-1]
        spare_energies = (spare_energy_for(panels_w[index] * wh_per_watt) for index in largest_first)
        found_wh = floats(list(solver.smallest_wh(spare_energies, self.largest_bank_wh, tolerance)))
        sizes_wh[largest_first[: found_wh.size]] = found_wh / self.health
        return sizes_wh

    def lasting_wh(self, days: float) -> float:
        """The rating [Wh] of a battery that carries the load for some days without generation, in the hardest hour."""

        def spare_wh(capacity_wh: float) -> float | None:
            conditions = self._conditions_for_capacity(capacity_wh)
            loaded = conditions.load_wh > 0
            left_share = (conditions.usable_share - 24 * days * conditions.leak_share)[loaded]
            if left_share.min() <= 0:
                return None
            return capacity_wh - float((24 * days * conditions.load_wh[loaded] / left_share).max())

        if not days:
            return 0.0
        return next(solver.smallest_wh([spare_wh], self.largest_bank_wh, CLOSED_FORM_TOLERANCE), np.nan) / self.health

    def run(self, design: Design, *, designs: int = 1) -> Run:
        """Simulate the design hour by hour. ``designs`` is how many will be run, which decides whether to compile."""
        solar_wh = design.panel_w * self.wh_per_watt(design.tilt_deg)
        compiled = designs * solar_wh.size * PASSES_TO_RUN > HOURS_WORTH_COMPILING
        return Simulator(self.conditions(design.battery_wh), solar_wh, compiled).run(self._effective_wh(design))

    def serves_all(self, design: Design) -> bool:
        """Whether the design supplies the whole load without freezing."""
        solar_wh = design.panel_w * self.wh_per_watt(design.tilt_deg)
        conditions = self.conditions(design.battery_wh)
        spare_wh = solver.ClosedForm(conditions, solar_wh).spare_wh(self._effective_wh(design))
        return spare_wh is not None and spare_wh >= 0

    def needed_by_hour_wh(self, design: Design) -> Floats | None:
        """The capacity that each hour needs [Wh] with this design's panel, if no load may go unmet."""
        whole_load = self.with_system(replace(self.system, reliability=1, backup=None))
        (size_wh,) = whole_load.smallest_wh([design.panel_w], design.tilt_deg)
        if np.isnan(size_wh):
            return None
        solar_wh = design.panel_w * self.wh_per_watt(design.tilt_deg)
        return solver.ClosedForm(whole_load.conditions(size_wh), solar_wh).needed_by_hour_wh(size_wh)

    def frozen(self, run: Run) -> Booleans:
        """Whether the state of charge in each hour is low enough for the battery to freeze."""
        unfrozen_share = self.system.battery.unfrozen_share(run.battery_c)
        return run.capacity_wh - run.charge_wh > (unfrozen_share + FREEZING_TOLERANCE) * run.capacity_wh

    def protecting_depth(self, run: Run) -> float:
        """The greatest depth of discharge (0 to 1) at which the battery would not freeze in the run's coldest hour."""
        return self.system.battery.protecting_depth(run.battery_c)

    def _spare_in_closed_form(self, solar_wh: Floats) -> solver.SpareEnergy:
        in_smallest_box = solver.ClosedForm(self._in_smallest_box, solar_wh)

        def spare_wh(capacity_wh: float) -> float | None:
            conditions = self._conditions_for_capacity(capacity_wh)
            same_box = conditions is in_smallest_box.conditions
            return (in_smallest_box if same_box else solver.ClosedForm(conditions, solar_wh)).spare_wh(capacity_wh)

        return spare_wh

    def _spare_by_simulation(self, solar_wh: Floats) -> solver.SpareEnergy:
        def spare_wh(capacity_wh: float) -> float | None:
            simulator = Simulator(self._conditions_for_capacity(capacity_wh), solar_wh, compiled=True)
            return solver.spare_by_simulation_wh(simulator, capacity_wh, self.system.reliability)

        return spare_wh

    def _conditions_for_capacity(self, capacity_wh: float) -> Conditions:
        return self.conditions(capacity_wh / self.health)

    def _effective_wh(self, design: Design) -> float:
        # The tiny excess stops rounding error from emptying a battery that is exactly large enough.
        return design.battery_wh * self.health * (1 + 1e-7) + 1e-7

    @property
    def _in_smallest_box(self) -> Conditions:
        if "smallest box" not in self._cache:
            self._cache.setdefault("smallest box", self._conditions(self.system.box.heat_loss_w_per_k))
        return self._cache["smallest box"]

    def _with_same_conditions(self, sun_share: Floats | float, health: float) -> "Balance":
        """Change the two fields that the conditions do not depend on, and share the conditions to save memory."""
        changed = replace(self, sun_share=sun_share, health=health)
        object.__setattr__(changed, "_cache", self._cache)
        return changed

    def _conditions(self, loss_w_per_k: float) -> Conditions:
        return self.system.conditions(self.weather.month, self.air_c, self.wind_w, loss_w_per_k=loss_w_per_k)


def _optics(system: System) -> tuple[object, ...]:
    """The settings that a panel's output per watt depends on."""
    return system.horizon, system.albedo, system.snow_albedo, system.azimuth_deg, system.controller, system.losses
