"""The keys of ``[offgrid]``. Every number has bounds, wide enough for any real system and no wider."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from solarmet.studies.fields import Listed, Settings, Share

MOST_LOAD_W = 1e6
MOST_PANEL_W = 1e9

Load = Annotated[float, Field(ge=1e-6, le=MOST_LOAD_W)]
Panel = Annotated[float, Field(ge=0, le=MOST_PANEL_W)]
Tilt = Annotated[float, Field(ge=0, le=90)]


class Turbine(Settings):
    wind_m_s: tuple[Annotated[float, Field(ge=0, le=150)], ...] = Field(min_length=2, max_length=1000)
    power_w: tuple[Annotated[float, Field(ge=0, le=1e8)], ...]
    hub_height_m: float = Field(default=10, ge=0.1, le=300)

    @model_validator(mode="after")
    def _a_curve(self) -> Self:
        if len(self.power_w) != len(self.wind_m_s) or list(self.wind_m_s) != sorted(set(self.wind_m_s)):
            raise ValueError("give rising wind speeds, and one power for each")
        return self


class OffgridSettings(Settings):
    load_w: Load
    volts: float = Field(default=12, ge=1, le=1500)
    panel_w: Annotated[tuple[Panel, ...], Listed, Field(max_length=1000)] = ()
    tilt_deg: Annotated[tuple[Tilt, ...], Listed, Field(min_length=1, max_length=100)] = (30, 45, 60, 75, 90)
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    losses: float = Field(default=0.15, ge=0, lt=1)
    albedo: Share = 0.2
    snow_albedo: Share = 0.65
    battery: Literal["ideal", "agm", "lifepo4"] = "agm"
    battery_temperature: Literal["ambient", "buffered", "heated"] = "ambient"
    buffer_days: float = Field(default=7, ge=0.001, le=3650)
    heated_to_c: float = Field(default=5, ge=-60, le=40)
    heat_loss_w_per_k: float = Field(default=0.25, ge=1e-4, le=1e4)
    reliability: float = Field(default=1, ge=0.001, le=1)
    battery_ah: float | None = Field(default=None, ge=0, le=1e9)
    battery_wh_per_panel_w: float = Field(default=5, ge=1e-6, le=1e6)
    turbine: Turbine | None = None

    @property
    def panel_sizes_w(self) -> tuple[float, ...]:
        return self.panel_w or tuple(self.load_w * multiple for multiple in (10, 20, 35, 50, 80, 120))
