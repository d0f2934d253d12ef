"""The keys of ``[offgrid]``, and their conversion to the power models' inputs.

Every number has bounds that are just wide enough for any real system.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from solarmet.errors import InputError
from solarmet.models.power import system as equipment
from solarmet.models.power.batteries import BATTERIES, Battery
from solarmet.models.power.horizon import Horizon
from solarmet.models.power.panel import Controller
from solarmet.models.power.problem import Margins
from solarmet.models.power.purchase import BATTERY_WH_PER_PANEL_W, Shop
from solarmet.models.power.search import Search
from solarmet.models.power.system import BACKUPS, Box, Housing, System
from solarmet.sources.pvgis_horizon import read_horizon
from solarmet.sources.text.document import Document
from solarmet.studies.fields import Listed, Settings, Share

LEAST_LOAD_W, MOST_LOAD_W = 1e-6, 1e6
MOST_DESIGNS = 10_000
MOST_HORIZON_BYTES = 2**20

Load = Annotated[float, Field(ge=0, le=MOST_LOAD_W)]
Panel = Annotated[float, Field(ge=0, le=1e9)]
Tilt = Annotated[float, Field(ge=0, le=90)]
Price = Annotated[float, Field(ge=0, le=1e9)]


def _heights_from_a_file(value: object, info: ValidationInfo) -> object:
    """Replace a horizon file's name with its angles, so that a report depends on its content and not its location."""
    if not isinstance(value, str):
        return value
    path = Path((info.context or {}).get("folder", "")) / value
    if not path.is_file():
        raise ValueError(
            f"there is no file {path}. Give an angle in degrees, a list of angles, or a PVGIS horizon file"
        )
    try:
        with path.open("rb") as file:
            heights_deg = read_horizon(Document(value, file.read(MOST_HORIZON_BYTES)))
    except (InputError, OSError) as error:
        raise ValueError(str(error)) from None
    # Seen from a summit the horizon is below 0°, which adds too little sunlight to count.
    return [0 if -90 <= height < 0 else height for height in heights_deg]


Heights = Annotated[
    tuple[Tilt, ...], Field(min_length=1, max_length=3600), Listed, BeforeValidator(_heights_from_a_file)
]


class Turbine(Settings):
    wind_m_s: tuple[Annotated[float, Field(ge=0, le=150)], ...] = Field(min_length=2, max_length=1000)
    power_w: tuple[Annotated[float, Field(ge=0, le=1e8)], ...]
    hub_height_m: float = Field(default=10, ge=0.1, le=300)

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.power_w) != len(self.wind_m_s) or list(self.wind_m_s) != sorted(set(self.wind_m_s)):
            raise ValueError("give wind_m_s in increasing order, and one value of power_w for each speed")
        return self


class CapacityCurve(Settings):
    temp_c: tuple[Annotated[float, Field(ge=-100, le=100)], ...] = Field(min_length=2, max_length=1000)
    share: tuple[Annotated[float, Field(ge=0, le=1.5)], ...]

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.share) != len(self.temp_c) or list(self.temp_c) != sorted(set(self.temp_c)):
            raise ValueError("give temp_c in increasing order, and one value of share for each temperature")
        return self


class Backup(Settings):
    """A backup source. Any figure that is not given takes the default for its ``kind``."""

    kind: Literal["primary_cells", "fuel"]
    wh_per_kg: float | None = Field(default=None, ge=1, le=1e5)
    cost_per_kwh: Price | None = None
    equipment_kg: float | None = Field(default=None, ge=0, le=1e6)
    equipment_cost: Price | None = None
    years: float | None = Field(default=None, ge=0.1, le=100)

    @model_validator(mode="before")
    @classmethod
    def _accept_a_bare_kind(cls, value: object) -> object:
        return {"kind": value} if isinstance(value, str) else value

    def source(self) -> equipment.Backup:
        return replace(BACKUPS[self.kind], **self.model_dump(exclude={"kind"}, exclude_none=True))


class Prices(Settings):
    """The section ``prices``. The currency only labels the costs: no price is converted."""

    currency: str = "CAD"

    @field_validator("currency")
    @classmethod
    def _is_a_currency_code(cls, currency: str) -> str:
        if not re.fullmatch("[A-Za-z]{3}", currency):
            raise ValueError('give a three-letter currency code, such as "CAD" or "EUR"')
        return currency.upper()


class OffgridSettings(Settings):
    load_w: Load | tuple[Load, ...]
    volts: float = Field(default=System.volts, ge=1, le=1500)
    controller: Controller = System.controller
    controller_w: Load = System.controller_w
    reliability: float = Field(default=System.reliability, ge=0.001, le=1)

    panel_w: Annotated[tuple[Panel, ...], Listed] = ()
    tilt_deg: Annotated[tuple[Tilt, ...], Listed] = ()
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    horizon_deg: Heights = Horizon.heights_deg
    losses: float = Field(default=System.losses, ge=0, lt=1)
    albedo: Share = System.albedo
    snow_albedo: Share = System.snow_albedo

    battery: Literal["ideal", "agm", "lifepo4"] = "agm"
    capacity_curve: CapacityCurve | None = None
    depth_of_discharge: float | None = Field(default=None, ge=0.01, le=1)
    battery_ah: float | None = Field(default=None, ge=0, le=1e9)
    battery_temperature: Housing = Box.kind
    buffer_days: float = Field(default=Box.buffer_days, ge=0.001, le=3650)
    heated_to_c: float = Field(default=Box.heated_to_c, ge=-60, le=40)
    heat_loss_w_per_k: float = Field(default=Box.heat_loss_w_per_k, ge=1e-4, le=1e4)
    box_holds_kwh: float = Field(default=Box.holds_wh / 1000, ge=0.001, le=1e6)
    load_heat_share: Share | None = None
    turbine: Turbine | None = None
    backup: Backup | None = None

    return_period_years: float = Field(default=Margins.return_period_years, ge=1, le=1000)
    end_of_life_capacity: float = Field(default=Margins.end_of_life_capacity, ge=0.1, le=1)
    autonomy_days: float = Field(default=Margins.autonomy_days, ge=0, le=366)

    prices: Prices = Prices()
    battery_wh_per_panel_w: float = Field(default=BATTERY_WH_PER_PANEL_W, ge=1e-6, le=1e6)
    battery_cost_per_kwh: float = Field(default=Shop.battery_cost_per_kwh, ge=0.001, le=1e9)
    battery_unit_ah: float | None = Field(default=None, ge=0.001, le=1e5)
    panel_unit_w: float | None = Field(default=None, ge=0.001, le=1e5)
    battery_wh_per_kg: float | None = Field(default=None, ge=1, le=1e4)
    panel_w_per_kg: float = Field(default=Shop.panel_w_per_kg, ge=0.1, le=1e4)

    @field_validator("load_w", mode="before")
    @classmethod
    def _one_load_or_twelve(cls, load_w: object) -> object:
        """Check a list of monthly loads here, because Pydantic would only complain that it is not a number."""
        if isinstance(load_w, list | tuple):
            is_load = [isinstance(each, int | float) and 0 <= each <= MOST_LOAD_W for each in load_w]
            if len(load_w) != 12 or not all(is_load):
                raise ValueError(
                    f"give one load, or twelve monthly loads starting with January, each from 0 to {MOST_LOAD_W:,.0f} W"
                )
        return load_w

    @field_validator("load_w")
    @classmethod
    def _is_not_zero(cls, load_w: float | tuple[float, ...]) -> float | tuple[float, ...]:
        if (max(load_w) if isinstance(load_w, tuple) else load_w) < LEAST_LOAD_W:
            raise ValueError("the load must be at least one microwatt")
        return load_w

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if max(len(self.panel_w), 10) * max(len(self.tilt_deg), 5) > MOST_DESIGNS:
            raise ValueError(f"panel_w and tilt_deg combine into more than {MOST_DESIGNS:,} designs. List fewer values")
        if self.load_heat_share and self.battery_temperature not in ("insulated", "heated"):
            raise ValueError(
                'load_heat_share applies only to a box. Set battery_temperature to "insulated" or "heated"'
            )
        return self

    def system(self) -> System:
        return System(
            load_w=self.load_w,
            volts=self.volts,
            reliability=self.reliability,
            battery=self._battery(),
            box=self._box(),
            controller=self.controller,
            controller_w=self.controller_w,
            azimuth_deg=self.azimuth_deg,
            horizon=Horizon(self.horizon_deg),
            losses=self.losses,
            albedo=self.albedo,
            snow_albedo=self.snow_albedo,
            turbine=equipment.Turbine(**self.turbine.model_dump()) if self.turbine else None,
            backup=self.backup.source() if self.backup else None,
        )

    def margins(self) -> Margins:
        return Margins(self.return_period_years, self.end_of_life_capacity, self.autonomy_days)

    def search(self) -> Search:
        return Search(self.panel_w, self.tilt_deg, self.panel_unit_w)

    def shop(self) -> Shop:
        return Shop(
            battery_cost_per_kwh=self.battery_cost_per_kwh,
            panel_cost_per_w=self.battery_wh_per_panel_w * self.battery_cost_per_kwh / 1000,
            panel_w_per_kg=self.panel_w_per_kg,
            battery_unit_ah=self.battery_unit_ah,
            panel_unit_w=self.panel_unit_w,
        )

    def _battery(self) -> Battery:
        battery = BATTERIES[self.battery]
        if self.capacity_curve:
            battery = battery.with_capacity(self.capacity_curve.temp_c, self.capacity_curve.share)
        return replace(
            battery,
            depth_of_discharge=self.depth_of_discharge or battery.depth_of_discharge,
            wh_per_kg=self.battery_wh_per_kg or battery.wh_per_kg,
        )

    def _box(self) -> Box:
        # A box without a heater is useful only if the load's heat is released inside it.
        usual_share = 1.0 if self.battery_temperature == "insulated" else 0.0
        return Box(
            kind=self.battery_temperature,
            buffer_days=self.buffer_days,
            heated_to_c=self.heated_to_c,
            heat_loss_w_per_k=self.heat_loss_w_per_k,
            holds_wh=1000 * self.box_holds_kwh,
            load_heat_share=usual_share if self.load_heat_share is None else self.load_heat_share,
        )
