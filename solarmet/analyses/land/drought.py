"""The [drought] section: Palmer's indices under each radiation model, SPI and SPEI, and their latest values."""

from dataclasses import dataclass, replace

import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.land import bulletin, drought_tables, palmer_indices, precipitation_indices, tables
from solarmet.analyses.land.bulletin import FEWEST_YEARS, NEVER_THAWS
from solarmet.analyses.land.daily_record import read_record
from solarmet.analyses.land.layered_budget import Ground, never_thaws
from solarmet.analyses.land.radiation_models import MYERS, RadiationModels
from solarmet.analyses.land.water_balances import THORNTHWAITE, WaterBalances
from solarmet.analyses.query import computed
from solarmet.models.hydrology.palmer import PALMER_FACTOR, PRAIRIE_FACTOR
from solarmet.records import NoDataError, Reader
from solarmet.studies.schema import DailyRadiation, Drought, Site, Soil, Study
from solarmet.wording import counted, listed, year_span

SECTION = "drought"
PALMER_GROUND = Ground("grass", awc_mm=150, snow_kept=1)


@dataclass(frozen=True)
class Settings:
    """The section with its defaults applied. ``radiation`` gives the radiation models' terrain and ``fit_from``."""

    section: Drought
    ground: Ground
    model: str | None
    radiation: DailyRadiation
    site: Site | None


def _settings(study: Study) -> Settings | None:
    """The layered balance takes from [soil] whatever [drought] does not say, so that both run the same budget."""
    section = study.drought
    if not section:
        return None
    radiation = study.daily_radiation or DailyRadiation(stations=section.stations)
    ground = PALMER_GROUND
    model: str | None = radiation.model
    if section.balance == "layered":
        soil = study.soil or Soil(stations=section.stations)
        ground, model = Ground(soil.cover, soil.awc_mm, soil.snow_kept), soil.model or model or MYERS
    ground = replace(ground, **section.model_dump(include={"awc_mm", "snow_kept"}, exclude_none=True))
    return Settings(section, ground, section.model or model, radiation, study.site)


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    section, ground = settings.section, settings.ground
    record = read_record(lake, SECTION, section, settings.site, precip_needed=True)
    yield from record.remarks
    models = RadiationModels.run(lake, record, settings.radiation, settings.site)
    yield from models.remarks
    chosen = THORNTHWAITE if settings.model == THORNTHWAITE else models.choose(settings.model)
    is_layered = section.balance == "layered"
    balances = (WaterBalances.layered if is_layered else WaterBalances.two_layer)(models, ground)
    if chosen not in balances.daily:
        raise NoDataError("Thornthwaite's formula needs at least one complete month for each month of the year.")

    calibration = bulletin.calibration_years(record, section.calibration)
    used = {
        "balance": section.balance,
        "radiation_model": chosen,
        "cover": ground.cover if is_layered else None,
        "awc_mm": ground.awc_mm,
        "snow_kept": ground.snow_kept,
    }
    years = {"first_calibration_year": calibration[0], "last_calibration_year": calibration[1]}
    yield drought_tables.DROUGHT_SETTINGS.of([used | years])

    is_ice = never_thaws(record, balances.daily[chosen]["snowpack_mm"].to_numpy())
    complete_years = balances.fewest_complete_years(calibration)
    refusal = None
    if is_ice:
        refusal = NEVER_THAWS
        yield Note(NEVER_THAWS, "warning")
    elif complete_years < FEWEST_YEARS:
        refusal = f"The record is shorter than the {FEWEST_YEARS} years that calibration needs."
        yield Note(
            f"The record of {listed(section.stations)} is too short to calibrate Palmer's index, SPI or SPEI. "
            f"They need {FEWEST_YEARS} years of every calendar month, and in {year_span(*calibration)} at least one "
            f"month is complete in only {counted(complete_years, 'year')}.",
            "missing",
        )

    factor = PRAIRIE_FACTOR if section.prairie else PALMER_FACTOR
    palmer = palmer_indices.PalmerIndices.of(balances, chosen, calibration, factor, refusal)
    if palmer.refusal and not refusal:
        yield Note(palmer.refusal, "warning")
    monthly = drought_tables.DROUGHT_MONTHLY.of(palmer.months)
    yield monthly
    yield computed(drought_tables.DROUGHT_SENSITIVITY, drought_monthly=monthly.frame)
    if not palmer.refusal:
        yield computed(drought_tables.DROUGHT_SUMMARY, drought_monthly=monthly.frame, **years)

    days = record.days.select("date", "precip_mm", "filled", "broken", pet_mm=pl.lit(balances.daily[chosen]["pet_mm"]))
    indices = precipitation_indices.PrecipitationIndices(record, days, calibration, refusal, is_ice)
    yield drought_tables.DROUGHT_INDICES.of(indices.by_calendar_month())
    yield drought_tables.DROUGHT_NOW.of([*palmer.now(record, calibration), *indices.now()])


ANALYSIS = Analysis(SECTION, _settings, analyse, (*drought_tables.TABLES, tables.DAILY_GAPS), downloads=("daily",))
