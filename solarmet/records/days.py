"""Daily weather, as the agency reports it or else calculated from the station's hourly readings."""

from collections.abc import Sequence

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY
from solarmet.records.completeness import FEWEST_HOURS_IN_A_DAY, in_a_short_gap
from solarmet.records.reader import Reader
from solarmet.records.record import MODELLED, Record, Variable, in_order_of_preference, join
from solarmet.records.selection import Selection

GUST = Variable("gust_m_s", companions=("gust_below_m_s", "gust_dir_deg"), known_by=("gust_m_s", "gust_below_m_s"))
# The models that read a day's range need its high and low from one thermometer.
_COMPOUND = {GUST.name: GUST, "temp_range_c": Variable("temp_range_c", companions=("temp_max_c", "temp_min_c"))}
_EXTREMES = (Variable("temp_min_c"), Variable("temp_max_c"), Variable("gust_m_s"))


def daily(lake: Reader, selection: Selection, names: Sequence[str]) -> Record:
    """The named columns of sql/records/station_days.sql. Their basis is daily, hourly or modelled."""
    return lake.cite(join_days(selection, station_days(lake, selection), names))


def extremes(lake: Reader, selection: Selection) -> pl.DataFrame:
    """Each day's lowest and highest temperature and highest gust, even from few hours, so that no record is hidden.

    The columns are ``date``, ``variable``, ``value`` and ``station_id``. A day that is incomplete at the preferred
    station has a second row, from a station where it is complete.
    """
    found = []
    for fewest_hours in (1, FEWEST_HOURS_IN_A_DAY):
        record = lake.cite(_record(selection, station_days(lake, selection, fewest_hours), _EXTREMES))
        for each in _EXTREMES:
            found.append(
                record.rows.select("date", variable=pl.lit(each.name), value=each.name, station_id=each.station)
            )
    return pl.concat(found).drop_nulls("value").unique(maintain_order=True)


def with_short_gaps_filled(observed: pl.DataFrame, max_gap_days: int) -> pl.DataFrame:
    """Daily highs, lows and precipitation with short gaps filled. A day is ``filled``, or ``broken`` in a long gap.

    Temperatures are interpolated linearly, and precipitation takes the calendar month's daily mean.
    """
    calendar = pl.date_range(observed["date"][0], observed["date"][-1], eager=True).to_frame("date")
    days = calendar.join(observed, "date", "left", maintain_order="left")
    stand_ins = {
        "temp_max_c": pl.col("temp_max_c").interpolate(),
        "temp_min_c": pl.col("temp_min_c").interpolate(),
        "precip_mm": pl.col("precip_mm").mean().over(pl.col("date").dt.month()),
    }
    incomplete = pl.any_horizontal(pl.col(list(stand_ins)).is_null())
    days = days.with_columns(observed_precip_mm="precip_mm", had_a_gap=incomplete).with_columns(
        pl.when(in_a_short_gap(name, max_gap_days)).then(stand_in).otherwise(name).alias(name)
        for name, stand_in in stand_ins.items()
    )
    return days.with_columns(filled=pl.col("had_a_gap") & ~incomplete, broken=incomplete).drop("had_a_gap")


def station_days(lake: Reader, selection: Selection, fewest_hours: int = FEWEST_HOURS_IN_A_DAY) -> pl.DataFrame:
    """Each station's daily rows before joining. ``basis`` is their source table, even for ``modelled`` rows."""
    days = in_order_of_preference(selection, lake.rows("station_days", selection, fewest_hours=fewest_hours))
    return lake.with_gridded_last(selection, days)


def join_days(selection: Selection, candidates: pl.DataFrame, names: Sequence[str]) -> Record:
    return _record(selection, candidates, tuple(_COMPOUND.get(name, Variable(name)) for name in names))


def _record(selection: Selection, candidates: pl.DataFrame, variables: tuple[Variable, ...]) -> Record:
    candidates = candidates.with_columns(basis=pl.when("modelled").then(pl.lit(MODELLED)).otherwise("basis"))
    return Record(selection, "day", (DAILY.name, HOURLY.name), "date", variables, join(candidates, "date", variables))
