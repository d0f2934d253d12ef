"""The equipment at a site, and the sizes of its panel and battery."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from solarmet.models.arrays import Floats, Integers, floats
from solarmet.models.power.batteries import BATTERIES, Battery
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.panel import Controller
from solarmet.models.power.simulator import Conditions

ANEMOMETER_HEIGHT_M = 10
WIND_SHEAR_EXPONENT = 1 / 7
# A box is assumed to be vented so that the load's heat does not warm it above this.
VENTED_FROM_C = 25.0

Housing = Literal["ambient", "buffered", "insulated", "heated"]


@dataclass(frozen=True)
class Design:
    """The sizes to be found: the panel's rated power [W], its tilt [degrees], and the new bank's rating [Wh]."""

    panel_w: float
    tilt_deg: float
    battery_wh: float


@dataclass(frozen=True)
class Box:
    """The battery's enclosure.

    Attributes:
        kind: "ambient" (none), "buffered" (following the air with a lag), "insulated" or "heated".
        buffer_days: the time constant of a buffered battery [days].
        heated_to_c: the thermostat setting of a heated box [°C].
        heat_loss_w_per_k: the heat loss of a box for a bank of up to ``holds_wh`` [W/K].
        holds_wh: the largest bank that fits that box [Wh]. A larger box has the same walls and more area.
        load_heat_share: the share of the load's power that is released inside the box, from 0 to 1.
    """

    kind: Housing = "ambient"
    buffer_days: float = 7
    heated_to_c: float = 5
    heat_loss_w_per_k: float = 0.25
    holds_wh: float = 50_000
    load_heat_share: float = 0

    @property
    def has_walls(self) -> bool:
        return self.kind in ("insulated", "heated")

    def loss_w_per_k(self, battery_wh: float) -> float:
        """The heat loss [W/K] of the box around a bank of this rating [Wh]."""
        growth = max(battery_wh / self.holds_wh, 1) if self.has_walls else 1
        return float(self.heat_loss_w_per_k * growth ** (2 / 3))

    def inside(self, air_c: Floats, load_w: Floats, loss_w_per_k: float) -> tuple[Floats, Floats]:
        """The battery's temperature [°C] and the heater's power [W]. In a box, the bank's heat capacity is ignored.

        Args:
            air_c: the hourly air temperature [°C].
            load_w: the hourly load [W].
            loss_w_per_k: the box's heat loss [W/K].
        """
        no_heater = np.zeros(air_c.size)
        if self.kind == "ambient":
            return air_c, no_heater
        if self.kind == "buffered":
            return _lagged(air_c, 24 * self.buffer_days), no_heater
        warmed_c = np.minimum(air_c + self.load_heat_share * load_w / loss_w_per_k, np.maximum(air_c, VENTED_FROM_C))
        if self.kind == "insulated":
            return warmed_c, no_heater
        return np.maximum(warmed_c, self.heated_to_c), loss_w_per_k * np.maximum(self.heated_to_c - warmed_c, 0)


def _lagged(air_c: Floats, time_constant_h: float) -> Floats:
    """The temperature after a first-order lag [°C]. The record's end wraps round to its start."""
    weights = np.exp(-np.arange(air_c.size) / time_constant_h)
    return floats(np.fft.irfft(np.fft.rfft(air_c) * np.fft.rfft(weights / weights.sum()), air_c.size))


@dataclass(frozen=True)
class Turbine:
    """A wind turbine: its power curve, as wind speeds [m/s] and powers [W], and its hub height [m]."""

    wind_m_s: tuple[float, ...]
    power_w: tuple[float, ...]
    hub_height_m: float = ANEMOMETER_HEIGHT_M

    def output_w(self, wind_m_s: Floats) -> Floats:
        """The output [W] for a wind speed at 10 m [m/s], which is scaled to the hub by the one-seventh power law.

        There is no output in a calm or beyond either end of the power curve. Icing is not modelled.
        """
        at_hub_m_s = wind_m_s * (self.hub_height_m / ANEMOMETER_HEIGHT_M) ** WIND_SHEAR_EXPONENT
        return np.where(wind_m_s > 0, np.interp(at_hub_m_s, self.wind_m_s, self.power_w, left=0, right=0), 0.0)


@dataclass(frozen=True)
class Backup:
    """A source that supplies the load while the battery is disconnected.

    Attributes:
        wh_per_kg: the energy that its fuel or cells deliver in the cold [Wh/kg].
        cost_per_kwh: the price of that energy [currency/kWh].
        equipment_kg: the mass of any equipment, such as a fuel cell [kg].
        equipment_cost: the price of that equipment [currency].
        years: the number of years of supply that the cost includes.
    """

    wh_per_kg: float
    cost_per_kwh: float
    equipment_kg: float = 0
    equipment_cost: float = 0
    years: float = 5

    def cost(self, yearly_wh: float) -> float:
        """The cost of the equipment and all the years of supply, for a yearly energy [Wh]."""
        return self.equipment_cost + self.years * yearly_wh / 1000 * self.cost_per_kwh

    def mass_kg(self, yearly_wh: float) -> float:
        """The mass of the equipment and one year's supply [kg], for a yearly energy [Wh]."""
        return self.equipment_kg + yearly_wh / self.wh_per_kg


# Assumed figures, for lithium thionyl chloride cells and for a small methanol fuel cell.
BACKUPS = {
    "primary_cells": Backup(wh_per_kg=300, cost_per_kwh=600),
    "fuel": Backup(wh_per_kg=1200, cost_per_kwh=10, equipment_kg=30, equipment_cost=6000),
}


@dataclass(frozen=True)
class System:
    """The load and the equipment, apart from the sizes of the panel and battery.

    Attributes:
        load_w: one constant load, or one for each month from January [W].
        volts: the system voltage [V].
        reliability: the share of the load's energy that must be supplied, from 0 to 1.
        battery: the battery's chemistry.
        box: the battery's enclosure.
        controller: the type of charge controller, "mppt" or "pwm".
        controller_w: the controller's own consumption [W].
        azimuth_deg: the direction that the panel faces [degrees clockwise from north], or None for the equator.
        horizon: the site's horizon.
        losses: the share of the panel's output that is lost before the battery, from 0 to 1.
        albedo: the reflectance of ground without snow, from 0 to 1.
        snow_albedo: the reflectance of snow-covered ground, from 0 to 1.
        turbine: the wind turbine, if there is one.
        backup: the backup source, if there is one.
    """

    load_w: float | tuple[float, ...]
    volts: float = 12
    reliability: float = 1
    battery: Battery = BATTERIES["agm"]
    box: Box = field(default_factory=Box)
    controller: Controller = "mppt"
    controller_w: float = 0
    azimuth_deg: float | None = None
    horizon: Horizon = field(default_factory=Horizon)
    losses: float = 0.15
    albedo: float = 0.2
    snow_albedo: float = 0.65
    turbine: Turbine | None = None
    backup: Backup | None = None

    @property
    def monthly_load_w(self) -> Floats:
        return np.broadcast_to(floats(self.load_w), 12)

    def conditions(self, month: Integers, air_c: Floats, wind_w: Floats, *, loss_w_per_k: float) -> Conditions:
        """The load on the battery and its limits in each hour of any weather, recorded or possible.

        Args:
            month: each hour's month, where 0 is January.
            air_c: the air temperature around the battery or its box [°C].
            wind_w: the turbine's output [W].
            loss_w_per_k: the box's heat loss [W/K].
        """
        load_w = self.monthly_load_w[month] + self.controller_w
        battery_c, heater_w = self.box.inside(air_c, load_w, loss_w_per_k)
        battery = self.battery
        if self.backup:
            # Nothing is lost by switching to the backup early, so the cut-off is set for the coldest hour.
            battery = replace(battery, depth_of_discharge=battery.protecting_depth(battery_c))
        conditions = Conditions.of(battery, battery_c, load_w + heater_w, wind_w)
        return replace(conditions, outage_c=air_c) if self.box.has_walls and not self.backup else conditions
