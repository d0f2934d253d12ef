"""The sky as weather stations report it, and the radiation that the all-sky model makes of that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet.analyses.workspace import Workspace
from solarmet.models.arrays import Floats, Times, floats, seconds
from solarmet.models.geography import distance_km
from solarmet.models.radiation.all_sky import SHIPPED, snow_cover
from solarmet.models.radiation.clear_sky import sample_intervals

# Newer stations name the sky every third hour.
LONGEST_BRIDGE_H = 3
SAME_SKY_KM = 50


@dataclass(frozen=True)
class Sky:
    """The rows of sql/steps/sky.sql."""

    reports: pl.DataFrame

    @classmethod
    def of(cls, work: Workspace, stations: Sequence[str]) -> "Sky":
        work.prepare("sky", sky_stations=list(stations))
        return cls(work.query("FROM sky"))

    @classmethod
    def near(cls, work: Workspace, latitude: float, longitude: float) -> "Sky":
        """From those of the chosen stations that are close enough to be under the same clouds."""
        chosen = (work.stations.get(each) for each in work.query("FROM chosen")["station_id"])
        placed = (each for each in chosen if each and None not in (each["latitude"], each["longitude"]))
        close = [
            s["station_id"]
            for s in placed
            if distance_km(latitude, longitude, s["latitude"], s["longitude"]) <= SAME_SKY_KM
        ]
        return cls.of(work, close)

    def at(self, column: str, instants: Times, *, bridge_h: float = LONGEST_BRIDGE_H) -> Floats:
        """Along a line between reports up to ``bridge_h`` apart, or from one within half an hour; else NaN."""
        known = self.reports.drop_nulls(column)
        if known.is_empty():
            return np.full(instants.size, np.nan)
        reported_h, wanted_h = (
            floats((each - np.datetime64(0, "s")) / np.timedelta64(1, "h"))
            for each in (known["time_utc"].to_numpy(), instants)
        )
        values, edges_h = known[column].to_numpy(), np.concatenate([[-np.inf], reported_h, [np.inf]])
        following = np.searchsorted(reported_h, wanted_h)
        since_h, until_h = wanted_h - edges_h[following], edges_h[following + 1] - wanted_h
        nearest = values[np.clip(following - (since_h < until_h), 0, values.size - 1)]
        beside = np.where(np.minimum(since_h, until_h) <= 0.51, nearest, np.nan)
        return np.where(since_h + until_h <= bridge_h + 0.01, np.interp(wanted_h, reported_h, values), beside)

    def cloud_fraction(self, start_utc: Times) -> Floats:
        return self.at("cloud_fraction", start_utc + seconds(1800))

    def snow_cover(self, start_utc: Times) -> Floats:
        return snow_cover(self.at("recent_temp_c", start_utc + seconds(1800), bridge_h=240))

    def covered_hours(self, work: Workspace) -> pl.DataFrame:
        """Every hour of the local days that have a report of the sky, with the station that made the nearest."""
        place = pl.DataFrame(list(work.stations.values()), infer_schema_length=None)
        seen = self.reports.drop_nulls("cloud_fraction")
        if seen.is_empty():
            return pl.DataFrame()
        offset = pl.duration(seconds=(3600 * pl.col("utc_offset_h")).cast(pl.Int64))
        days = (
            seen.join(
                place.select("station_id", "latitude", "longitude", "utc_offset_h"), "station_id", maintain_order="left"
            )
            .with_columns(date=(pl.col("time_utc") + offset).dt.date())
            .filter(pl.col("date").dt.year().is_between(*work.years))
            .drop_nulls(["latitude", "longitude"])
            .unique("date", keep="first", maintain_order=True)
        )
        hours = days.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right")
        start_utc = pl.col("date").cast(pl.Datetime("us")) + pl.duration(hours="hour") - offset
        return hours.select("station_id", "date", "latitude", "longitude", "utc_offset_h", start_utc=start_utc)


def modelled_hours(work: Workspace, sky: Sky) -> pl.DataFrame:
    """Hourly radiation from the shipped all-sky model; null where the sun is up and the sky unknown."""
    hours = sky.covered_hours(work)
    if hours.is_empty():
        return hours
    start_utc = hours["start_utc"].to_numpy()
    sun = sample_intervals(start_utc, 3600, hours["latitude"].to_numpy(), hours["longitude"].to_numpy())
    cloud, possible = sky.cloud_fraction(start_utc), sun.cos_zenith.mean(axis=1)
    ghi_w_m2 = np.where(possible > 0, SHIPPED.ghi_w_m2(sun, cloud, sky.snow_cover(start_utc)), 0)
    return hours.with_columns(cloud_fraction=cloud, ghi_w_m2=ghi_w_m2, possible=possible).fill_nan(None)


def modelled_days(hours: pl.DataFrame) -> pl.DataFrame:
    """Daily totals under the rule of the view radiation_daily."""
    ghi, possible = pl.col("ghi_w_m2"), pl.col("possible")
    days = hours.group_by("date", "station_id", "latitude", "longitude", "utc_offset_h", maintain_order=True).agg(
        ghi_mj_m2=ghi.sum() * 0.0036, coverage=(possible.filter(ghi.is_not_null()).sum() / possible.sum()).fill_nan(1)
    )
    total = pl.when(pl.col("coverage") >= 0.95).then(pl.col("ghi_mj_m2") / pl.col("coverage"))
    return days.with_columns(ghi_mj_m2=total, modelled_fraction=1.0)
