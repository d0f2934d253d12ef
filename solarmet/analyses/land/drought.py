"""From radiation through evapotranspiration and soil moisture to Palmer's indices, once for each radiation model."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings
from solarmet.analyses.land import tables
from solarmet.analyses.land.daily_radiation import Models
from solarmet.analyses.land.daily_record import DailyRecord, read_record
from solarmet.analyses.query import computed
from solarmet.models.arrays import Floats, month_index
from solarmet.models.hydrology import evapotranspiration as water
from solarmet.models.hydrology import snow
from solarmet.models.hydrology.palmer import PALMER_FACTOR, PRAIRIE_FACTOR, palmer
from solarmet.records import NoDataError, Reader
from solarmet.studies.schema import DailyRadiation, Drought, Site, Study

THORNTHWAITE = "thornthwaite"
FEWEST_YEARS = 20
# The soil starts full, and takes about this long to forget it.
SETTLING_MONTHS = 12


@dataclass(frozen=True)
class Settings:
    """``radiation`` sets the models' terrain and donors, and chooses the model unless the section does."""

    section: Drought
    radiation: DailyRadiation
    site: Site | None


def _settings(study: Study) -> Settings | None:
    if not study.drought:
        return None
    return Settings(study.drought, study.daily_radiation or DailyRadiation(stations=study.drought.stations), study.site)


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    section = settings.section
    record = read_record(lake, "drought", section, settings.site, precip_needed=True)
    yield from record.remarks
    radiation = Models.run(lake, record, settings.radiation, settings.site)
    yield from radiation.remarks
    models, wanted = radiation.mj_m2, section.model or settings.radiation.model
    chosen = THORNTHWAITE if wanted == THORNTHWAITE else radiation.choose(wanted)

    months = _whole_months(record, models, section.snow_kept)
    stamps, water_mm = months["month"].to_numpy(), months["water_mm"].to_numpy()
    first_year, last_year = months["month"][0].year, months["month"][-1].year
    calibration = section.calibration or (first_year, last_year)
    usable = months["month"].dt.year().is_between(*calibration).to_numpy() & np.isfinite(water_mm)
    years = np.bincount(month_index(stamps[usable]), minlength=12).min()
    if years < FEWEST_YEARS:
        raise NoDataError(
            f"The record is too short to calibrate a drought index: some calendar month is whole in only {years} of "
            f"the years {calibration[0]} to {calibration[1]}, and {FEWEST_YEARS} are needed."
        )

    temp_c = months["temp_mean_c"].to_numpy()
    pet_mm = {name: months[name].to_numpy() for name in models}
    pet_mm[THORNTHWAITE] = water.thornthwaite_mm(stamps, temp_c, record.latitude, *water.heat_index(stamps, temp_c))
    indices = palmer(
        np.tile(water_mm, (len(pet_mm), 1)),
        list(pet_mm.values()),
        awc_mm=section.awc_mm,
        first_year=first_year,
        calibration=calibration,
        regional_factor=PRAIRIE_FACTOR if section.prairie else PALMER_FACTOR,
    )
    columns = ("evapotranspiration_mm", "soil_moisture_mm", "z", "pdsi", "phdi", "pmdi", "scpdsi", "provisional")
    broken = pl.col("water_mm").is_null()
    shared = months.select(
        "month", "precip_mm", "water_mm", "snowpack_mm", "filled_days",
        settling=pl.int_range(pl.len()).over(broken.rle_id()) < SETTLING_MONTHS,
    )  # fmt: skip
    parts = []
    for at, (name, values) in enumerate(pet_mm.items()):
        own = {column: getattr(indices, column)[at] for column in columns}
        rows = shared.select(
            pl.lit(name).alias("radiation_model"), pl.all(), pet_mm=values, **own, chosen=name == chosen
        )
        parts.append(rows.filter(~broken))
    monthly = tables.DROUGHT_MONTHLY.of(pl.concat(parts))
    yield monthly
    yield computed(tables.DROUGHT_SENSITIVITY, drought_monthly=monthly.frame)
    yield computed(
        tables.DROUGHT_SUMMARY,
        drought_monthly=monthly.frame,
        first_calibration_year=calibration[0],
        last_calibration_year=calibration[1],
    )


def _whole_months(record: DailyRecord, models: dict[str, Floats], snow_kept: float) -> pl.DataFrame:
    """Every month from the first January on, with each model's evapotranspiration. An incomplete one is null."""
    high, low = record.values("temp_max_c"), record.values("temp_min_c")
    pack_mm, water_mm, albedo = np.full((3, high.size), np.nan)
    for stretch in record.stretches:
        mean_c, precip_mm = (high + low)[stretch] / 2, record.values("precip_mm")[stretch]
        pack_mm[stretch], water_mm[stretch] = snow.degree_day_snow(mean_c, precip_mm, snow_kept)
        albedo[stretch] = snow.albedo(pack_mm[stretch])
    pet_mm = {
        name: water.priestley_taylor_mm(ghi_mj_m2, record.top_mj_m2, high, low, albedo, record.elevation_m)
        for name, ghi_mj_m2 in models.items()
    }
    days = record.days.with_columns(**pet_mm, water_mm=water_mm, snowpack_mm=pack_mm).filter(~pl.col("broken"))
    months = days.group_by(month=pl.col("date").dt.month_start()).agg(
        pl.col("precip_mm", "water_mm", *models).sum(),
        pl.col("snowpack_mm").last(),
        temp_mean_c=((pl.col("temp_max_c") + pl.col("temp_min_c")) / 2).mean(),
        filled_days=pl.col("filled").sum(),
        n=pl.len(),
    )
    calendar = pl.date_range(days["date"][0].replace(month=1, day=1), days["date"][-1], "1mo", eager=True).to_frame(
        "month"
    )
    whole = months.filter(pl.col("n") == pl.col("month").dt.days_in_month())
    return calendar.join(whole, "month", "left", maintain_order="left")


ANALYSIS = Analysis(
    "drought",
    _settings,
    analyse,
    (tables.DROUGHT_MONTHLY, tables.DROUGHT_SENSITIVITY, tables.DROUGHT_SUMMARY, tables.DAILY_GAPS),
    downloads=("daily",),
)
