"""Irradiance modelled from a station's cloud observations."""

from dataclasses import replace

import numpy as np
import polars as pl

from solarmet.lake.registry import HOURLY
from solarmet.models.arrays import Floats, Times, seconds
from solarmet.models.radiation import shipped
from solarmet.models.radiation.basis import Basis
from solarmet.models.radiation.sky_adaptation import Adaptation
from solarmet.models.radiation.sky_terms import SkyHours
from solarmet.records import sky
from solarmet.records.completeness import LEAST_SHARE_OF_A_DAYS_SUN
from solarmet.records.radiation import DAILY_TOTAL, MJ_PER_W_HOUR, PLACE, hours_of_days, radiation_hours
from solarmet.records.reader import Reader, Station
from solarmet.records.record import Record, Variable, in_order_of_preference, join_keeping_gaps
from solarmet.records.selection import Selection
from solarmet.records.sky import AIR, SKY, Sky

_MODELLED = Variable("ghi_w_m2", companions=("start_utc", "date", "cloud_fraction", "possible", *PLACE))
_NO_HOURS = pl.DataFrame(
    schema={"station_id": pl.String, "basis": pl.String, "date": pl.Date}
    | dict.fromkeys(("hour_utc", "start_utc"), pl.Datetime("us"))
    | dict.fromkeys(("ghi_w_m2", "cloud_fraction", "possible", *PLACE), pl.Float64)
)


def modelled_hours(lake: Reader, selection: Selection) -> Record:
    """Irradiance in every hour of the days with a cloud observation. It is null in daylight with unknown cloud."""
    rows = join_keeping_gaps(station_modelled_hours(lake, selection), "hour_utc", _MODELLED)
    return lake.cite(Record(selection, "hour", (HOURLY.name,), "hour_utc", (_MODELLED,), rows))


def modelled_days(hours: Record) -> pl.DataFrame:
    """The daily totals of ``modelled_hours``."""
    return days_of(hours.rows, by=["date"])


def station_modelled_hours(lake: Reader, selection: Selection, but_not: pl.DataFrame | None = None) -> pl.DataFrame:
    """Each station's modelled hours before joining, so that one station's observations never affect another's.

    ``but_not`` lists, by ``station_id`` and ``date``, the days that do not need the model.
    """
    reports = sky.station_reports(lake, selection)
    modelled = [_NO_HOURS]
    for station in lake.stations(selection):
        own = reports.filter(station_id=station.station_id)
        # An observation at midnight belongs to the day before, and does not start a new day on its own.
        local = pl.col("time_utc") + pl.duration(seconds=round(3600 * station.utc_offset_h))
        days = own.filter(SKY.is_known, local != local.dt.truncate("1d"), local.dt.year().is_between(*selection.years))
        if but_not is not None:
            days = days.join(but_not, ["station_id", "date"], "anti", maintain_order="left")
        if not station.position or days.is_empty():
            continue
        record = sky.joined(selection, own)
        if not own[AIR.name].count():  # Snow cover is inferred from temperature, so use another station's.
            air = reports.with_columns(cloud_fraction=None, weather=None)
            record = sky.joined(selection, pl.concat([own, air], how="vertical_relaxed"))
            lake.cite(replace(record, variables=(AIR,)))
        hours = hours_of_days(days.select("date").unique(maintain_order=True), station.utc_offset_h)
        modelled.append(_model(lake, selection, station, Sky.of(record), hours))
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
    return days.with_columns(ghi_mj_m2=total, modelled_fraction=1.0, basis=pl.lit(Basis.SKY.value))


def _model(lake: Reader, selection: Selection, station: Station, own_sky: Sky, hours: pl.DataFrame) -> pl.DataFrame:
    start_utc = hours["start_utc"].to_numpy()
    adaptation = _adaptation(lake, selection, station, own_sky)
    # The model's terms are many, so a long record is modelled a year at a time.
    pieces = np.split(start_utc, 1 + np.flatnonzero(np.diff(start_utc.astype("datetime64[Y]"))))
    ghi_w_m2, top_w_m2 = np.concatenate([_irradiance(station, own_sky, adaptation, piece) for piece in pieces], axis=1)
    return hours.with_columns(
        station_id=pl.lit(station.station_id),
        basis=pl.lit(Basis.SKY.value),
        hour_utc=pl.col("start_utc").dt.truncate("1h"),
        latitude=station.latitude,
        longitude=station.longitude,
        utc_offset_h=station.utc_offset_h,
        cloud_fraction=own_sky.cloud_fraction(start_utc),
        ghi_w_m2=ghi_w_m2,
        possible=top_w_m2,
    ).fill_nan(None)


def _irradiance(
    station: Station, own_sky: Sky, adaptation: Adaptation | None, start_utc: Times
) -> tuple[Floats, Floats]:
    """The irradiance at the ground, and at the top of the atmosphere."""
    assert station.position
    hours = SkyHours.of(own_sky.reports, start_utc, *station.position)
    if adaptation:
        return adaptation.ghi_w_m2(hours, start_utc + seconds(3600 * station.utc_offset_h)), hours.top_w_m2
    return shipped.sky_model().ghi_w_m2(hours), hours.top_w_m2


def _adaptation(lake: Reader, selection: Selection, station: Station, own_sky: Sky) -> Adaptation | None:
    """The model adapted to measurements near this station, if it beats the built-in model on held-out hours.

    Only this station and those listed before it count, so that adding a station at the end changes nothing.
    """
    assert station.position
    up_to_this = selection.stations[: selection.stations.index(station.station_id) + 1]
    close = sky.under_one_sky(lake, replace(selection, stations=up_to_this), *station.position)
    # Read separately, so that the measurements are cited only if they are used.
    measured = radiation_hours(lake.apart(), close, "ghi_w_m2")
    if measured.rows.is_empty():
        return None
    adaptation = own_sky.beside(measured.rows).adaptation(typical_year=station.typical_year)
    if not (adaptation and adaptation.wins):
        return None
    lake.cite(replace(measured, selection=selection))
    return adaptation
