"""A section's daily weather on a full calendar, with its short gaps filled, and every radiation model run on it."""

from calendar import isleap
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl

from solarmet.analyses.coverage import record_coverage
from solarmet.analyses.solar import sunshine
from solarmet.analyses.workspace import NoDataError, Workspace, no_data
from solarmet.lake.registry import DAILY, HOURLY, RADIATION
from solarmet.models.arrays import Booleans, Floats, Times, floats
from solarmet.models.radiation import daily_peers
from solarmet.models.radiation.daily_calibrated import DailyFit, terms
from solarmet.models.radiation.mtclim import mtclim
from solarmet.models.statistics.scoring import Folds
from solarmet.studies.schema import DailyRadiation, DailyWeather

FEWEST_DAYS_TO_FIT = 150
_PRESETS: dict[str, Literal["original", "myers"]] = {"mtclim": "original", "myers": "myers"}
_WEATHER = ("temp_max_c", "temp_min_c", "precip_mm")


@dataclass(frozen=True)
class DailyRecord:
    """``days`` has ``filled`` where a gap was filled, and ``broken`` where one was too long and is still null."""

    days: pl.DataFrame
    latitude: float
    elevation_m: float
    typical_year: bool

    @property
    def dates(self) -> Times:
        return self.days["date"].to_numpy()

    def values(self, column: str) -> Floats:
        return floats(self.days[column].to_numpy())

    @cached_property
    def top_mj_m2(self) -> Floats:
        return daily_peers.top_of_atmosphere_mj_m2(self.dates, self.latitude)

    @cached_property
    def stretches(self) -> list[slice]:
        """The unbroken runs of days."""
        edges = np.flatnonzero(np.diff(~self.days["broken"].to_numpy(), prepend=False, append=False))
        return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]

    def weather(self, stretch: slice) -> tuple[Times, Floats, Floats, Floats]:
        """For the radiation models. A filled amount is an average, not a sign of cloud, so to them it is dry."""
        columns = ("temp_max_c", "temp_min_c", "observed_precip_mm")
        high, low, precip_mm = (np.nan_to_num(self.values(name)[stretch]) for name in columns)
        return self.dates[stretch], high, low, precip_mm

    @cached_property
    def term_table(self) -> tuple[list[str], Floats]:
        parts = [terms(*self.weather(stretch), self.latitude) for stretch in self.stretches]
        table = np.full((self.days.height, len(parts[0])), np.nan)
        for stretch, part in zip(self.stretches, parts, strict=True):
            table[stretch] = np.column_stack(list(part.values()))
        return list(parts[0]), table

    @cached_property
    def scored(self) -> Booleans:
        """Days with a measurement, and with weather that was observed."""
        return np.asarray(
            np.isfinite(self.values("measured")) & ~(self.days["filled"] | self.days["broken"]).to_numpy(), bool
        )

    def folds(self) -> Folds | None:
        enough = (self.scored & (self.top_mj_m2 > 1)).sum() >= FEWEST_DAYS_TO_FIT
        return Folds.of(self.dates[self.scored], typical_year=self.typical_year) if enough else None

    def fit(self, among_scored: Booleans | slice = slice(None)) -> DailyFit:
        rows = np.flatnonzero(self.scored)[among_scored]
        return DailyFit.of(self.term_table[1][rows], self.top_mj_m2[rows], self.values("measured")[rows])

    def predict(self, fit: DailyFit) -> Floats:
        return fit.ghi_mj_m2(self.term_table[1], self.top_mj_m2)

    def published_models(self, settings: DailyRadiation) -> tuple[dict[str, Floats], dict[str, int]]:
        """Each unfitted model's MJ/m², and its number of days capped at the top of the atmosphere."""
        names = ("clear_sky", "hargreaves_samani", "bristow_campbell", "mtclim", "myers")
        models, capped = {name: np.full(self.days.height, np.nan) for name in names}, dict.fromkeys(names, 0)
        site = settings.model_dump(include={"b0", "slope_deg", "aspect_deg", "horizon_east_deg", "horizon_west_deg"})
        for stretch in self.stretches:
            dates, high, low, precip_mm = self.weather(stretch)
            shares = {
                "clear_sky": np.full(dates.size, daily_peers.clear_sky_share(self.elevation_m)),
                "hargreaves_samani": daily_peers.hargreaves_samani_share(high, low),
                "bristow_campbell": daily_peers.bristow_campbell_share(dates, high, low),
            }
            for name, share in shares.items():
                models[name][stretch] = np.minimum(share, 1) * self.top_mj_m2[stretch]
                capped[name] += int((share > 1).sum())
            for name, preset in _PRESETS.items():
                run = mtclim(
                    dates,
                    high,
                    low,
                    precip_mm,
                    latitude=self.latitude,
                    elevation_m=self.elevation_m,
                    preset=preset,
                    cap=True,
                    **site,
                )
                models[name][stretch] = run.ghi_mj_m2
                capped[name] += int(run.capped.sum())
        return models, capped


def read_record(work: Workspace, section: DailyWeather, *, precip_needed: bool) -> DailyRecord:
    work.choose(section)
    work.prepare("daily_weather")
    sunshine.read_days(work)
    observed = work.query(
        "SELECT daily_weather.*, if(modelled_fraction <= 0.1, ghi_mj_m2, NULL) AS measured "
        "FROM daily_weather LEFT JOIN sunshine_days USING (date) ORDER BY date"
    )
    if not observed["temp_max_c"].count():
        raise no_data("daily highs and lows", section)
    if not observed["precip_mm"].count():
        if precip_needed:
            raise no_data("daily precipitation", section)
        work.note("There is no record of precipitation, so the models take every day as dry.")
        observed = observed.with_columns(precip_mm=0.0)

    used = observed.select("station_id", "date", step="date")
    tables = [DAILY.name, HOURLY.name, RADIATION.name]
    record_coverage(work, section, used, step="day", steps_in_year=lambda year: 365 + isleap(year), tables=tables)
    stations = [work.stations[each] for each in work.tables["sources"].filter(section=work.section)["station_id"]]
    latitude = next((each["latitude"] for each in stations if each["latitude"] is not None), None)
    if latitude is None and not work.study.site:
        raise NoDataError(
            "The stations' latitude is unknown. Give the study a site, or import them with --lat and --lon."
        )
    elevation_m = section.elevation_m if section.elevation_m is not None else _elevation_m(work, stations)

    days = fill_gaps(observed, section.max_gap_days)
    if days["broken"].all():
        raise NoDataError("No day has both its temperatures and its precipitation.")
    latitude = work.study.site.latitude if latitude is None and work.study.site else latitude
    assert latitude is not None
    record = DailyRecord(days, latitude, elevation_m, all(each["typical_year"] for each in stations))
    counts = {"days": days.height, "filled_days": days["filled"].sum(), "broken_days": days["broken"].sum()}
    counts |= {"stretches": len(record.stretches), "max_gap_days": section.max_gap_days}
    work.add("daily_gaps", pl.DataFrame([{"section": work.section, **counts, "elevation_m": float(elevation_m)}]))
    return record


def fill_gaps(observed: pl.DataFrame, max_gap_days: int) -> pl.DataFrame:
    """Temperatures run straight across a short gap, and precipitation takes the calendar month's daily mean."""
    calendar = pl.date_range(observed["date"][0], observed["date"][-1], eager=True).to_frame("date")
    days = calendar.join(observed, "date", "left", maintain_order="left")

    def short_gap(name: str) -> pl.Expr:
        missing = pl.col(name).is_null()
        return missing & (pl.len().over(missing.rle_id()) <= max_gap_days)

    stand_ins = {name: pl.col(name).interpolate() for name in _WEATHER}
    stand_ins["precip_mm"] = pl.col("precip_mm").mean().over(pl.col("date").dt.month())
    incomplete = pl.any_horizontal(pl.col(_WEATHER).is_null())
    days = days.with_columns(
        **{name: pl.when(short_gap(name)).then(stand_in).otherwise(name) for name, stand_in in stand_ins.items()},
        observed_precip_mm="precip_mm",
        filled=incomplete,
    )
    return days.with_columns(filled=pl.col("filled") & ~incomplete, broken=incomplete)


def _elevation_m(work: Workspace, stations: list[dict[str, object]]) -> float:
    """ECCC's current files leave it out, but the inventory has it."""
    listed = dict(
        work.query("SELECT station_id, elevation_m FROM inventory WHERE list_contains($stations, station_id)").rows()
    )
    heights = (
        each["elevation_m"] if each["elevation_m"] is not None else listed.get(each["station_id"]) for each in stations
    )
    if isinstance(height := next((each for each in heights if each is not None), None), float):
        return height
    work.note("The elevation is unknown, so the models take sea level. Give elevation_m in this section.")
    return 0
