"""The sections and keys of a study file, with their types, defaults and limits."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from solarmet.sources import ARCHIVES
from solarmet.studies.fields import Listed, Settings
from solarmet.studies.offgrid import OffgridSettings

OPEN_END = "present"
NAME_PATTERN = r"^\w[\w .,'()-]{0,79}$"


def _station_id(text: str) -> str:
    prefix, _, code = (part.strip() for part in text.partition(":"))
    archive = ARCHIVES.get(prefix.lower())
    if not archive or not code:
        known = ", ".join(sorted(ARCHIVES))
        raise ValueError(f'"{text}" is not a station id such as "eccc:2403500". The archives are {known}')
    if not re.fullmatch(archive.code_pattern, code):
        raise ValueError(f'"{code}" is not a valid station code for the {archive.prefix} archive')
    return f"{archive.prefix}:{archive.standard_code(code)}"


def _day_of_year(text: str) -> str:
    try:
        month, day = map(int, text.split("-"))
        return f"{date(2000, month, day):%m-%d}"
    except ValueError:
        raise ValueError(f'"{text}" is not a day written as MM-DD, such as "07-01"') from None


def _in_order(years: tuple[int, int | str]) -> tuple[int, int | str]:
    first, last = years
    if isinstance(last, int) and first > last:
        raise ValueError(f"{first} comes after {last}. Give the earlier year first")
    return years


StationId = Annotated[str, AfterValidator(_station_id)]
DayOfYear = Annotated[str, AfterValidator(_day_of_year)]
Year = Annotated[int, Field(ge=1700, le=2200)]
YearSpan = Annotated[tuple[Year, Year], AfterValidator(_in_order)]
OpenYearSpan = Annotated[tuple[Year, Year | Literal["present"]], AfterValidator(_in_order)]
UtcOffset = Annotated[float, Field(ge=-14, le=14)]
# TOML has no null, so `false` removes a limit.
Limit = Annotated[
    Annotated[float, Field(ge=-1000, le=1000)] | None, BeforeValidator(lambda value: None if value is False else value)
]


class Site(Settings):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    elevation_m: float | None = Field(default=None, ge=-500, le=9000)
    utc_offset: UtcOffset | None = None
    year: Year = 2025


class Stations(Settings):
    """A section that reads stations, listed in order of preference."""

    stations: Annotated[tuple[StationId, ...], Listed] = Field(min_length=1)
    years: OpenYearSpan | None = None

    @field_validator("years", mode="before")
    @classmethod
    def _two_years(cls, years: Any) -> Any:
        if years is None:
            return None
        if (
            not isinstance(years, list | tuple)
            or len(years) != 2
            or (type(years[1]) is not int and years[1] != OPEN_END)
        ):
            raise ValueError(f'give the first and last year, such as [2002, 2009] or [2002, "{OPEN_END}"]')
        return years

    @property
    def first_year(self) -> int | None:
        return self.years[0] if self.years else None

    @property
    def last_year(self) -> int | None:
        return self.years[1] if self.years and isinstance(self.years[1], int) else None

    @property
    def months(self) -> tuple[int, ...]:
        return tuple(range(1, 13))


class Monthly(Stations):
    completeness: Literal["wmo", "three_five"] = "wmo"


class Hourly(Stations):
    season: tuple[DayOfYear, DayOfYear] = ("01-01", "12-31")

    @property
    def months(self) -> tuple[int, ...]:
        start, end = self.season
        first, last = int(start[:2]), int(end[:2])
        wraps = start > end
        return tuple(m for m in range(1, 13) if ((m >= first or m <= last) if wraps else first <= m <= last))


RadiationModel = Literal[
    "clear_sky", "hargreaves_samani", "bristow_campbell", "mtclim", "myers", "myers_tuned", "calibrated", "transferred"
]


class DailyWeather(Stations):
    max_gap_days: int = Field(default=10, ge=0, le=62)
    elevation_m: float | None = Field(default=None, ge=-500, le=9000)


class DailyRadiation(DailyWeather):
    model: RadiationModel | None = None
    fit_from: Annotated[tuple[StationId, ...], Listed] = ()
    figure_year: Year | None = None
    b0: float = Field(default=0.013, ge=0, le=1)
    slope_deg: float = Field(default=0, ge=0, le=90)
    aspect_deg: float = Field(default=0, ge=0, le=360)
    horizon_east_deg: float = Field(default=0, ge=0, le=90)
    horizon_west_deg: float = Field(default=0, ge=0, le=90)

    @model_validator(mode="after")
    def _fitted_elsewhere(self) -> Self:
        if set(self.fit_from) & set(self.stations):
            raise ValueError("fit_from must name other stations, or the model would be scored on its own training data")
        return self


class Soil(DailyWeather):
    """The daily soil water budget."""

    model: Literal[RadiationModel, "measured"] | None = None
    cover: Literal["grass", "wheat", "fallow"] = "grass"
    awc_mm: float = Field(default=200, ge=25.4, le=1000)
    calibration: YearSpan | None = None
    snow_kept: float = Field(default=0.7, ge=0, le=1)
    wind_height_m: float = Field(default=10, ge=0.5, le=200)


class Drought(DailyWeather):
    """The drought indices. The defaults of ``awc_mm`` and ``snow_kept`` depend on ``balance``."""

    balance: Literal["palmer", "layered"] = "palmer"
    model: Literal[RadiationModel, "measured", "thornthwaite"] | None = None
    awc_mm: float | None = Field(default=None, ge=25.4, le=1000)
    calibration: YearSpan | None = None
    snow_kept: float | None = Field(default=None, ge=0, le=1)
    prairie: bool = False


class Power(Settings):
    """Forand's count of the days that need backup power. The default panel is horizontal, ideal and 1 m² in area."""

    load_ah_per_day: float = Field(default=100, gt=0, le=1e7)
    volts: float = Field(default=12, ge=0.1, le=1e5)
    panel_m2: float = Field(default=1, gt=0, le=1e7)
    efficiency: float = Field(default=1, gt=0, le=1)
    extinction_per_km: Annotated[float, Field(ge=0, le=1)] | Literal["fitted", "fitted_monthly"] = 0.014

    @property
    def ah_per_mj_m2(self) -> float:
        return 1e6 / 3600 * self.panel_m2 * self.efficiency / self.volts


class DesignValues(Stations):
    """Extremes, normals and working windows. By default it reads the stations of the monthly and hourly sections."""

    stations: Annotated[tuple[StationId, ...], Listed] = ()
    normals_from: Year | None = None
    window_hours: int = Field(default=6, ge=1, le=168)
    max_wind_m_s: Limit = 10
    min_visibility_km: Limit = 5
    min_temp_c: Limit = -25
    max_temp_c: Limit = None


class Offgrid(OffgridSettings, Stations):
    """An off-grid power system, and the stations whose weather is used to size it."""


Paper = Literal["forand", "kumar", "myers"]


class Study(Settings):
    name: str = Field(pattern=NAME_PATTERN)
    title: str | None = None
    site: Site | None = None
    papers: Annotated[tuple[Paper, ...], Listed] = ()
    eccc_route: Literal["bulk", "geomet"] = "bulk"
    utc_offsets: dict[StationId, UtcOffset] = Field(default_factory=dict)
    monthly: Monthly | None = None
    hourly: Hourly | None = None
    insolation: Stations | None = None
    power: Power | None = None
    net_radiation: Stations | None = None
    daily_radiation: DailyRadiation | None = None
    soil: Soil | None = None
    drought: Drought | None = None
    design_values: DesignValues | None = None
    offgrid: Offgrid | None = None

    @property
    def station_ids(self) -> list[str]:
        donors = self.daily_radiation.fit_from if self.daily_radiation else ()
        return sorted({*donors, *(each for section in self.station_sections.values() for each in section.stations)})

    @property
    def station_sections(self) -> dict[str, Stations]:
        return {name: section for name, section in self if isinstance(section, Stations) and section.stations}
