"""The sun's path at the site through a year, and a panel's output under a clear sky."""

from dataclasses import asdict, dataclass
from datetime import date

import numpy as np
import polars as pl

from solarmet.analyses.analysis import Analysis, Earlier, Findings, Note
from solarmet.analyses.solar import insolation, tables
from solarmet.models.arrays import Booleans, Floats, floats, month_index, seconds
from solarmet.models.power.horizon import Horizon
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, clear_sky_irradiance
from solarmet.models.sun.almanac import Place, almanac, dates_of
from solarmet.models.sun.daylight import hours_above_skyline, local_midnight_utc
from solarmet.models.sun.position import solar_position
from solarmet.records import NoDataError, Reader, Selection, Station
from solarmet.studies.schema import Power, Site, Study

POLYNOMIAL_DEGREE = 6


@dataclass(frozen=True)
class Settings:
    """Without a ``site``, the first station that has a position is used, searching ``selections`` from the last."""

    site: Site | None
    power: Power
    selections: tuple[Selection, ...]
    horizon: Horizon


def _settings(study: Study) -> Settings | None:
    if not (study.site or study.power):
        return None
    selections = (Selection.of(name, section) for name, section in study.station_sections.items())
    horizon = Horizon(study.offgrid.horizon_deg) if study.offgrid else Horizon()
    return Settings(study.site, study.power or Power(), () if study.site else tuple(selections), horizon)


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    site = settings.site
    if not site:
        station = _first_placed_station(lake, settings.selections)
        assert station.position
        latitude, longitude = station.position
        site = Site(latitude=latitude, longitude=longitude, utc_offset=station.utc_offset_h)
        yield Note(f"The study does not give a site, so the sun's path is calculated for {station.station_id}.")
    by_month, source = _extinction_by_month(settings.power, earlier)
    if source == "published":
        yield Note(
            "The extinction coefficient could not be calibrated, so Forand's published value is used.", "missing"
        )

    place = Place.at(site.latitude, site.longitude, site.utc_offset)
    days = almanac(place, site.year, by_month[month_index(dates_of(site.year))], settings.power.ah_per_mj_m2)
    days = days.with_columns(direct_sun_h=_direct_sun_h(days, place, settings.horizon))
    yield tables.SUN_DAILY.of(days)
    yield tables.SUN_PERIODS.of(_periods(days, settings.horizon))
    yield tables.SUN_PATHS.of(_paths(site, place, by_month))
    yield from _fit_polynomial(days, southern=site.latitude < 0)
    summary = {
        "year": site.year,
        "extinction_per_km": by_month.mean(),
        "extinction_source": source,
        "peak_ah": days["clear_sky_ah"].max(),
        "shortest_day_h": days["daylight_h"].min(),
        "longest_day_h": days["daylight_h"].max(),
        "highest_sun_deg": days["max_elevation_deg"].max(),
    }
    yield tables.SUN_SUMMARY.of([asdict(place) | summary])


def _extinction_by_month(power: Power, earlier: Earlier) -> tuple[Floats, str]:
    """The coefficient for each month, and where it came from."""
    wanted = power.extinction_per_km
    if not isinstance(wanted, str):
        return np.full(12, wanted), "given"
    fits = earlier.rows(tables.EXTINCTION).filter(method="clear_periods", status="fitted")
    fitted: dict[str, float] = dict(fits.select("period", "c_per_km").rows())
    if "all" not in fitted:
        return np.full(12, FORAND_EXTINCTION_PER_KM), "published"
    months = (str(month) if wanted == "fitted_monthly" else "all" for month in range(1, 13))
    return np.array([max(fitted.get(month, fitted["all"]), 0) for month in months]), wanted


def _first_placed_station(lake: Reader, selections: tuple[Selection, ...]) -> Station:
    for selection in reversed(selections):
        for station in lake.stations(selection):
            if station.position:
                return station
    raise NoDataError("The sun's path needs a position, but the study has no site and its stations have no position.")


def _direct_sun_h(days: pl.DataFrame, place: Place, horizon: Horizon) -> Floats:
    daylight_h = floats(days["daylight_h"])
    if horizon.level:
        return daylight_h
    midnight_utc = local_midnight_utc(days["date"].to_numpy(), place.utc_offset_h)
    return np.minimum(
        hours_above_skyline(midnight_utc, place.latitude, place.longitude, horizon.height_deg), daylight_h
    )


def _periods(days: pl.DataFrame, horizon: Horizon) -> list[dict[str, object]]:
    daylight_h, civil_h = days["daylight_h"].to_numpy(), days["civil_h"].to_numpy()
    periods: dict[str, Booleans] = {
        "midnight_sun": daylight_h == 24,
        "all_night_twilight": civil_h == 24,
        "polar_night": daylight_h == 0,
        "no_twilight": civil_h == 0,
    }
    if not horizon.level:
        periods["no_direct_sun"] = days["direct_sun_h"].to_numpy() == 0
    return [
        {"period": period, "days": int(applies.sum()), **_longest_run(days["date"], applies)}
        for period, applies in periods.items()
    ]


def _longest_run(dates: pl.Series, applies: Booleans) -> dict[str, date | None]:
    """The ends of the longest run of days. It can span the new year, so the year is treated as a circle."""
    starts, ends = (np.flatnonzero(applies & ~np.roll(applies, step)) for step in (1, -1))
    if not starts.size:
        return {"first_date": None, "last_date": None}
    if ends[0] < starts[0]:
        ends = np.roll(ends, -1)
    longest = np.argmax((ends - starts) % applies.size)
    return {"first_date": dates[int(starts[longest])], "last_date": dates[int(ends[longest])]}


def _paths(site: Site, place: Place, extinction_by_month: Floats) -> pl.DataFrame:
    """The sun's path on one day a month from solstice to solstice, as in Forand's Figures 17 and 18."""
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


def _fit_polynomial(days: pl.DataFrame, *, southern: bool) -> Findings:
    """Fit the polynomial of Forand's Figure 19 to the days with sun. In the south, day numbers run past new year."""
    day = pl.col("date").dt.ordinal_day().cast(pl.Int32)
    wrapped = (pl.col("date").dt.month() < 7) & southern
    day_number = pl.when(wrapped).then(day + days.height).otherwise(day)
    lit = days.select("date", "clear_sky_ah", day_number=day_number).filter(pl.col("clear_sky_ah") > 0)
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
    yield tables.CLEAR_SKY_POLYNOMIAL.of(pl.DataFrame(fit))
    yield tables.CLEAR_SKY_CURVE.of(lit.with_columns(polynomial_ah=pl.Series(curve(x))))


ANALYSIS = Analysis(
    "site",
    _settings,
    analyse,
    (
        tables.SUN_DAILY,
        tables.SUN_PERIODS,
        tables.SUN_PATHS,
        tables.SUN_SUMMARY,
        tables.CLEAR_SKY_POLYNOMIAL,
        tables.CLEAR_SKY_CURVE,
    ),
    needs=(insolation.ANALYSIS,),
)
