"""The equipment at a site, apart from the sizes that are to be found."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from solarmet.models.arrays import Floats, floats
from solarmet.models.power.batteries import BATTERIES, Battery
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.panel import Controller

ANEMOMETER_HEIGHT_M = 10
WIND_SHEAR_EXPONENT = 1 / 7
# A box is opened to the air before the load's heat takes it above this.
VENTED_FROM_C = 25.0

Housing = Literal["ambient", "buffered", "insulated", "heated"]


@dataclass(frozen=True)
class Design:
    """``battery_wh`` is the rating of the bank when new."""

    panel_w: float
    tilt_deg: float
    battery_wh: float


@dataclass(frozen=True)
class Box:
    """Where the battery is kept.

    ``heat_loss_w_per_k`` is for a bank of up to ``holds_wh``. The box around a larger one has walls as thick, so its
    loss grows with its area. ``load_heat_share`` of the load's power is given off inside.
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
        growth = max(battery_wh / self.holds_wh, 1) if self.has_walls else 1
        return float(self.heat_loss_w_per_k * growth ** (2 / 3))

    def inside(self, air_c: Floats, load_w: Floats, loss_w_per_k: float) -> tuple[Floats, Floats]:
        """The battery's temperature, and the heater's power. Walls are given no credit for the bank's own inertia."""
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
    """A first-order lag, as a convolution that wraps round: the record's end leads into its start."""
    weights = np.exp(-np.arange(air_c.size) / time_constant_h)
    return floats(np.fft.irfft(np.fft.rfft(air_c) * np.fft.rfft(weights / weights.sum()), air_c.size))


@dataclass(frozen=True)
class Turbine:
    wind_m_s: tuple[float, ...]
    power_w: tuple[float, ...]
    hub_height_m: float = ANEMOMETER_HEIGHT_M

    def output_w(self, wind_m_s: Floats) -> Floats:
        """Along the power curve, and nothing in a calm or beyond either end of it. Icing is not modelled."""
        at_hub_m_s = wind_m_s * (self.hub_height_m / ANEMOMETER_HEIGHT_M) ** WIND_SHEAR_EXPONENT
        return np.where(wind_m_s > 0, np.interp(at_hub_m_s, self.wind_m_s, self.power_w, left=0, right=0), 0.0)


@dataclass(frozen=True)
class Backup:
    """A source that serves the load while the battery is cut off. Its energy is counted as delivered, in the cold."""

    wh_per_kg: float
    cost_per_kwh: float
    equipment_kg: float = 0
    equipment_cost: float = 0
    years: float = 5

    def cost(self, yearly_wh: float) -> float:
        return self.equipment_cost + self.years * yearly_wh / 1000 * self.cost_per_kwh

    def mass_kg(self, yearly_wh: float) -> float:
        """With one year's supply."""
        return self.equipment_kg + yearly_wh / self.wh_per_kg


# Assumed figures, for lithium thionyl chloride cells and for a small methanol fuel cell.
BACKUPS = {
    "primary_cells": Backup(wh_per_kg=300, cost_per_kwh=600),
    "fuel": Backup(wh_per_kg=1200, cost_per_kwh=10, equipment_kg=30, equipment_cost=6000),
}


@dataclass(frozen=True)
class System:
    """``load_w`` is one power, or one for each month from January. ``reliability`` is the share to be served."""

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
