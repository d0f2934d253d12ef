"""Radiation as the stations give it, whether it was measured or modelled by the data provider."""

from typing import Literal

import polars as pl

from solarmet.lake.registry import RADIATION
from solarmet.models.radiation.basis import Basis
from solarmet.records.reader import Reader
from solarmet.records.record import Record, Variable, in_order_of_preference, join, join_keeping_gaps
from solarmet.records.selection import Selection
from solarmet.records.sensor_faults import without_faults

# Measured records contain some estimated hours. A total counts as measured up to this share of modelled energy.
MOST_MODELLED_SHARE = 0.1
MJ_PER_W_HOUR = 0.0036

PLACE = ("latitude", "longitude", "utc_offset_h")
DAILY_TOTAL = Variable("ghi_mj_m2", companions=("coverage", "modelled_fraction", *PLACE))
_OF_THE_HOUR = (
    "start_utc", "middle_lst", "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "sw_up_w_m2", "net_w_m2",
    "ghi_trend_w_m2", "ghi_scatter_w_m2", *PLACE,
)  # fmt: skip
# A value outside this range is a logger fault.
_POSSIBLE_NET_W_M2 = (-300, 1200)
# What the two queries give for stations without radiation.
NO_HOURS = pl.DataFrame(
    schema={"station_id": pl.String, "interval_s": pl.Int32, "ghi_measured": pl.Boolean, "coverage": pl.Float64}
    | dict.fromkeys(_OF_THE_HOUR, pl.Float64)
    | dict.fromkeys(("hour_utc", "start_utc", "middle_lst"), pl.Datetime("us"))
)
NO_DAYS = pl.DataFrame(
    schema={"station_id": pl.String, "date": pl.Date}
    | dict.fromkeys((DAILY_TOTAL.name, *DAILY_TOTAL.companions), pl.Float64)
)


def radiation_hours(lake: Reader, selection: Selection, name: Literal["ghi_w_m2", "net_w_m2"]) -> Record:
    """The hours in which the named flux was measured, each with the station's position and its other fluxes."""
    candidates = station_radiation_hours(lake, selection)
    if name == "ghi_w_m2":
        candidates = candidates.filter(basis=Basis.MEASURED.value)
    else:
        candidates = candidates.filter(pl.col(name).is_between(*_POSSIBLE_NET_W_M2)).with_columns(
            basis=pl.lit(Basis.MEASURED.value)
        )
    variable = Variable(name, companions=tuple(column for column in _OF_THE_HOUR if column != name))
    rows = join(candidates, "hour_utc", [variable]).with_columns(date=pl.col("middle_lst").dt.date())
    return lake.cite(Record(selection, "hour", (RADIATION.name,), "hour_utc", (variable,), rows))


def radiation_days(lake: Reader, selection: Selection) -> Record:
    """The insolation of each local day. A day that is complete at no station is kept, with a null total."""
    rows = join_keeping_gaps(station_radiation_days(lake, selection), "date", DAILY_TOTAL)
    return lake.cite(Record(selection, "day", (RADIATION.name,), "date", (DAILY_TOTAL,), rows))


def radiation_tests(lake: Reader, selection: Selection) -> pl.DataFrame:
    """How many of the stations' readings ``passed`` and ``failed`` each BSRN quality ``test``."""
    tallies = lake.radiation_rows("radiation_tests", selection).group_by("test").sum().sort("test")
    return tallies.filter(pl.col("passed") + pl.col("failed") > 0)


def station_radiation_hours(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's hourly radiation before joining, with gaps where its sensor was faulty."""
    basis = pl.when("ghi_measured").then(pl.lit(Basis.MEASURED.value)).otherwise(_modelled_by(lake, selection))
    hours = lake.radiation_rows("radiation_hours", selection) if lake.has_radiation(selection) else NO_HOURS
    measured_on = pl.when("ghi_measured").then(pl.col("middle_lst").dt.date())
    hours = without_faults(lake, selection, hours, measured_on, ["ghi_w_m2", "ghi_trend_w_m2", "ghi_scatter_w_m2"])
    return in_order_of_preference(selection, hours.with_columns(basis=basis))


def station_radiation_days(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each station's daily insolation before joining, with gaps where its sensor was faulty."""
    is_modelled = pl.col("modelled_fraction") > MOST_MODELLED_SHARE
    basis = pl.when(is_modelled).then(_modelled_by(lake, selection)).otherwise(pl.lit(Basis.MEASURED.value))
    days = lake.radiation_rows("radiation_days", selection) if lake.has_radiation(selection) else NO_DAYS
    days = without_faults(lake, selection, days, pl.when(pl.col("modelled_fraction") < 1).then("date"), ["ghi_mj_m2"])
    return in_order_of_preference(selection, days.with_columns(basis=basis))


def _modelled_by(lake: Reader, selection: Selection) -> pl.Expr:
    on_a_grid = pl.col("station_id").is_in(lake.gridded_stations(selection))
    return pl.when(on_a_grid).then(pl.lit(Basis.GRID.value)).otherwise(pl.lit(Basis.ARCHIVE.value))


def hours_of_days(days: pl.DataFrame, utc_offset_h: float) -> pl.DataFrame:
    """Each row 24 times, with the ``start_utc`` of each hour of its local ``date``."""
    midnight_utc = pl.col("date").cast(pl.Datetime("us")) - pl.duration(seconds=round(3600 * utc_offset_h))
    hours = days.join(pl.DataFrame({"hour": range(24)}), how="cross", maintain_order="left_right")
    return hours.with_columns(start_utc=midnight_utc + pl.duration(hours="hour")).drop("hour")
