"""Calibration against hourly measurements: the extinction coefficient, and the clear-sky and all-sky models."""

from collections import Counter
from collections.abc import Generator
from dataclasses import asdict, dataclass

import numpy as np
import polars as pl

from solarmet import records
from solarmet.analyses import scoreboard
from solarmet.analyses.analysis import Covers, Findings, Note
from solarmet.analyses.declared import Rows
from solarmet.analyses.scoreboard import CALIBRATED
from solarmet.analyses.solar import tables
from solarmet.models import late_imports
from solarmet.models.arrays import Booleans, Floats, Times, floats, month_index, season_angle, seconds
from solarmet.models.radiation import shipped
from solarmet.models.radiation.all_sky import kasten_czeplak_w_m2
from solarmet.models.radiation.clear_periods import looks_clear
from solarmet.models.radiation.clear_sky import FORAND_EXTINCTION_PER_KM, SunSamples, optical_depth, sample_intervals
from solarmet.models.radiation.extinction import ExtinctionFit, best_extinction_per_km, fit_extinction
from solarmet.models.radiation.seasonal_clear_sky import SeasonalClearSky
from solarmet.models.statistics.scoring import NOT_FITTED, Folds
from solarmet.models.sun.position import solar_position
from solarmet.records import Reader, Record, Selection, Sky, Station
from solarmet.records.sky import FEWEST_HOURS_TO_SCORE

LOWEST_SUN_DEG = 5
CLEAR_CLOUD_FRACTION = 0.1
FEWEST_HOURS, FEWEST_DAYS = 12, 4
SAME_STATION_KM = 5
NOT_ENOUGH_DATA = "not enough data"


@dataclass(frozen=True)
class Hours:
    """Hours of measured irradiance, with the sun's positions in each and the stations that measured them."""

    rows: pl.DataFrame
    sun: SunSamples
    stations: list[Station]

    def __getitem__(self, chosen: Booleans) -> "Hours":
        return Hours(self.rows.filter(chosen), self.sun[chosen], self.stations)

    def values(self, column: str) -> Floats:
        return floats(self.rows[column].to_numpy())

    @property
    def ghi_w_m2(self) -> Floats:
        return self.values("ghi_w_m2")

    @property
    def local_times(self) -> Times:
        return self.rows["middle_lst"].to_numpy()

    @property
    def typical_year(self) -> bool:
        return all(station.typical_year for station in self.stations)

    def folds(self) -> Folds | None:
        if self.rows.height < FEWEST_HOURS_TO_SCORE:
            return None
        return Folds.of(self.local_times, typical_year=self.typical_year)


def extinction_row(method: str, period: str, fit: ExtinctionFit | None, n: int) -> Rows:
    found = asdict(fit) | {"optical_depth": optical_depth(fit.c_per_km)} if fit else {}
    labels = {"method": method, "period": period, "n": n, "status": "fitted" if fit else NOT_ENOUGH_DATA}
    return tables.EXTINCTION.of([dict.fromkeys(tables.EXTINCTION.schema) | found | labels])


def analyse(lake: Reader, selection: Selection) -> Generator[Rows | Note | Covers, None, ExtinctionFit | None]:
    """Yield the calibration's tables, and return the fit to all the clear hours if there is one."""
    record = records.radiation_hours(lake, selection, "ghi_w_m2")
    rows = record.rows
    if rows.is_empty():
        yield extinction_row("clear_periods", "all", None, 0)
        return None
    yield tables.RADIATION_QUALITY.of(records.radiation_tests(lake, selection))

    start_utc, latitude, longitude = (rows[name].to_numpy() for name in ("start_utc", "latitude", "longitude"))
    sky = Sky.near(lake, selection, latitude[0], longitude[0])
    rows = rows.with_columns(
        elevation_deg=solar_position(start_utc + seconds(1800), latitude, longitude).elevation_deg,
        # The cloud observation is made at the end of the hour.
        reported_cloud=sky.reports.cover_at(start_utc + seconds(3600)),
    ).filter(pl.col("elevation_deg") > 0)
    sun = sample_intervals(rows["start_utc"], 3600, rows["latitude"], rows["longitude"])
    sunlit = Hours(rows, sun, [lake.station(station_id) for station_id in record.usage.stations])

    clear = _clear_hours(sunlit[sunlit.values("elevation_deg") > LOWEST_SUN_DEG])
    fits = _fit_extinction(clear)
    for period, (fit, n_hours) in fits.items():
        yield extinction_row("clear_periods", period, fit, n_hours)
    yield from _score_clear_sky(clear)
    yield from _score_all_sky(sky, record, sunlit.stations)
    return fits["all"][0]


def _clear_hours(hours: Hours) -> Hours:
    signal = (hours.values(name) for name in ("ghi_trend_w_m2", "ghi_scatter_w_m2", "dhi_w_m2"))
    by_signal = looks_clear(hours.sun, hours.ghi_w_m2, *signal)
    by_observer = hours.values("reported_cloud") <= CLEAR_CLOUD_FRACTION + 1e-9
    return hours[np.where(np.isnan(hours.values("ghi_scatter_w_m2")), by_observer, by_signal)]


def _fit_extinction(clear: Hours) -> dict[str, tuple[ExtinctionFit | None, int]]:
    """The fit and its number of hours, for the whole record ("all"), for each month and for each year."""
    local = clear.local_times
    days = local.astype("datetime64[D]").astype(np.int64)
    months, years = month_index(local) + 1, local.astype("datetime64[Y]")
    periods = {"all": np.ones(days.size, bool)}
    if days.size:
        periods |= {str(month): months == month for month in range(1, 13)}
    if not clear.typical_year:
        periods |= {str(year): years == year for year in np.unique(years)}
    fits = {}
    for period, chosen in periods.items():
        enough = chosen.sum() >= FEWEST_HOURS and np.unique(days[chosen]).size >= FEWEST_DAYS
        fit = fit_extinction(clear.sun[chosen], clear.ghi_w_m2[chosen], days[chosen]) if enough else None
        fits[period] = fit, int(chosen.sum())
    return fits


def _score_clear_sky(clear: Hours) -> Findings:
    folds = clear.folds()
    if not folds:
        return
    with late_imports.ONE_AT_A_TIME:
        from solarmet.models.radiation import clear_sky_peers

    sun, measured, season = clear.sun, clear.ghi_w_m2, season_angle(clear.local_times)

    def refitted(seen: Booleans, unseen: Booleans) -> Floats:
        return sun[unseen].mean_ghi_w_m2(best_extinction_per_km(sun[seen], measured[seen]))

    def calibrated(seen: Booleans, unseen: Booleans) -> Floats:
        return SeasonalClearSky.fit(sun[seen], season[seen], measured[seen]).ghi_w_m2(sun[unseen], season[unseen])

    station = clear.stations[0]
    assert station.position
    place = *station.position, station.elevation_m or 0
    models = {
        "forand": (NOT_FITTED, sun.mean_ghi_w_m2(FORAND_EXTINCTION_PER_KM)),
        "haurwitz": (NOT_FITTED, clear_sky_peers.haurwitz_w_m2(sun)),
        "ineichen": (NOT_FITTED, clear_sky_peers.ineichen_w_m2(sun, clear.rows["start_utc"].to_numpy(), *place)),
        "forand_refitted": (folds.validation, folds.predict(refitted)),
        CALIBRATED: (folds.validation, folds.predict(calibrated)),
    }
    yield from scoreboard.scores("clear_sky", "W/m²", clear.local_times, measured, models)
    yield scoreboard.constants("clear_sky", asdict(SeasonalClearSky.fit(sun, season, measured)))


def _score_all_sky(sky: Sky, record: Record, stations: list[Station]) -> Findings:
    measured = sky.beside(record.rows)
    adaptation = measured.adaptation(typical_year=all(station.typical_year for station in stations))
    if not adaptation:
        return
    position = record.rows.select("latitude", "longitude").row(0)
    sun = sample_intervals(measured.start_utc, 3600, *position)
    models = {"kasten_czeplak": (NOT_FITTED, kasten_czeplak_w_m2(sun, sky.cloud_fraction(measured.start_utc)))}
    if shipped.km_from_fit("sky", *position) > SAME_STATION_KM:  # Otherwise it was fitted to these data.
        models["shipped"] = ("fitted at another station", adaptation.start.ghi_w_m2(measured.hours))
    models[CALIBRATED] = (adaptation.validation, adaptation.held_out_w_m2)
    yield from scoreboard.scores("all_sky", "W/m²", measured.local_times, measured.ghi_w_m2, models)
    commonest = Counter(measured.hours.evidence.tolist()).most_common(1)[0][0]
    yield scoreboard.constants("all_sky", adaptation.model.named_weights()[commonest])
