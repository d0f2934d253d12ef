"""The [soil] section: the daily layered water budget, its percentiles, and today's soil water for the bulletin."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.land import bulletin, drought_tables, soil_tables, soil_validation, tables
from solarmet.analyses.land.bulletin import FEWEST_YEARS, FEWEST_YEARS_TO_RANK, NEVER_THAWS, Indicator
from solarmet.analyses.land.daily_record import DailyRecord, read_record
from solarmet.analyses.land.layered_budget import Ground, LayeredBudget, never_thaws, priestley_taylor
from solarmet.analyses.land.radiation_models import MEASURED, MYERS, RadiationModels
from solarmet.models.arrays import Booleans, Floats, floats
from solarmet.models.hydrology.drought_classes import CLASS_LIMITS, seasonal_percentile
from solarmet.models.hydrology.evapotranspiration import reference_et
from solarmet.models.hydrology.soil_budget import SoilWaterBudget
from solarmet.models.hydrology.soil_layers import LAYERS
from solarmet.models.hydrology.soil_simulation import annual_mean_c
from solarmet.records import Reader, Selection, agromet
from solarmet.studies.schema import DailyRadiation, Site, Soil, Study
from solarmet.wording import day_and_month, year_span

SECTION = "soil"
# The first of the years is spent settling.
FEWEST_SETTLED_YEARS = FEWEST_YEARS - 1
# Soil water within this many points of the usual percentage of capacity is too close to it to be called a drought.
LEAST_DEPARTURE_PCT = 2.0
FEWEST_YEARS_TO_JUDGE_SPREAD = 5
# Missing weather in this many recent months is taken to affect today's soil water.
MEMORY_MONTHS = 2
_BAND = {"lowest": 0, "p10": 0.1, "p30": 0.3, "median": 0.5, "p70": 0.7, "p90": 0.9, "highest": 1}
# 29 February is compared with 28 February.
_IS_LEAP_DAY = (pl.col("date").dt.month() == 2) & (pl.col("date").dt.day() == 29)
_CALENDAR_DAY = 100 * pl.col("date").dt.month().cast(pl.Int64) + pl.col("date").dt.day() - _IS_LEAP_DAY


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
    calibration = bulletin.calibration_years(record, section.calibration)
    days = days.filter(~record.days["broken"]).with_columns(
        topsoil_pct=100 * LAYERS / section.awc_mm * pl.col("layer1_mm"),
        is_reference=pl.col("date").dt.year().is_between(*calibration) & ~pl.col("settling") & ~_IS_LEAP_DAY,
    )
    soil_water = _indicator("soil_water", days, "water_pct", "water_mm", is_ice)
    topsoil_water = _indicator("topsoil_water", days, "topsoil_pct", "layer1_mm", is_ice)
    days = days.with_columns(soil_water.series["percentile"])

    yield soil_tables.SOIL_DAILY.of(days.drop("topsoil_pct", "is_reference"))
    yield soil_tables.SOIL_SUMMARY.of([_summary(record, days, air, section, chosen, calibration)])
    yield drought_tables.DROUGHT_NOW.of(
        [_now(each, record, days, calibration, is_ice) for each in (soil_water, topsoil_water)]
    )
    if is_ice:
        yield Note(NEVER_THAWS, "warning")
        return
    yield soil_tables.SOIL_YEAR.of(_last_year_against_the_others(record, days))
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


def _indicator(name: str, days: pl.DataFrame, percent: str, amount: str, is_ice: bool) -> Indicator:
    # Rounding makes days on which the soil is full, or empty, tie with each other.
    values = days[percent].round(3).to_numpy()
    unusable: Booleans = days["settling"].to_numpy() | is_ice
    calendar_day, reference = days.select(_CALENDAR_DAY).to_series().to_numpy(), days["is_reference"].to_numpy()
    settled = np.where(unusable, np.nan, values)
    percentile = seasonal_percentile(settled, calendar_day, reference, FEWEST_SETTLED_YEARS)
    series = days.select(
        "date", value=settled, percentile=percentile, amount_mm=np.where(unusable, np.nan, days[amount])
    )
    return Indicator(name, "% of capacity", series)


def _now(
    indicator: Indicator, record: DailyRecord, days: pl.DataFrame, calibration: tuple[int, int], is_ice: bool
) -> dict[str, object]:
    day = record.last_day
    today = days.filter(date=day).row(0, named=True)
    if is_ice:
        return indicator.row(day, withheld=NEVER_THAWS)
    if today["settling"]:
        start = max(start for stretch in record.stretches if (start := record.days["date"][int(stretch.start)]) <= day)
        since = f"{day_and_month(start)} {start.year}"
        return indicator.row(day, withheld=f"The budget started from a guess on {since}, and has not yet settled.")

    too_many_filled, some_filled = bulletin.filled_days(record, day, MEMORY_MONTHS)
    years = indicator.same_day_each_year(day)
    in_calibration = int(years["date"].dt.year().is_between(*calibration).sum())
    has = f"the period {year_span(*calibration)} has {in_calibration}"
    percentile = indicator.on(day)["percentile"]
    remarks = (
        None if percentile else f"A percentile needs {FEWEST_YEARS} years of data, and {has} for this date.",
        some_filled,
        "The soil is frozen, so its water changes little until the thaw." if today["soil_temp_5cm_c"] < 0 else None,
    )
    withheld = too_many_filled or _hardly_varies(years["value"].to_numpy(), percentile)
    return indicator.row(day, withheld=withheld, remarks=remarks)


def _hardly_varies(years_pct: Floats, percentile: float | None) -> str | None:
    """Explain why the last of these years cannot be classed, if the soil is as empty or as full as usual."""
    if years_pct.size < FEWEST_YEARS_TO_JUDGE_SPREAD:
        return None
    dry_pct, median_pct = np.percentile(years_pct, [CLASS_LIMITS["D1"], 50])
    if abs(years_pct[-1] - median_pct) >= LEAST_DEPARTURE_PCT:
        return None
    if median_pct < 20 and median_pct - dry_pct < LEAST_DEPARTURE_PCT:
        return "The soil is nearly always this dry at this time of year."
    if percentile is None and years_pct.size >= FEWEST_YEARS_TO_RANK:
        percentile = 100 * float(np.sum(years_pct <= years_pct[-1])) / (years_pct.size + 1)
    if median_pct > 80 and percentile is not None and percentile <= CLASS_LIMITS["D0"]:
        return "The soil is nearly full, as it usually is at this time of year."
    return None


def _last_year_against_the_others(record: DailyRecord, days: pl.DataFrame) -> pl.DataFrame:
    """Return the last 365 days, each with the spread of the reference years before them."""
    start = record.last_day - timedelta(days=364)
    days = days.with_columns(calendar_day=_CALENDAR_DAY)
    spread = {f"{name}_pct": pl.col("water_pct").quantile(share, "linear") for name, share in _BAND.items()}
    others = days.filter("is_reference", pl.col("date") < start).group_by("calendar_day").agg(**spread, years=pl.len())
    calendar = pl.date_range(start, record.last_day, eager=True).to_frame("date")
    shown = calendar.join(days.select("date", "water_pct", "settling"), "date", "left", maintain_order="left")
    shown = shown.with_columns(calendar_day=_CALENDAR_DAY).join(others, "calendar_day", "left", maintain_order="left")
    return shown.drop("calendar_day")


def _summary(
    record: DailyRecord, days: pl.DataFrame, air: pl.DataFrame, section: Soil, model: str, calibration: tuple[int, int]
) -> dict[str, object]:
    same_date = days.filter(_CALENDAR_DAY.eq(_CALENDAR_DAY.filter(pl.col("date") == record.last_day).first()))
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
        "ranked_years": 1 + same_date.filter("is_reference", pl.col("date") < record.last_day).height,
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
