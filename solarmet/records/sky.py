"""Stations' cloud observations, and the hours in which irradiance was measured alongside them."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from solarmet.lake.registry import HOURLY
from solarmet.models.arrays import Booleans, Floats, Times, floats, seconds
from solarmet.models.geography import distance_km
from solarmet.models.radiation import shipped
from solarmet.models.radiation.sky_adaptation import Adaptation
from solarmet.models.radiation.sky_terms import Evidence, Reports, SkyHours
from solarmet.models.statistics.scoring import Folds
from solarmet.models.sun.position import solar_position
from solarmet.records.reader import Reader
from solarmet.records.record import Record, Variable, in_order_of_preference, join
from solarmet.records.selection import Selection

SAME_SKY_KM = 50
FEWEST_HOURS_TO_SCORE = 50

SKY = Variable("cloud_fraction", companions=("weather",), known_by=("cloud_fraction", "weather"))
AIR = Variable("temp_c")


@dataclass(frozen=True)
class MeasuredSky:
    """The daylight hours that have both a cloud observation and measured irradiance."""

    hours: SkyHours
    ghi_w_m2: Floats
    start_utc: Times
    local_times: Times

    def __getitem__(self, chosen: Booleans) -> "MeasuredSky":
        return MeasuredSky(self.hours[chosen], self.ghi_w_m2[chosen], self.start_utc[chosen], self.local_times[chosen])

    def adaptation(self, *, typical_year: bool) -> Adaptation | None:
        """The built-in model adapted to these hours, or None if there are too few to hold any out."""
        folds = Folds.of(self.local_times, typical_year=typical_year)
        if not folds or self.ghi_w_m2.size < FEWEST_HOURS_TO_SCORE:
            return None
        return Adaptation.of(shipped.sky_model(), self.hours, self.ghi_w_m2, self.local_times, folds)


@dataclass(frozen=True)
class Sky:
    """The cloud observations at one place."""

    reports: Reports

    @classmethod
    def near(cls, lake: Reader, selection: Selection, latitude: float, longitude: float) -> "Sky":
        reports = station_reports(lake, under_one_sky(lake, selection, latitude, longitude))
        return cls.of(lake.cite(joined(selection, reports)))

    @classmethod
    def of(cls, record: Record) -> "Sky":
        rows = record.rows
        weather = rows["weather"].fill_null("").to_numpy().astype(str)
        return cls(Reports(rows["time_utc"].to_numpy(), weather, *map(floats, rows[SKY.name, AIR.name])))

    def reduced_to(self, evidence: Evidence) -> "Sky":
        return Sky(self.reports.reduced_to(evidence))

    def cloud_fraction(self, start_utc: Times) -> Floats:
        """The cloud cover, from 0 to 1, in the middle of each hour."""
        return self.reports.cover_at(start_utc + seconds(1800))

    def beside(self, measured: pl.DataFrame) -> MeasuredSky:
        """Pair the observations with ``measured``: one or more rows of ``radiation_hours`` from a single place."""
        latitude, longitude = measured.select("latitude", "longitude").row(0)
        start_utc = measured["start_utc"].to_numpy()
        is_up = solar_position(start_utc + seconds(1800), latitude, longitude).elevation_deg > 0
        kept = measured.filter(is_up & np.isfinite(self.cloud_fraction(start_utc)))
        start_utc = kept["start_utc"].to_numpy()
        hours = SkyHours.of(self.reports, start_utc, latitude, longitude)
        sample = MeasuredSky(hours, floats(kept["ghi_w_m2"]), start_utc, kept["middle_lst"].to_numpy())
        return sample[hours.evidence != ""]


def under_one_sky(lake: Reader, selection: Selection, latitude: float, longitude: float) -> Selection:
    """The selection's stations that are close enough to a position to have the same cloud."""
    close = (
        station.station_id
        for station in lake.stations(selection)
        if station.position and distance_km(latitude, longitude, *station.position) <= SAME_SKY_KM
    )
    return replace(selection, stations=tuple(close))


def station_reports(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's cloud observations before joining."""
    return in_order_of_preference(selection, lake.rows("sky_reports", selection))


def joined(selection: Selection, reports: pl.DataFrame) -> Record:
    times = reports.select("hour_utc", "time_utc", "date").unique("hour_utc", keep="first", maintain_order=True)
    rows = join(reports, "hour_utc", (SKY, AIR)).join(times, "hour_utc", "left", maintain_order="left")
    return Record(selection, "hour", (HOURLY.name,), "hour_utc", (SKY, AIR), rows)
