"""Hour by hour against measurements: the extinction under clear skies, and the clear-sky and all-sky models."""

from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from solarmet.analyses.scoreboard import CALIBRATED, add_constants, add_scores
from solarmet.analyses.solar import sunshine
from solarmet.analyses.solar.clock import check_clock
from solarmet.analyses.solar.sky import Sky
from solarmet.analyses.workspace import Workspace
from solarmet.models.arrays import Booleans, Floats, Times, floats, month_index, season_angle, seconds
from solarmet.models.radiation.all_sky import SHIPPED, SHIPPED_FROM, AllSky, kasten_czeplak_w_m2
from solarmet.models.radiation.clear_periods import looks_clear
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples, optical_depth, sample_intervals
from solarmet.models.radiation.extinction import ExtinctionFit, best_extinction_per_km, fit_extinction
from solarmet.models.radiation.seasonal_clear_sky import SeasonalClearSky
from solarmet.models.statistics.scoring import NOT_FITTED, Folds
from solarmet.models.sun.position import solar_position

LOWEST_SUN_DEG = 5
CLEAR_CLOUD_FRACTION = 0.1
FEWEST_HOURS, FEWEST_DAYS = 12, 4
FEWEST_HOURS_TO_SCORE = 50
NOT_ENOUGH_DATA = "not enough data"
_EXTINCTION = {"method": pl.String, "period": pl.String, "n": pl.Int64, "status": pl.String} | dict.fromkeys(
    ("c_per_km", "low", "high", "rmse_w_m2", "optical_depth"), pl.Float64
)


@dataclass(frozen=True)
class Hours:
    """Measured hours, and the sun through each."""

    rows: pl.DataFrame
    sun: SunSamples

    def __getitem__(self, chosen: Booleans) -> "Hours":
        return Hours(self.rows.filter(chosen), self.sun[chosen])

    def values(self, column: str) -> Floats:
        return floats(self.rows[column].to_numpy())

    @property
    def ghi_w_m2(self) -> Floats:
        return self.values("ghi_w_m2")

    @property
    def local_times(self) -> Times:
        return self.rows["middle_lst"].to_numpy()

    def folds(self) -> Folds | None:
        if self.rows.height < FEWEST_HOURS_TO_SCORE:
            return None
        return Folds.of(self.local_times, typical_year=bool(self.rows["typical_year"].all()))


def add_extinction(work: Workspace, method: str, period: str, fit: ExtinctionFit | None, n: int) -> None:
    found = asdict(fit) | {"optical_depth": optical_depth(fit.c_per_km)} if fit else {}
    row = {"method": method, "period": period, **found, "n": n, "status": "fitted" if fit else NOT_ENOUGH_DATA}
    columns = ("method", "period", "c_per_km", "low", "high", "n", "rmse_w_m2", "optical_depth", "status")
    work.add("extinction", pl.DataFrame([row], _EXTINCTION).select(columns))


def check_quality(work: Workspace, hours: pl.DataFrame) -> None:
    """Tally BSRN's tests, and check each station's clock."""
    if "radiation_quality" not in work.tables:
        sunshine.tally_quality(work)
    for station_id in hours["station_id"].unique(maintain_order=True):
        error_h, warning = check_clock(work.session, station_id, hours)
        verdict = "not testable" if error_h is None else "failed" if warning else "passed"
        row = {"section": work.section, "station_id": station_id, "error_h": error_h, "verdict": verdict}
        work.add("clock_check", pl.DataFrame([row], schema_overrides={"error_h": pl.Float64}))
        if warning:
            work.note(warning, "warning")


def analyse(work: Workspace) -> None:
    sunshine.read_hours(work)
    rows = work.query("FROM sunshine_hours WHERE ghi_measured AND ghi_w_m2 IS NOT NULL")
    if rows.is_empty():
        add_extinction(work, "clear_periods", "all", None, 0)
        return
    check_quality(work, rows)

    start_utc, latitude, longitude = (rows[name].to_numpy() for name in ("start_utc", "latitude", "longitude"))
    sky = Sky.near(work, latitude[0], longitude[0])
    rows = rows.with_columns(
        elevation_deg=solar_position(start_utc + seconds(1800), latitude, longitude).elevation_deg,
        cloud_fraction=sky.cloud_fraction(start_utc),
        # The observer's report closes the hour.
        reported_cloud=sky.at("cloud_fraction", start_utc + seconds(3600)),
        snow_cover=sky.snow_cover(start_utc),
    ).filter(pl.col("elevation_deg") > 0)
    sunlit = Hours(rows, sample_intervals(rows["start_utc"], 3600, rows["latitude"], rows["longitude"]))

    clear = _clear_hours(sunlit[sunlit.values("elevation_deg") > LOWEST_SUN_DEG])
    _fit_extinction(work, clear)
    _score_clear_sky(work, clear)
    _score_all_sky(work, sunlit[np.isfinite(sunlit.values("cloud_fraction") + sunlit.values("snow_cover"))])


def _clear_hours(hours: Hours) -> Hours:
    signal = (hours.values(name) for name in ("ghi_trend_w_m2", "ghi_scatter_w_m2", "dhi_w_m2"))
    by_signal = looks_clear(hours.sun, hours.ghi_w_m2, *signal)
    by_observer = hours.values("reported_cloud") <= CLEAR_CLOUD_FRACTION + 1e-9
    return hours[np.where(np.isnan(hours.values("ghi_scatter_w_m2")), by_observer, by_signal)]


def _fit_extinction(work: Workspace, clear: Hours) -> None:
    local = clear.local_times
    days, months, years = (
        local.astype("datetime64[D]").astype(np.int64),
        month_index(local) + 1,
        local.astype("datetime64[Y]"),
    )
    periods = {"all": np.ones(days.size, bool)}
    if days.size:
        periods |= {str(month): months == month for month in range(1, 13)}
    if not clear.rows["typical_year"].all():
        periods |= {str(year): years == year for year in np.unique(years)}
    for period, chosen in periods.items():
        enough = chosen.sum() >= FEWEST_HOURS and np.unique(days[chosen]).size >= FEWEST_DAYS
        fit = fit_extinction(clear.sun[chosen], clear.ghi_w_m2[chosen], days[chosen]) if enough else None
        add_extinction(work, "clear_periods", period, fit, int(chosen.sum()))


def _score_clear_sky(work: Workspace, clear: Hours) -> None:
    if not (folds := clear.folds()):
        return
    from solarmet.models.radiation import clear_sky_peers  # pvlib takes seconds to load.

    sun, measured, season = clear.sun, clear.ghi_w_m2, season_angle(clear.local_times)

    def refitted(seen: Booleans, unseen: Booleans) -> Floats:
        return sun[unseen].mean_ghi_w_m2(best_extinction_per_km(sun[seen], measured[seen]))

    def calibrated(seen: Booleans, unseen: Booleans) -> Floats:
        return SeasonalClearSky.fit(sun[seen], season[seen], measured[seen]).ghi_w_m2(sun[unseen], season[unseen])

    station = clear.rows.row(0, named=True)
    place = station["latitude"], station["longitude"], station["elevation_m"] or 0
    models = {
        "forand": (NOT_FITTED, sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM)),
        "haurwitz": (NOT_FITTED, clear_sky_peers.haurwitz_w_m2(sun)),
        "ineichen": (NOT_FITTED, clear_sky_peers.ineichen_w_m2(sun, clear.rows["start_utc"].to_numpy(), *place)),
        "forand_refitted": (folds.validation, folds.predict(refitted)),
        CALIBRATED: (folds.validation, folds.predict(calibrated)),
    }
    add_scores(work, "clear_sky", "W/m²", clear.local_times, measured, models)
    add_constants(work, "clear_sky", SeasonalClearSky.fit(sun, season, measured))


def _score_all_sky(work: Workspace, hours: Hours) -> None:
    if not (folds := hours.folds()):
        return
    sun, measured, cloud, snow = hours.sun, hours.ghi_w_m2, hours.values("cloud_fraction"), hours.values("snow_cover")

    def calibrated(seen: Booleans, unseen: Booleans) -> Floats:
        return AllSky.fit(sun[seen], cloud[seen], snow[seen], measured[seen]).ghi_w_m2(
            sun[unseen], cloud[unseen], snow[unseen]
        )

    models = {"kasten_czeplak": (NOT_FITTED, kasten_czeplak_w_m2(sun, cloud))}
    if SHIPPED_FROM not in hours.rows["station_id"]:  # There it has seen the data.
        models["shipped"] = ("fitted at another station", SHIPPED.ghi_w_m2(sun, cloud, snow))
    models[CALIBRATED] = (folds.validation, folds.predict(calibrated))
    add_scores(work, "all_sky", "W/m²", hours.local_times, measured, models)
    add_constants(work, "all_sky", AllSky.fit(sun, cloud, snow, measured))
