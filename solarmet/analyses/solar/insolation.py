"""Measured daily insolation, and Forand's equation 1 fitted to each calendar day's maximum."""

from calendar import isleap

import polars as pl

from solarmet import sql
from solarmet.analyses.coverage import record_coverage
from solarmet.analyses.solar import calibration, sunshine
from solarmet.analyses.solar.sky import Sky, modelled_days, modelled_hours
from solarmet.analyses.workspace import NoDataError, Workspace, no_data
from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.models.arrays import SECONDS_PER_DAY, seconds
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, sample_intervals
from solarmet.models.radiation.extinction import fit_extinction
from solarmet.models.sun.almanac import MJ_PER_W_DAY, Place, clear_sky_mj_m2, dates_of
from solarmet.studies.schema import Power, Stations

FEWEST_SUNLIT_DAYS = 30
FEWEST_YEARS_FOR_AN_ENVELOPE = 5


def analyse(work: Workspace, section: Stations) -> None:
    power = work.study.power or Power()
    work.choose(section)
    sunshine.read_days(work)
    if work.query("FROM sunshine_days LIMIT 1").is_empty():
        _model_the_days(work, section)
    used = work.query("SELECT station_id, date, date AS step FROM sunshine_days WHERE ghi_mj_m2 IS NOT NULL")
    if used.is_empty():
        if work.query("FROM sunshine_days LIMIT 1").height:
            raise NoDataError("No day of the radiation record is complete.")
        raise no_data("global radiation, or reports of the sky,", section)
    record_coverage(
        work, section, used, step="day", steps_in_year=lambda y: 365 + isleap(y), tables=[RADIATION.name, HOURLY.name]
    )
    work.compute("insolation_daily", ah_per_mj_m2=power.ah_per_mj_m2)

    calendar = work.query(sql.read("results/insolation_calendar"), ah_per_mj_m2=power.ah_per_mj_m2)
    best = calendar.join(work.query("FROM sunshine_days"), left_on="max_date", right_on="date", maintain_order="left")
    midnights = best["max_date"].to_numpy() - seconds(3600 * best["utc_offset_h"].to_numpy())
    sun = sample_intervals(midnights, SECONDS_PER_DAY, best["latitude"].to_numpy(), best["longitude"].to_numpy())
    ah_per_w_m2 = MJ_PER_W_DAY * power.ah_per_mj_m2
    calendar = calendar.with_columns(published_model_ah=sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM) * ah_per_w_m2)

    work.expose("insolation_calendar", calendar)
    unseen = calendar_year(work).join(calendar, on=["month", "day"], how="anti")
    work.compute("insolation_summary", unseen_sunlit_days=unseen["sunlit"].sum())
    summary = work.tables["insolation_summary"].row(0, named=True)

    sunlit = sun.cos_zenith.max(axis=1) > 0
    if summary["basis"] == "modelled":
        work.note("This radiation is modelled, or not known to be measured, so no coefficient is fitted to it.")
    elif sunlit.sum() < FEWEST_SUNLIT_DAYS:
        calibration.add_extinction(work, "daily_envelope", "all", None, int(sunlit.sum()))
        work.note(f"There is not enough data to fit the daily maxima: that takes {FEWEST_SUNLIT_DAYS} days with sun.")
    else:
        # Weather lasts for days, so the confidence interval resamples weeks.
        weeks = best["max_date"].dt.ordinal_day().to_numpy() // 7
        fit = fit_extinction(sun[sunlit], best["max_mj_m2"].to_numpy()[sunlit] / MJ_PER_W_DAY, weeks[sunlit])
        calibration.add_extinction(work, "daily_envelope", "all", fit, fit.n)
        calendar = calendar.with_columns(fitted_model_ah=sun.mean_ghi_w_m2(fit.c_per_km) * ah_per_w_m2)
        if summary["years_per_day"] < FEWEST_YEARS_FOR_AN_ENVELOPE:
            work.note(
                "With so few years, many a calendar day's best was cloudy, "
                "so the daily maxima overstate the extinction."
            )
    work.add("insolation_calendar", calendar)
    if summary["basis"] == "measured":
        calibration.analyse(work)


def _model_the_days(work: Workspace, section: Stations) -> None:
    if not (hours := modelled_hours(work, Sky.of(work, section.stations))).is_empty():
        work.expose("sunshine_days", modelled_days(hours))
        work.note("These stations measure no radiation, so it is modelled from their reports of the sky.")


def calendar_year(work: Workspace) -> pl.DataFrame:
    """The 365 calendar days, and whether the sun rises on each at the section's first station."""
    station = work.tables["sources"].filter(section="insolation").row(0, named=True)
    dates = dates_of(2001)
    place = Place(station["latitude"], station["longitude"], station["utc_offset_h"])
    days = pl.DataFrame({"date": dates, "sunlit": clear_sky_mj_m2(dates, place, 0) > 0})
    return days.select(
        "sunlit", month=pl.col("date").dt.month().cast(pl.Int32), day=pl.col("date").dt.day().cast(pl.Int32)
    )
