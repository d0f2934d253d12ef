"""The sky as weather stations report it, and the radiation that the all-sky model makes of that."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from solarmet.lake.registry import HOURLY
from solarmet.models.arrays import Floats, Times, floats, seconds
from solarmet.models.geography import distance_km
from solarmet.models.radiation.all_sky import SHIPPED, snow_cover
from solarmet.models.radiation.clear_sky import sample_intervals
from solarmet.records.completeness import LEAST_SHARE_OF_A_DAYS_SUN
from solarmet.records.radiation import DAILY_TOTAL, PLACE
from solarmet.records.reader import Reader, Station
from solarmet.records.record import Record, Variable, in_order_of_preference, join, join_keeping_gaps
from solarmet.records.selection import Selection

FROM_THE_SKY = "modelled from the sky"
# Newer stations name the sky every third hour.
LONGEST_BRIDGE_H = 3
SAME_SKY_KM = 50
MJ_PER_W_HOUR = 0.0036

_REPORTED = (Variable("cloud_fraction"), Variable("temp_c"))
_MODELLED = Variable("ghi_w_m2", companions=("start_utc", "date", "cloud_fraction", "possible", *PLACE))
_NO_HOURS = pl.DataFrame(
    schema={"station_id": pl.String, "basis": pl.String, "date": pl.Date}
    | dict.fromkeys(("hour_utc", "start_utc"), pl.Datetime("us"))
    | dict.fromkeys(("ghi_w_m2", "cloud_fraction", "possible", *PLACE), pl.Float64)
)


@dataclass(frozen=True)
class Sky:
    """``reports`` has ``time_utc``, ``cloud_fraction`` and ``recent_temp_c``, in order of time."""

    reports: pl.DataFrame

    @classmethod
    def near(cls, lake: Reader, selection: Selection, latitude: float, longitude: float) -> "Sky":
        """From those of the stations that are close enough to be under the same clouds."""
        close = [
            station.station_id
            for station in lake.stations(selection)
            if station.position and distance_km(latitude, longitude, *station.position) <= SAME_SKY_KM
        ]
        reports = _station_reports(lake, selection).filter(pl.col("station_id").is_in(close))
        return cls.of(lake.cite(_joined(selection, reports)))

    @classmethod
    def of(cls, record: Record) -> "Sky":
        recent_temp_c = pl.col("temp_c").rolling_mean_by("time_utc", "10d", closed="both")
        recent = record.rows.drop_nulls("temp_c").select("time_utc", recent_temp_c=recent_temp_c)
        return cls(record.rows.select("time_utc", "cloud_fraction").join_asof(recent, on="time_utc", tolerance="10d"))

    def at(self, column: str, instants: Times, *, bridge_h: float = LONGEST_BRIDGE_H) -> Floats:
        """Along a line between reports up to ``bridge_h`` apart, or from one within half an hour; else NaN."""
        known = self.reports.drop_nulls(column)
        if known.is_empty():
            return np.full(instants.size, np.nan)
        reported_h, wanted_h = _in_hours(known["time_utc"].to_numpy()), _in_hours(instants)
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


def modelled_hours(lake: Reader, selection: Selection) -> Record:
    """Every hour of the days that have a report of the sky. It is null where the sun is up and the sky unknown."""
    rows = join_keeping_gaps(station_modelled_hours(lake, selection), "hour_utc", _MODELLED)
    return lake.cite(Record(selection, "hour", (HOURLY.name,), "hour_utc", (_MODELLED,), rows))


def modelled_days(hours: Record) -> pl.DataFrame:
    """The daily totals of ``modelled_hours``."""
    return days_of(hours.rows, by=["date"])


def station_modelled_hours(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's own hours, unjoined, so that no station's reports change what another's give."""
    reports = _station_reports(lake, selection)
    modelled = [_NO_HOURS]
    for station in lake.stations(selection):
        own = reports.filter(station_id=station.station_id)
        if not station.position or not own["cloud_fraction"].count():
            continue
        if own["temp_c"].count():
            record = _joined(selection, own)
        else:  # Snow on the ground is told from the temperature, which another station must then give.
            record = _joined(
                selection, pl.concat([own, reports.with_columns(cloud_fraction=None)], how="vertical_relaxed")
            )
            lake.cite(replace(record, variables=(Variable("temp_c"),)))
        modelled.append(_model(station, Sky.of(record), selection.years))
    return in_order_of_preference(selection, *modelled)


def days_of(hours: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    """Daily totals of modelled hours, under the same rule as measured ones."""
    ghi, possible, coverage = pl.col("ghi_w_m2"), pl.col("possible"), pl.col("coverage")
    days = hours.group_by(by, maintain_order=True).agg(
        pl.col(PLACE).first(),
        ghi_mj_m2=ghi.sum() * MJ_PER_W_HOUR,
        coverage=(possible.filter(ghi.is_not_null()).sum() / possible.sum()).fill_nan(1),
    )
    total = pl.when(coverage >= LEAST_SHARE_OF_A_DAYS_SUN).then(pl.col(DAILY_TOTAL.name) / coverage)
    return days.with_columns(ghi_mj_m2=total, modelled_fraction=1.0, basis=pl.lit(FROM_THE_SKY))


def _model(station: Station, sky: Sky, years: tuple[int, int]) -> pl.DataFrame:
    assert station.position
    offset = pl.duration(seconds=round(3600 * station.utc_offset_h))
    # A report at midnight closes the day before, and alone does not make another.
    local = pl.col("time_utc") + offset
    reported = sky.reports.drop_nulls("cloud_fraction").filter(local != local.dt.truncate("1d"))
    days = reported.select(date=local.dt.date()).unique(maintain_order=True)
    days = days.filter(pl.col("date").dt.year().is_between(*years))
    hours = days.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right")
    hours = hours.select("date", start_utc=pl.col("date").cast(pl.Datetime("us")) + pl.duration(hours="hour") - offset)

    start_utc = hours["start_utc"].to_numpy()
    sun = sample_intervals(start_utc, 3600, *station.position)
    cloud, possible = sky.cloud_fraction(start_utc), sun.cos_zenith.mean(axis=1)
    ghi_w_m2 = np.where(possible > 0, SHIPPED.ghi_w_m2(sun, cloud, sky.snow_cover(start_utc)), 0)
    return hours.with_columns(
        station_id=pl.lit(station.station_id),
        basis=pl.lit(FROM_THE_SKY),
        hour_utc=pl.col("start_utc").dt.truncate("1h"),
        latitude=station.latitude,
        longitude=station.longitude,
        utc_offset_h=station.utc_offset_h,
        cloud_fraction=cloud,
        ghi_w_m2=ghi_w_m2,
        possible=possible,
    ).fill_nan(None)


def _station_reports(lake: Reader, selection: Selection) -> pl.DataFrame:
    return in_order_of_preference(selection, lake.rows("sky_reports", selection))


def _joined(selection: Selection, reports: pl.DataFrame) -> Record:
    times = reports.select("hour_utc", "time_utc", "date").unique("hour_utc", keep="first", maintain_order=True)
    rows = join(reports, "hour_utc", _REPORTED).join(times, "hour_utc", "left", maintain_order="left")
    return Record(selection, "hour", (HOURLY.name,), "hour_utc", _REPORTED, rows)


def _in_hours(instants: Times) -> Floats:
    return floats((instants - np.datetime64(0, "s")) / np.timedelta64(1, "h"))
