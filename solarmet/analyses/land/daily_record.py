"""A section's daily weather on a full calendar with its short gaps filled, and the radiation models' view of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Covers, Note
from solarmet.analyses.declared import Rows
from solarmet.analyses.land import tables
from solarmet.models.arrays import Booleans, Floats, Times, floats
from solarmet.models.radiation import daily_peers
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.daily_calibrated import DailyFit, terms
from solarmet.models.radiation.mtclim import Mtclim, mtclim
from solarmet.models.statistics.scoring import Folds
from solarmet.records import NoDataError, Reader, Selection
from solarmet.records.days import with_short_gaps_filled
from solarmet.studies.schema import DailyRadiation, DailyWeather, Site

FEWEST_DAYS_TO_FIT = 150
_PRESETS: dict[str, Literal["original", "myers"]] = {"mtclim": "original", "myers": "myers"}


@dataclass(frozen=True)
class DailyRecord:
    """Daily weather. A day is ``filled`` if it lay in a short gap, and ``broken`` if its gap was too long to fill.

    ``remarks`` is what an analysis should report about the record: its coverage, gaps and assumptions.
    """

    days: pl.DataFrame
    latitude: float
    elevation_m: float
    typical_year: bool
    remarks: tuple[Covers | Note | Rows, ...]

    @cached_property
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
        return _stretches(self.days)

    @cached_property
    def last_day(self) -> date:
        """The last day whose weather was all observed, or failing that, the last with filled weather."""
        usable = self.days.filter(~pl.col("broken"))
        last: date = usable.sort(~pl.col("filled"), "date")["date"][-1]
        return last

    def on_calendar(self, by_stretch: Iterable[Floats]) -> Floats:
        """Join one series for each stretch into one for the whole record, with NaN on the broken days."""
        joined = np.full(self.days.height, np.nan)
        for stretch, values in zip(self.stretches, by_stretch, strict=True):
            joined[stretch] = values
        return joined

    def weather(self, stretch: slice) -> tuple[Times, Floats, Floats, Floats]:
        """Return the radiation models' inputs. Filled precipitation is no sign of cloud, so those days count as dry."""
        columns = ("temp_max_c", "temp_min_c", "observed_precip_mm")
        high, low, precip_mm = (np.nan_to_num(floats(self.days[name][stretch].to_numpy())) for name in columns)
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
        """Whether each day has both measured radiation and observed weather."""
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
        """Return each unfitted model's insolation, and how many days were capped at the extraterrestrial value."""
        names = ("clear_sky", "hargreaves_samani", "bristow_campbell")
        models, capped = {name: np.full(self.days.height, np.nan) for name in names}, dict.fromkeys(names, 0)
        for stretch in self.stretches:
            dates, high, low, _ = self.weather(stretch)
            shares = {
                "clear_sky": np.full(dates.size, daily_peers.clear_sky_share(self.elevation_m)),
                "hargreaves_samani": daily_peers.hargreaves_samani_share(high, low),
                "bristow_campbell": daily_peers.bristow_campbell_share(dates, high, low),
            }
            for name, share in shares.items():
                models[name][stretch] = np.minimum(share, 1) * self.top_mj_m2[stretch]
                capped[name] += int((share > 1).sum())
        for name, preset in _PRESETS.items():
            models[name], is_capped = self.mtclim(preset, settings)
            capped[name] = int(is_capped.sum())
        return models, capped

    def mtclim(self, preset: Literal["original", "myers"], settings: DailyRadiation) -> tuple[Floats, Booleans]:
        """Return MT-CLIM's insolation in MJ/m² on the section's terrain, and whether each day was capped."""
        runs = [self.mtclim_in(stretch, preset, settings) for stretch in self.stretches]
        capped = self.on_calendar(floats(run.capped) for run in runs) == 1
        return self.on_calendar(run.ghi_mj_m2 for run in runs), capped

    def mtclim_in(
        self,
        stretch: slice,
        preset: Literal["original", "myers"],
        settings: DailyRadiation,
        snowpack_mm: Floats | None = None,
    ) -> Mtclim:
        site = settings.model_dump(include={"b0", "slope_deg", "aspect_deg", "horizon_east_deg", "horizon_west_deg"})
        site |= {"latitude": self.latitude, "elevation_m": self.elevation_m}
        return mtclim(*self.weather(stretch), preset=preset, cap=True, snowpack_mm=snowpack_mm, **site)


def read_record(
    lake: Reader, name: str, section: DailyWeather, site: Site | None, *, precip_needed: bool = False
) -> DailyRecord:
    """Join the section's stations and fill their short gaps. Raise ``NoDataError`` if there is no usable day."""
    selection = Selection.of(name, section)
    record = records.daily(lake, selection, ["temp_range_c", "precip_mm"])
    totals = records.radiation_days(lake, selection).rows.filter(ghi_mj_m2_basis=Basis.MEASURED.value)
    observed = record.rows.join(totals.select("date", measured="ghi_mj_m2"), "date", "left", maintain_order="left")
    if not observed["temp_max_c"].count():
        raise selection.lacks("daily maximum and minimum temperatures")

    remarks: list[Covers | Note | Rows] = []
    if not observed["precip_mm"].count():
        if precip_needed:
            raise selection.lacks("daily precipitation")
        remarks.append(Note("There is no record of precipitation, so the models assume that every day was dry."))
        observed = observed.with_columns(precip_mm=0.0)
    remarks.append(Covers(record.usage))

    stations = [lake.station(station_id) for station_id in record.usage.stations]
    latitude = _first_known(*(station.latitude for station in stations), site.latitude if site else None)
    if latitude is None:
        raise NoDataError(
            "The stations' latitude is unknown. Give the study a site, or import them with --lat and --lon."
        )
    elevation_m = _first_known(section.elevation_m, *(station.elevation_m for station in stations))
    if elevation_m is None:
        elevation_m = 0.0
        remarks.append(
            Note("The elevation is unknown, so the models assume sea level. Give elevation_m in this section.")
        )

    days = with_short_gaps_filled(observed, section.max_gap_days)
    if days["broken"].all():
        raise NoDataError("No day has both its temperatures and its precipitation.")
    gaps = {
        "section": name,
        "days": days.height,
        "filled_days": days["filled"].sum(),
        "broken_days": days["broken"].sum(),
        "stretches": len(_stretches(days)),
        "max_gap_days": section.max_gap_days,
        "elevation_m": elevation_m,
    }
    remarks.append(tables.DAILY_GAPS.of([gaps]))
    return DailyRecord(days, latitude, elevation_m, all(station.typical_year for station in stations), tuple(remarks))


def _first_known(*values: float | None) -> float | None:
    return next((value for value in values if value is not None), None)


def _stretches(days: pl.DataFrame) -> list[slice]:
    edges = np.flatnonzero(np.diff(~days["broken"].to_numpy(), prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
