"""The sun at the site through a year, and what a panel makes of it under a clear sky."""

from datetime import date

import numpy as np
import polars as pl

from solarmet.analyses.workspace import NoDataError, Workspace
from solarmet.models.arrays import Booleans, Floats, month_index, seconds
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, clear_sky_irradiance
from solarmet.models.sun.almanac import Place, almanac, dates_of
from solarmet.models.sun.daylight import local_midnight_utc
from solarmet.models.sun.position import solar_position
from solarmet.studies.schema import Power, Site

POLYNOMIAL_DEGREE = 6


def analyse(work: Workspace, _: object) -> None:
    site, power = _site(work), work.study.power or Power()
    place = Place.at(site.latitude, site.longitude, site.utc_offset)
    by_month, source = _extinction_by_month(work, power)
    days = almanac(place, site.year, by_month[month_index(dates_of(site.year))], power.ah_per_mj_m2)
    work.add("sun_daily", days, also_from=["insolation"] if source.startswith("fitted") else [])
    work.add("sun_periods", _periods(days))
    work.add("sun_paths", _paths(site, place, by_month))
    _fit_polynomial(work, days, southern=site.latitude < 0)
    summary = {
        "year": site.year,
        "extinction_per_km": by_month.mean(),
        "extinction_source": source,
        "peak_ah": days["clear_sky_ah"].max(),
    }
    summary |= {"shortest_day_h": days["daylight_h"].min(), "longest_day_h": days["daylight_h"].max()}
    work.add(
        "sun_summary", pl.DataFrame([vars(place) | summary | {"highest_sun_deg": days["max_elevation_deg"].max()}])
    )


def _extinction_by_month(work: Workspace, power: Power) -> tuple[Floats, str]:
    """The coefficient for each month, and where it came from."""
    wanted = power.extinction_per_km
    if not isinstance(wanted, str):
        return np.full(12, wanted), "given"
    fits = work.tables.get("extinction")
    fitted = (
        {}
        if fits is None
        else dict(fits.filter(method="clear_periods", status="fitted").select("period", "c_per_km").rows())
    )
    if "all" not in fitted:
        work.note("No extinction coefficient could be fitted to clear hours, so Forand's stands in for it.", "missing")
        return np.full(12, FORAND_EXTINCTION_PER_KM), "published"
    months = (str(month) if wanted == "fitted_monthly" else "all" for month in range(1, 13))
    return np.array([max(fitted.get(month, fitted["all"]), 0) for month in months]), wanted


def _site(work: Workspace) -> Site:
    if work.study.site:
        return work.study.site
    for section in reversed(work.study.station_sections.values()):
        for station in (work.stations.get(each) for each in section.stations):
            if station and station["latitude"] is not None and station["longitude"] is not None:
                work.note(f"The study gives no site, so this is the sun at {station['station_id']}.")
                return Site(
                    latitude=station["latitude"], longitude=station["longitude"], utc_offset=station["utc_offset_h"]
                )
    raise NoDataError("The study gives no site, and the lake has no position for its stations.")


def _periods(days: pl.DataFrame) -> pl.DataFrame:
    daylight_h, civil_h = days["daylight_h"].to_numpy(), days["civil_h"].to_numpy()
    periods: dict[str, Booleans] = {
        "midnight_sun": daylight_h == 24,
        "all_night_twilight": civil_h == 24,
        "polar_night": daylight_h == 0,
        "no_twilight": civil_h == 0,
    }
    rows = []
    for period, holds in periods.items():
        # The year is a circle: a period can start in November and end in February.
        starts, ends = (
            days["date"].filter(holds & ~np.roll(holds, 1)),
            days["date"].filter(holds & ~np.roll(holds, -1)),
        )
        rows.append((period, int(holds.sum()), starts.first(), ends.last()))
    schema = {"period": pl.String, "days": pl.Int64, "first_date": pl.Date, "last_date": pl.Date}
    return pl.DataFrame(rows, schema=schema, orient="row")


def _paths(site: Site, place: Place, extinction_by_month: Floats) -> pl.DataFrame:
    """Figures 17 and 18: one day a month from solstice to solstice. The other half of the year mirrors them."""
    dates = np.array([date(site.year, month, 21) for month in (12, 1, 2, 3, 4, 5, 6)], "datetime64[D]")
    hours = np.linspace(0, 24, 97)
    instants = (local_midnight_utc(dates, place.utc_offset_h)[:, None] + seconds(3600 * hours)).ravel()
    sun = solar_position(instants, site.latitude, site.longitude)
    sky = clear_sky_irradiance(
        instants,
        site.latitude,
        site.longitude,
        extinction_per_km=extinction_by_month[month_index(np.repeat(dates, hours.size))],
    )
    return pl.DataFrame(
        {
            "date": np.repeat(dates, hours.size),
            "hour_lst": np.tile(hours, dates.size),
            "elevation_deg": sun.elevation_deg,
            "azimuth_deg": sun.azimuth_deg,
            "clear_sky_ghi_w_m2": sky.ghi_w_m2,
            "clear_sky_normal_w_m2": sky.normal_w_m2,
        }
    )


def _fit_polynomial(work: Workspace, days: pl.DataFrame, *, southern: bool) -> None:
    """Figure 19's polynomial, over the days with sun. In the south, day numbers run on through the new year."""
    day = pl.col("date").dt.ordinal_day().cast(pl.Int32)
    wrapped = (pl.col("date").dt.month() < 7) & southern
    lit = days.select("date", "clear_sky_ah", day_number=day + wrapped * days.height).filter(pl.col("clear_sky_ah") > 0)
    x, charge_ah = lit["day_number"].to_numpy() / 100, lit["clear_sky_ah"].to_numpy()
    if x.size <= POLYNOMIAL_DEGREE:
        return
    curve = np.polynomial.Polynomial.fit(x, charge_ah, POLYNOMIAL_DEGREE).convert()
    fit = {
        "power": np.arange(curve.coef.size),
        "coefficient_ah": curve.coef,
        "first_day": lit["day_number"].min(),
        "last_day": lit["day_number"].max(),
        "n": x.size,
        "rmse_ah": np.sqrt(np.mean((curve(x) - charge_ah) ** 2)),
    }
    work.add("clear_sky_polynomial", pl.DataFrame(fit))
    work.add("clear_sky_curve", lit.with_columns(polynomial_ah=pl.Series(curve(x))))
