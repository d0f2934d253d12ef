"""The net radiation analysis: Kumar's tables from measurements, or from his model where there are none."""

from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
import polars as pl

from solarmet import records
from solarmet.analyses import scoreboard
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings, Note
from solarmet.analyses.declared import Rows
from solarmet.analyses.land import tables
from solarmet.analyses.query import computed
from solarmet.analyses.scoreboard import CALIBRATED
from solarmet.analyses.solar import insolation
from solarmet.analyses.solar.clock import check_clocks
from solarmet.analyses.solar.tables import CLOCK_CHECK, RADIATION_QUALITY
from solarmet.models.arrays import Booleans, Floats, seconds
from solarmet.models.radiation import kumar_calibration as calibration
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, sample_intervals
from solarmet.models.radiation.kumar import (
    TABLE_5,
    TABLE_6,
    Constants,
    Geometry,
    declination_deg,
    northern_month,
    positive_net_w_m2,
)
from solarmet.models.statistics.scoring import NOT_FITTED, Folds
from solarmet.models.sun.clock import HIGHEST_LATITUDE
from solarmet.models.sun.daylight import sun_events
from solarmet.models.sun.position import solar_position
from solarmet.records import NoDataError, Reader, Record, Selection, Sky
from solarmet.studies.schema import Site, Study
from solarmet.wording import MONTHS

# With less than a day of measurements, the model is used instead.
FEWEST_MEASURED_HOURS = 23
OVERCAST_LOSS = 0.75
_METHODS = {
    "kumar_method": ("Kumar's method", calibration.by_kumars_method),
    "least_squares": ("least squares", calibration.by_least_squares),
}


@dataclass(frozen=True)
class Settings:
    selection: Selection
    site: Site | None


def _settings(study: Study) -> Settings | None:
    return Settings(Selection.of("net_radiation", study.net_radiation), study.site) if study.net_radiation else None


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    days = np.arange(1, 366)
    yield tables.KUMAR_DECLINATION.of(pl.DataFrame({"day": days, "declination_deg": declination_deg(days)}))
    measured = records.radiation_hours(lake, settings.selection, "net_w_m2")
    if measured.rows.height < FEWEST_MEASURED_HOURS:
        sky = records.modelled_hours(lake, settings.selection)
        if sky.rows.height:
            yield from _modelled(sky, settings.site)
            return
    if measured.rows.is_empty():
        raise settings.selection.lacks("hourly net radiation data or cloud observations")
    # The quality table has no section column, so only one section may fill it.
    if not earlier.has(RADIATION_QUALITY):
        yield RADIATION_QUALITY.of(records.radiation_tests(lake, settings.selection))
    yield from _measured(lake, measured)


def _modelled(sky: Record, site: Site | None) -> Findings:
    latitude, longitude = sky.rows.select("latitude", "longitude").row(0)
    if abs(latitude) > HIGHEST_LATITUDE:
        raise NoDataError(_why_inapplicable(latitude))
    published, hours = _published_at(latitude), _with_geometry(sky.rows)
    by_day = positive_net_w_m2(calibration.geometry_of(hours), hours["cloud_fraction"].to_numpy(), published)
    hours = hours.with_columns(net_w_m2=pl.when("sunlit").then(pl.Series(by_day)).otherwise(0)).fill_nan(None)
    yield Covers(sky.usage)
    place = (site.latitude, site.longitude) if site else (latitude, longitude)
    yield from _tabulate(hours.drop_nulls("net_w_m2"), "modelled", *place)
    yield _constants("published", published, published)


def _measured(lake: Reader, record: Record) -> Findings:
    yield from check_clocks(lake, record.selection)
    latitude, longitude = record.rows.select("latitude", "longitude").row(0)
    cloud = Sky.near(lake, record.selection, latitude, longitude).cloud_fraction(record.rows["start_utc"].to_numpy())
    hours = _with_geometry(record.rows).with_columns(cloud_fraction=cloud).fill_nan(None)
    if hours["cloud_fraction"].count() < hours.height / 2 and hours["ghi_w_m2"].count():
        hours = _with_inferred_cloud(hours)
        yield Note("There are too few cloud observations, so cloud cover is inferred from each day's global radiation.")
    yield Covers(record.usage)
    yield from _tabulate(hours, "measured", latitude, longitude)
    if abs(latitude) > HIGHEST_LATITUDE:
        yield Note(_why_inapplicable(latitude))
        return

    published = _published_at(latitude)
    yield _constants("published", published, published)
    if hours["cloud_fraction"].count():
        yield from _calibrate(hours, published)
        typical_year = all(lake.station(station_id).typical_year for station_id in record.usage.stations)
        yield from _score(hours, published, typical_year=typical_year)
    else:
        yield Note("Kumar's model cannot be run or calibrated without cloud observations or global irradiance.")


def _published_at(latitude: float) -> Constants:
    months = northern_month(np.arange(12), latitude)
    return Constants(TABLE_5.omega_rad_h[months], TABLE_5.ki_w_m2[months], TABLE_5.kc[months])


def _why_inapplicable(latitude: float) -> str:
    return (
        f"Kumar's model does not apply at {abs(latitude):.0f}°. It describes the day as half a sine wave centred on "
        "noon, but this close to the pole the sun's elevation hardly changes through the day."
    )


def _with_geometry(rows: pl.DataFrame) -> pl.DataFrame:
    start_utc, latitude, longitude = (rows[name].to_numpy() for name in ("start_utc", "latitude", "longitude"))
    middle_utc = start_utc + seconds(1800)
    geometry = Geometry.at(middle_utc, latitude, longitude)
    return rows.with_columns(
        **asdict(geometry),
        date=(middle_utc + seconds(240 * longitude)).astype("datetime64[D]"),
        sunlit=solar_position(middle_utc, latitude, longitude).elevation_deg > 0,
    )


def _with_inferred_cloud(hours: pl.DataFrame) -> pl.DataFrame:
    """Fill in missing cloud cover from the day's shortfall of insolation, as a share of an overcast day's shortfall."""
    sun = sample_intervals(hours["start_utc"], 3600, hours["latitude"], hours["longitude"])
    hours = hours.with_columns(clear_w_m2=sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM))
    ghi = pl.col("ghi_w_m2")
    clear_sum = pl.col("clear_w_m2").filter(ghi.is_not_null()).sum().over("date")
    hours = hours.with_columns(clearness=pl.when(clear_sum > 100).then(ghi.sum().over("date") / clear_sum))
    # The site's clearest days count as cloudless, however hazy its air is.
    relative = pl.col("clearness") / pl.col("clearness").quantile(0.95)
    return hours.with_columns(pl.col("cloud_fraction").fill_null(((1 - relative) / OVERCAST_LOSS).clip(0, 1)))


def _tabulate(hours: pl.DataFrame, basis: str, latitude: float, longitude: float) -> Findings:
    """Kumar's Tables 1 to 3, and the mean days of his Figures 1 to 6."""
    given = {"net_days": calibration.whole_days(hours), "basis": basis, "clear_day": calibration.CLEAR_DAY_CLOUD}
    yield computed(tables.NET_RADIATION_DIURNAL, net_hours=hours, **given)
    yield computed(tables.NET_RADIATION_MONTHLY, **given)

    mid_months = np.arange("1977-01", "1978-01", dtype="datetime64[M]").astype("datetime64[D]") + 14
    daylight_h = sun_events(mid_months, latitude, longitude, utc_offset_h=longitude / 15).duration_h
    lengths = calibration.positive_hours(hours)
    lengths = lengths.with_columns(
        month=pl.col("month") + 1, daylight_h=daylight_h[lengths["month"].to_numpy()], basis=pl.lit(basis)
    )
    yield tables.NET_RADIATION_POSITIVE_HOURS.of(lengths)


def _constants(method: str, constants: Constants, fallback: Constants) -> Rows:
    """One method's constants, as in Kumar's Tables 4 and 5."""
    whole = calibration.filled(constants, fallback)
    columns = {"method": method, "month": np.arange(1, 13), "positive_h": np.pi / whole.omega_rad_h, **asdict(whole)}
    interpolated = np.isnan(list(asdict(constants).values())).any(axis=0)
    return tables.NET_RADIATION_CONSTANTS.of(pl.DataFrame(columns | {"interpolated": interpolated}))


def _calibrate(hours: pl.DataFrame, published: Constants) -> Findings:
    """Fit the constants by each method, and list the cloud constants as in Kumar's Table 6."""
    by_source = {"Kumar": published}
    for name, (words, method) in _METHODS.items():
        constants = method(hours)
        if any(np.isnan(each).all() for each in asdict(constants).values()):
            yield Note(f"There is not enough data to fit the constants by {words}.")
        else:
            yield _constants(name, constants, published)
            by_source[f"Here, by {words}"] = calibration.filled(constants, published)
    ours = [(source, MONTHS[month], each.kc[month]) for source, each in by_source.items() for month in (0, 5, 11)]
    yield tables.CLOUD_CONSTANTS.of(pl.DataFrame([*TABLE_6, *ours], ["source", "conditions", "kc"], orient="row"))


def _score(hours: pl.DataFrame, published: Constants, *, typical_year: bool) -> Findings:
    geometry, cloud = calibration.geometry_of(hours), hours["cloud_fraction"].to_numpy()

    def held_out(method: calibration.Method, seen: Booleans, unseen: Booleans) -> Floats:
        constants = calibration.filled(method(hours.filter(seen)), published)
        return positive_net_w_m2(geometry[unseen], cloud[unseen], constants)

    models = {"kumar": (NOT_FITTED, positive_net_w_m2(geometry, cloud, published))}
    folds = Folds.of(hours["date"].to_numpy(), typical_year=typical_year)
    if folds:
        models["kumar_method"] = (folds.validation, folds.predict(partial(held_out, calibration.by_kumars_method)))
        models[CALIBRATED] = (folds.validation, folds.predict(partial(held_out, calibration.by_least_squares)))
    positive_by_day = hours.select(pl.when("sunlit").then(pl.col("net_w_m2").clip(0))).to_series().to_numpy()
    yield from scoreboard.scores("net_radiation", "W/m²", hours["middle_lst"].to_numpy(), positive_by_day, models)


ANALYSIS = Analysis(
    "net_radiation",
    _settings,
    analyse,
    (*tables.NET_RADIATION, RADIATION_QUALITY, CLOCK_CHECK, *scoreboard.TABLES),
    downloads=("radiation", "sky"),
    needs=(insolation.ANALYSIS,),
)
