"""A system in its weather: the smallest battery for a panel, and how a design fares."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.models.power import solver
from solarmet.models.power.batteries import Battery
from solarmet.models.power.panel import Light
from solarmet.models.power.simulator import HOURS_WORTH_COMPILING, Conditions, Run, Simulator
from solarmet.models.power.system import Design, System
from solarmet.models.power.weather import HOURS_PER_YEAR, Weather

# The closed form needs no compiler, and is the quicker up to this many hours times designs.
CLOSED_FORM_UP_TO = 10_000_000
CLOSED_FORM_TOLERANCE, SIMULATED_TOLERANCE = 1e-9, 1e-4
PASSES_TO_RUN = 2
# No bank is tried that would hold more years of the load than this.
MOST_YEARS_STORED = 100
# A cut-off that protects the battery leaves this share in hand, for the self-discharge that follows it.
FREEZING_MARGIN = 0.02
# A battery that is cut off on its freezing curve drifts just past it. This much is a fifth of a degree.
FREEZING_TOLERANCE = 0.002


@dataclass(frozen=True)
class Balance:
    """The fields after ``light`` make things worse than the record shows.

    The shares scale the panel's and the turbine's output, and ``colder_k`` chills the battery's air. A bank is rated
    at ``battery_factor`` times the sum of ``reserve_wh`` and the capacity that is counted on.
    """

    system: System
    light: Light
    sun_share: Floats | float = 1.0
    wind_share: float = 1.0
    colder_k: Floats | float = 0.0
    battery_factor: float = 1.0
    reserve_wh: float = 0.0
    _yields: dict[float, Floats] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, weather: Weather, system: System) -> "Balance":
        return cls(system, Light.of(weather, system.horizon, system.albedo, system.snow_albedo))

    @property
    def weather(self) -> Weather:
        return self.light.weather

    @property
    def azimuth_deg(self) -> float:
        """The panel faces the equator unless told otherwise."""
        if self.system.azimuth_deg is not None:
            return self.system.azimuth_deg
        return 180.0 if self.weather.latitude >= 0 else 0.0

    def dimmed(self, share: Floats | float) -> "Balance":
        return replace(self, sun_share=self.sun_share * share)

    def chilled(self, colder_k: Floats) -> "Balance":
        return replace(self, colder_k=self.colder_k + colder_k)

    def padded(self, factor: float) -> "Balance":
        return replace(self, battery_factor=self.battery_factor * factor)

    def with_system(self, system: System) -> "Balance":
        """Other equipment, in the same weather."""
        if _optics(system) == _optics(self.system):
            return replace(self, system=system)
        return replace(self, system=system, light=Balance.of(self.weather, system).light, _yields={})

    def wh_per_watt(self, tilt_deg: float) -> Floats:
        """What each watt of panel brings to the battery's terminals."""
        if tilt_deg not in self._yields:
            from_panel_wh = self.light.wh_per_watt(tilt_deg, self.azimuth_deg, self.system.controller)
            self._yields[tilt_deg] = from_panel_wh * (1 - self.system.losses)
        return self._yields[tilt_deg] * self.sun_share

    def conditions(self, battery_wh: float) -> Conditions:
        """For a bank of this rating, since a larger one needs a larger box."""
        loss_w_per_k = self.system.box.loss_w_per_k(battery_wh)
        if loss_w_per_k == self.system.box.heat_loss_w_per_k:
            return self._in_smallest_box
        return self._conditions(loss_w_per_k)

    def smallest_wh(self, panels_w: Sequence[float], tilt_deg: float, *, designs: int = 0) -> Floats:
        """For each panel, the rating of the smallest battery that does the job; NaN where none does.

        ``designs`` is the size of the whole search that this is a part of, which decides the quickest method.
        """
        work = max(designs, len(panels_w)) * self.weather.temp_c.size
        closed_form = self.system.reliability == 1 and work <= CLOSED_FORM_UP_TO
        gauge = self._gauge_in_closed_form if closed_form else self._gauge_by_simulation
        wh_per_watt, sizes_wh = self.wh_per_watt(tilt_deg), np.full(len(panels_w), np.nan)
        tolerance = CLOSED_FORM_TOLERANCE if closed_form else SIMULATED_TOLERANCE
        largest_first = np.argsort(panels_w)[::-1]
        gauges = (gauge(panels_w[index] * wh_per_watt) for index in largest_first)
        found_wh = floats(list(solver.smallest_wh(gauges, self._largest_bank_wh, tolerance)))
        sizes_wh[largest_first[: found_wh.size]] = self.battery_factor * (found_wh + self.reserve_wh)
        return sizes_wh

    def lasting_wh(self, days: float, health: float = 1) -> float:
        """The rating of a battery that, with ``health`` of it, carries the load so long in the hardest hour's cold."""

        def spare_wh(capacity_wh: float) -> float | None:
            conditions = self.conditions(capacity_wh / health)
            left_share = conditions.usable_share - 24 * days * conditions.leak_share
            if left_share.min() <= 0:
                return None
            return capacity_wh - float((24 * days * conditions.load_wh / left_share).max())

        if not days:
            return 0.0
        return next(solver.smallest_wh([spare_wh], self._largest_bank_wh, CLOSED_FORM_TOLERANCE), np.nan) / health

    def run(self, design: Design, *, designs: int = 1) -> Run:
        """The design hour by hour."""
        solar_wh = design.panel_w * self.wh_per_watt(design.tilt_deg)
        compiled = designs * solar_wh.size * PASSES_TO_RUN > HOURS_WORTH_COMPILING
        return Simulator(self.conditions(design.battery_wh), solar_wh, compiled).run(self._counted_on_wh(design))

    def serves_all(self, design: Design) -> bool:
        solar_wh = design.panel_w * self.wh_per_watt(design.tilt_deg)
        conditions = self.conditions(design.battery_wh)
        spare_wh = solver.ClosedForm(conditions, solar_wh).spare_wh(self._counted_on_wh(design))
        return spare_wh is not None and spare_wh >= 0

    def needed_by_hour_wh(self, design: Design) -> Floats | None:
        """The battery that each hour calls for with this panel, if no load may go unmet."""
        whole_load = self.with_system(replace(self.system, reliability=1, backup=None))
        (size_wh,) = whole_load.smallest_wh([design.panel_w], design.tilt_deg)
        if np.isnan(size_wh):
            return None
        solar_wh = design.panel_w * self.wh_per_watt(design.tilt_deg)
        return solver.ClosedForm(whole_load.conditions(size_wh), solar_wh).needed_by_hour_wh(size_wh)

    def frozen(self, run: Run) -> Booleans:
        """The hours when the battery is too low for its cold."""
        unfrozen_share = self.system.battery.unfrozen_share(self._exposed_c(run))
        return run.capacity_wh - run.charge_wh > (unfrozen_share + FREEZING_TOLERANCE) * run.capacity_wh

    def protecting_depth(self, run: Run) -> float:
        """The deepest cut-off at which the battery would not freeze in this run's coldest hour."""
        return _protecting_depth(self.system.battery, self._exposed_c(run))

    def _gauge_in_closed_form(self, solar_wh: Floats) -> solver.Gauge:
        in_smallest_box = solver.ClosedForm(self._in_smallest_box, solar_wh)

        def spare_wh(capacity_wh: float) -> float | None:
            conditions = self._counting_on(capacity_wh)
            same_box = conditions is in_smallest_box.conditions
            return (in_smallest_box if same_box else solver.ClosedForm(conditions, solar_wh)).spare_wh(capacity_wh)

        return spare_wh

    def _gauge_by_simulation(self, solar_wh: Floats) -> solver.Gauge:
        def spare_wh(capacity_wh: float) -> float | None:
            simulator = Simulator(self._counting_on(capacity_wh), solar_wh, compiled=True)
            return solver.spare_by_simulation_wh(simulator, capacity_wh, self.system.reliability)

        return spare_wh

    def _counting_on(self, capacity_wh: float) -> Conditions:
        return self.conditions(self.battery_factor * (capacity_wh + self.reserve_wh))

    def _counted_on_wh(self, design: Design) -> float:
        # The last digit keeps rounding from emptying a battery that is exactly large enough.
        return max(design.battery_wh / self.battery_factor - self.reserve_wh, 0) * (1 + 1e-7) + 1e-7

    def _exposed_c(self, run: Run) -> Floats:
        """A box loses its heat in an outage, unless a backup carries on."""
        if self.system.backup or not self.system.box.has_walls:
            return run.conditions.battery_c
        return np.where(run.unmet_wh > 0, self.weather.battery_air_c - self.colder_k, run.conditions.battery_c)

    @cached_property
    def _largest_bank_wh(self) -> float:
        return MOST_YEARS_STORED * HOURS_PER_YEAR * float(self._in_smallest_box.load_wh.max())

    @cached_property
    def _in_smallest_box(self) -> Conditions:
        return self._conditions(self.system.box.heat_loss_w_per_k)

    def _conditions(self, loss_w_per_k: float) -> Conditions:
        system, weather = self.system, self.weather
        load_w = system.monthly_load_w[weather.month] + system.controller_w
        battery_c, heater_w = system.box.inside(weather.battery_air_c - self.colder_k, load_w, loss_w_per_k)
        wind_w = system.turbine.output_w(weather.wind_m_s) if system.turbine else np.zeros(load_w.size)
        battery = system.battery
        if system.backup:
            # Nothing is lost by switching to the backup early, so the cut-off is set for the coldest hour.
            battery = replace(battery, depth_of_discharge=_protecting_depth(battery, battery_c))
        return Conditions.of(battery, battery_c, load_w + heater_w, self.wind_share * wind_w)


def _protecting_depth(battery: Battery, battery_c: Floats) -> float:
    unfrozen_share = float(battery.unfrozen_share(battery_c).min())
    if unfrozen_share == 1:
        return battery.depth_of_discharge
    return min(max(unfrozen_share - FREEZING_MARGIN, 0), battery.depth_of_discharge)


def _optics(system: System) -> tuple[object, ...]:
    """What the yield of a watt of panel depends on."""
    return system.horizon, system.albedo, system.snow_albedo, system.azimuth_deg, system.controller, system.losses
