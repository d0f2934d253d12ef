"""Kumar's net radiation: his tables from a station's measurements, or his model on its weather."""

from calendar import isleap

import numpy as np
import polars as pl

from solarmet.analyses.coverage import record_coverage
from solarmet.analyses.scoreboard import CALIBRATED, add_scores
from solarmet.analyses.solar import sunshine
from solarmet.analyses.solar.calibration import check_quality
from solarmet.analyses.solar.sky import Sky
from solarmet.analyses.workspace import NoDataError, Workspace, no_data
from solarmet.lake.registry import HOURLY, RADIATION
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
from solarmet.studies.schema import Stations
from solarmet.wording import MONTHS

# Beyond this lies a logger's fault, not weather.
POSSIBLE_W_M2 = (-300, 1200)
OVERCAST_LOSS = 0.75
_METHOD_NAMES = {"kumar_method": "Kumar's method", "least_squares": "least squares"}


def analyse(work: Workspace, section: Stations) -> None:
    work.choose(section)
    days = np.arange(1, 366)
    work.add("kumar_declination", pl.DataFrame({"day": days, "declination_deg": declination_deg(days)}))
    sunshine.read_hours(work)
    rows = work.query(
        "FROM sunshine_hours WHERE net_w_m2 BETWEEN $low AND $high", low=POSSIBLE_W_M2[0], high=POSSIBLE_W_M2[1]
    )
    measured = not rows.is_empty()
    sky = Sky.near(work, rows["latitude"][0], rows["longitude"][0]) if measured else Sky.of(work, section.stations)
    if not measured and (rows := sky.covered_hours(work)).is_empty():
        raise no_data("hourly net radiation or reports of the sky", section)

    latitude = rows["latitude"][0]
    published = Constants(*(each[northern_month(np.arange(12), latitude)] for each in vars(TABLE_5).values()))
    applies = abs(latitude) <= HIGHEST_LATITUDE
    why_not = (
        f"Kumar's model does not apply at {abs(latitude):.0f}°. It is a half sine around noon, and this near the pole "
        "the sun circles at almost one height, so the day has no noon to speak of."
    )
    hours = _with_geometry(rows, sky)
    if measured:
        check_quality(work, rows)
        hours = _with_inferred_cloud(work, hours)
    elif applies:
        modelled = positive_net_w_m2(calibration.geometry_of(hours), hours["cloud_fraction"].to_numpy(), published)
        hours = hours.with_columns(net_w_m2=pl.when("sunlit").then(pl.Series(modelled)).otherwise(0)).fill_nan(None)
        hours = hours.drop_nulls("net_w_m2")
    else:
        raise NoDataError(why_not)

    used = hours.select("station_id", date=(pl.col("start_utc") + _local(work, hours)).dt.date(), step="start_utc")
    tables = [RADIATION.name, HOURLY.name]
    record_coverage(
        work, section, used, step="hour", steps_in_year=lambda year: 24 * (365 + isleap(year)), tables=tables
    )
    _tabulate(work, hours, "measured" if measured else "modelled")
    if not applies:
        work.note(why_not)
        return
    _add_constants(work, "published", published, published)
    if measured and hours["cloud_fraction"].count():
        _calibrate(work, hours, published)
    elif measured:
        work.note("With neither cloud nor global radiation on record, the model cannot be run or calibrated.")


def _local(work: Workspace, hours: pl.DataFrame) -> pl.Expr:
    return pl.duration(seconds=round(3600 * work.stations[hours["station_id"][0]]["utc_offset_h"]) + 1800)


def _with_geometry(rows: pl.DataFrame, sky: Sky) -> pl.DataFrame:
    start_utc, latitude, longitude = (rows[name].to_numpy() for name in ("start_utc", "latitude", "longitude"))
    middle_utc = start_utc + seconds(1800)
    geometry = Geometry.at(middle_utc, latitude, longitude)
    return rows.with_columns(
        **vars(geometry),
        date=(middle_utc + seconds(240 * longitude)).astype("datetime64[D]"),
        sunlit=solar_position(middle_utc, latitude, longitude).elevation_deg > 0,
        cloud_fraction=sky.cloud_fraction(start_utc),
    ).fill_nan(None)


def _with_inferred_cloud(work: Workspace, hours: pl.DataFrame) -> pl.DataFrame:
    """Where cloud is not on record: the day's shortfall of global radiation, as a share of an overcast day's."""
    if hours["cloud_fraction"].count() >= hours.height / 2 or not hours["ghi_w_m2"].count():
        return hours
    sun = sample_intervals(hours["start_utc"], 3600, hours["latitude"], hours["longitude"])
    hours = hours.with_columns(clear_w_m2=sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM))
    ghi = pl.col("ghi_w_m2")
    clear_sum = pl.col("clear_w_m2").filter(ghi.is_not_null()).sum().over("date")
    hours = hours.with_columns(clearness=pl.when(clear_sum > 100).then(ghi.sum().over("date") / clear_sum))
    # The site's clearest days set the scale, whatever its air.
    relative = pl.col("clearness") / pl.col("clearness").quantile(0.95)
    work.note("There is no record of cloud, so it is inferred from each day's global radiation.")
    return hours.with_columns(pl.col("cloud_fraction").fill_null(((1 - relative) / OVERCAST_LOSS).clip(0, 1)))


def _tabulate(work: Workspace, hours: pl.DataFrame, basis: str) -> None:
    """Tables 1 to 3, and the mean days of Figures 1 to 6."""
    work.expose("net_hours", hours)
    work.expose("net_days", calibration.whole_days(hours))
    work.compute("net_radiation_diurnal", "net_radiation_monthly", basis=basis, clear_day=calibration.CLEAR_DAY_CLOUD)

    place = work.study.site if work.study.site and basis == "modelled" else None
    latitude, longitude = (place.latitude, place.longitude) if place else (hours["latitude"][0], hours["longitude"][0])
    mid_months = np.arange("1977-01", "1978-01", dtype="datetime64[M]").astype("datetime64[D]") + 14
    daylight_h = sun_events(mid_months, latitude, longitude, utc_offset_h=longitude / 15).duration_h
    lengths = calibration.positive_hours(hours)
    lengths = lengths.with_columns(
        month=pl.col("month") + 1, daylight_h=daylight_h[lengths["month"].to_numpy()], basis=pl.lit(basis)
    )
    work.add("net_radiation_positive_hours", lengths)


def _add_constants(work: Workspace, method: str, constants: Constants, fallback: Constants) -> None:
    """Tables 4 and 5."""
    whole = calibration.filled(constants, fallback)
    columns = {"method": method, "month": np.arange(1, 13), "positive_h": np.pi / whole.omega_rad_h, **vars(whole)}
    interpolated = np.isnan(list(vars(constants).values())).any(axis=0)
    work.add("net_radiation_constants", pl.DataFrame(columns | {"interpolated": interpolated}))


def _compare_cloud_constants(work: Workspace) -> None:
    """Table 6."""
    constants = work.tables["net_radiation_constants"].filter(pl.col("month").is_in([1, 6, 12]))
    ours = [
        (f"Here, by {_METHOD_NAMES[method]}" if method in _METHOD_NAMES else "Kumar", MONTHS[month - 1], kc)
        for method, month, kc in constants.select("method", "month", "kc").rows()
    ]
    work.add("cloud_constants", pl.DataFrame([*TABLE_6, *ours], ["source", "conditions", "kc"], orient="row"))


def _calibrate(work: Workspace, hours: pl.DataFrame, published: Constants) -> None:
    methods = {"kumar_method": calibration.by_kumars_method, "least_squares": calibration.by_least_squares}
    for name, method in methods.items():
        constants = method(hours)
        if any(np.isnan(each).all() for each in vars(constants).values()):
            work.note(f"There is not enough data to find the constants by {_METHOD_NAMES[name]}.")
        else:
            _add_constants(work, name, constants, published)
    _compare_cloud_constants(work)

    geometry, cloud = calibration.geometry_of(hours), hours["cloud_fraction"].to_numpy()
    models = {"kumar": (NOT_FITTED, positive_net_w_m2(geometry, cloud, published))}
    dates = hours["date"].to_numpy()
    if folds := Folds.of(dates, typical_year=bool(hours["typical_year"].all())):
        for name, method in zip(("kumar_method", CALIBRATED), methods.values(), strict=True):

            def held_out(seen: Booleans, unseen: Booleans, method: calibration.Method = method) -> Floats:
                constants = calibration.filled(method(hours.filter(seen)), published)
                return positive_net_w_m2(geometry[unseen], cloud[unseen], constants)

            models[name] = (folds.validation, folds.predict(held_out))
    positive_by_day = hours.select(pl.when("sunlit").then(pl.col("net_w_m2").clip(0))).to_series().to_numpy()
    local_times = hours.select(pl.col("start_utc") + _local(work, hours)).to_series().to_numpy()
    add_scores(work, "net_radiation", "W/m²", local_times, positive_by_day, models)
