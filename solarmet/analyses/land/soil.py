"""The [soil] section: the daily layered water budget and reference evapotranspiration."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.land import bulletin, drought_tables, soil_tables, soil_validation, tables
from solarmet.analyses.land.bulletin import NEVER_THAWS
from solarmet.analyses.land.daily_record import DailyRecord, read_record
from solarmet.analyses.land.layered_budget import Ground, LayeredBudget, never_thaws, priestley_taylor
from solarmet.analyses.land.radiation_models import MEASURED, MYERS, RadiationModels
from solarmet.analyses.land.soil_conditions import SoilConditions
from solarmet.models.arrays import Floats, floats
from solarmet.models.hydrology.evapotranspiration import reference_et
from solarmet.models.hydrology.soil_budget import SoilWaterBudget
from solarmet.models.hydrology.soil_layers import LAYERS
from solarmet.models.hydrology.soil_simulation import annual_mean_c
from solarmet.records import Reader, Selection, agromet
from solarmet.studies.schema import DailyRadiation, Site, Soil, Study

SECTION = "soil"


@dataclass(frozen=True)
class Settings:
    """``radiation`` gives the radiation models' terrain and ``fit_from``, and the default model."""

    section: Soil
    radiation: DailyRadiation
    site: Site | None


def _settings(study: Study) -> Settings | None:
    if not study.soil:
        return None
    return Settings(study.soil, study.daily_radiation or DailyRadiation(stations=study.soil.stations), study.site)


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    section, selection = settings.section, Selection.of(SECTION, settings.section)
    record = read_record(lake, SECTION, section, settings.site, precip_needed=True)
    yield from record.remarks
    models = RadiationModels.run(lake, record, settings.radiation, settings.site)
    yield from models.remarks
    chosen = models.choose(section.model or settings.radiation.model or MYERS)

    budget = LayeredBudget.of(record, Ground(section.cover, section.awc_mm, section.snow_kept))
    simulations = budget.run(priestley_taylor(models, chosen))
    mean_c = annual_mean_c(record.dates, (record.values("temp_max_c") + record.values("temp_min_c")) / 2)
    profiles = [simulation.temperature_profile(mean_c) for simulation in simulations]
    days = _as_table(record, list(map(SoilWaterBudget.of, simulations, profiles)))
    ghi_mj_m2 = record.on_calendar(
        models.insolation_mj_m2(chosen, stretch, simulation.snow.exposed_mm)
        for stretch, simulation in zip(record.stretches, simulations, strict=True)
    )
    air = record.days.select("date").join(
        agromet.humidity_and_wind(lake, selection).rows, "date", "left", maintain_order="left"
    )
    days = days.with_columns(ghi_mj_m2=ghi_mj_m2, et0_mm=_reference_et(record, ghi_mj_m2, air, section.wind_height_m))

    is_ice = never_thaws(record, floats(days["snowpack_mm"].to_numpy()))
    days = days.filter(~record.days["broken"])
    calibration = bulletin.calibration_years(record, section.calibration)
    conditions = SoilConditions(record, days, section.awc_mm, calibration, is_ice)

    yield soil_tables.SOIL_DAILY.of(days.with_columns(conditions.soil_water.series["percentile"]))
    yield soil_tables.SOIL_SUMMARY.of([_summary(conditions, air, section, chosen)])
    yield drought_tables.DROUGHT_NOW.of(conditions.now())
    if is_ice:
        yield Note(NEVER_THAWS, "warning")
        return
    yield soil_tables.SOIL_YEAR.of(conditions.last_year())
    yield from _cautions(record, days, section)
    if agromet.has_unread_agromet(lake, selection):
        yield Note(
            "Humidity and soil readings have not been read from some of this station's files. If an earlier version "
            "of solarmet stored those files, run `solarmet lake rebuild` once."
        )
    probes = agromet.soil_probes(lake, selection).rows
    yield from soil_validation.score(probes, budget, models, chosen, simulations, profiles)


def _as_table(record: DailyRecord, budgets: list[SoilWaterBudget]) -> pl.DataFrame:
    """Return the budget on the record's full calendar."""
    names = [name for name in vars(budgets[0]) if name in soil_tables.SOIL_DAILY.schema]
    columns = {name: record.on_calendar(getattr(budget, name) for budget in budgets) for name in names}
    for layer in range(LAYERS):
        columns[f"layer{layer + 1}_mm"] = record.on_calendar(budget.layers_mm[:, layer] for budget in budgets)
    days = record.days.select("date", "filled", "precip_mm", **columns)
    return days.with_columns(pl.col("settling") == 1, water_mm=pl.sum_horizontal("^layer._mm$"))


def _reference_et(record: DailyRecord, ghi_mj_m2: Floats, air: pl.DataFrame, wind_height_m: float) -> Floats:
    """FAO-56 prefers measured radiation, so the chosen model only fills its gaps."""
    measured_mj_m2 = record.values(MEASURED)
    return reference_et(
        record.dates,
        record.values("temp_max_c"),
        record.values("temp_min_c"),
        latitude=record.latitude,
        elevation_m=record.elevation_m,
        ghi_mj_m2=np.where(np.isnan(measured_mj_m2), ghi_mj_m2, measured_mj_m2).clip(0, 60),
        vapour_pressure_kpa=air["vapour_pressure_kpa"].to_numpy(),
        rh_max_pct=air["rh_max_pct"].to_numpy(),
        rh_min_pct=air["rh_min_pct"].to_numpy(),
        wind_m_s=air["wind_m_s"].to_numpy(),
        wind_height_m=wind_height_m,
    )


def _summary(conditions: SoilConditions, air: pl.DataFrame, section: Soil, model: str) -> dict[str, object]:
    record, days, calibration = conditions.record, conditions.days, conditions.calibration
    air = air.filter(~record.days["broken"])
    has_humidity = air["vapour_pressure_kpa"].is_not_null() | air["rh_max_pct"].is_not_null()
    fluxes = ("precip", "et", "sublimation", "blown_snow", "runoff", "drainage", "pet", "et0")
    by_month = days.group_by(pl.col("date").dt.month(), maintain_order=True).agg(
        pl.col(f"{name}_mm").mean() for name in fluxes
    )
    # Averaging the calendar months keeps gaps and part years from favouring a season.
    yearly = {f"{name}_mm_per_year": 365.25 * float(np.mean(by_month[f"{name}_mm"].to_numpy())) for name in fluxes}
    return {
        "radiation_model": model,
        "cover": section.cover,
        "awc_mm": section.awc_mm,
        "snow_kept": section.snow_kept,
        "first_calibration_year": calibration[0],
        "last_calibration_year": calibration[1],
        "ranked_years": conditions.ranked_years(),
        "last_date": record.last_day,
        "n_days": days.height,
        "measured_radiation_days": record.days.filter(~pl.col("broken"))[MEASURED].count(),
        "humidity_days": has_humidity.sum(),
        "wind_days": air["wind_m_s"].count(),
        **(yearly if by_month.height == 12 else dict.fromkeys(yearly)),
    }


def _cautions(record: DailyRecord, days: pl.DataFrame, section: Soil) -> Findings:
    if section.cover == "wheat" and not 40 <= abs(record.latitude) <= 60:
        yield Note(
            "The wheat follows the prairies' calendar for spring wheat, which is unlikely to suit this latitude."
        )
    if days.height >= 365 and (days["soil_temp_100cm_c"] < 0).sum() > 0.9 * days.height:
        yield Note(
            "The soil at 1 m is frozen nearly all year. The budget does not model permafrost, which blocks drainage "
            "and roots, so the real soil is likely to be wetter."
        )


ANALYSIS = Analysis(
    SECTION,
    _settings,
    analyse,
    (*soil_tables.TABLES, drought_tables.DROUGHT_NOW, tables.DAILY_GAPS),
    downloads=("daily",),
)
