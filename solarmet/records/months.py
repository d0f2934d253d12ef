"""Monthly weather, as the agency reports it or else calculated from days, which may come from several stations."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, MONTHLY
from solarmet.records.completeness import EVERY_DAY, MONTH_RULES, MonthRule
from solarmet.records.days import GUST, join_days, station_days
from solarmet.records.reader import Reader
from solarmet.records.record import MODELLED, Record, Usage, Variable
from solarmet.records.selection import Selection

_TEMPERATURES = {
    "temp_mean_c": {"temp_mean_c": pl.col("temp_mean_c").mean()},
    "temp_min_c": {"temp_mean_min_c": pl.col("temp_min_c").mean(), "temp_min_c": pl.col("temp_min_c").min()},
    "temp_max_c": {"temp_mean_max_c": pl.col("temp_max_c").mean(), "temp_max_c": pl.col("temp_max_c").max()},
}
_TOTALS = {name: {name: pl.col(name).sum()} for name in ("rain_mm", "snow_cm", "precip_mm")}
_GUSTS = {
    "gust_m_s": pl.col("gust_m_s").max(),
    "gust_below_m_s": pl.when(pl.col("gust_m_s").count() == 0).then(pl.col("gust_below_m_s").max()),
    "gust_dir_deg": pl.col("gust_dir_deg").filter(pl.col("gust_m_s") == pl.col("gust_m_s").max()).last(),
}
# For each daily variable, the monthly values that it gives.
_FROM_DAYS = _TEMPERATURES | _TOTALS | {GUST.name: _GUSTS}
_BASES = (MODELLED, "hourly", "daily")
_COLUMNS = ("month", "variable", "value", "flag", "basis", "station_id", "stations")


@dataclass(frozen=True)
class Months:
    """The monthly record.

    ``rows`` has one row for each ``month`` and ``variable``, with its ``value``, ``flag``, ``basis`` and
    ``station_id``. A month made from several stations' days is attributed to the station that supplied the most.
    """

    rows: pl.DataFrame
    usage: Usage


def monthly(lake: Reader, selection: Selection, rule: str) -> Months:
    """The joined monthly record. A mean or extreme from days must pass ``rule``, and a total needs every day."""
    reported, days = lake.rows("reported_months", selection), station_days(lake, selection)
    reported = reported.with_columns(stations=pl.concat_list("station_id"))
    candidates = [reported.clear()]
    stations = [*lake.without_gridded(selection).stations, *lake.gridded_stations(selection)]
    for count, station_id in enumerate(stations, 1):
        candidates.append(reported.filter(station_id=station_id))
        # Each station first completes the months that those before it began, so a change of station loses no month.
        if station_id in days["station_id"]:
            so_far = days.filter(pl.col("station_id").is_in(stations[:count]))
            candidates += _derived(selection, so_far, MONTH_RULES[rule])

    ranked = pl.concat(frame.select(*_COLUMNS, rank=pl.lit(rank)) for rank, frame in enumerate(candidates))
    # A gust's speed, limit and direction must all come from the same place.
    observation = pl.col("variable").str.replace("^gust.*", "gust")
    rows = ranked.filter(pl.col("rank") == pl.col("rank").min().over("month", observation)).sort("variable", "month")

    steps = rows.select(station_id="stations", date="month", step="month").explode("station_id").unique()
    usage = Usage(selection, "month", (MONTHLY.name, DAILY.name, HOURLY.name), steps)
    lake.usages.append(usage)
    return Months(rows.drop("rank", "stations"), usage)


def _derived(selection: Selection, days: pl.DataFrame, rule: MonthRule) -> Iterator[pl.DataFrame]:
    """Months from reported days alone, then from hours alone, and last from whichever there are."""
    kinds = [days.filter(basis=basis) for basis in ("daily", "hourly") if basis in days["basis"]]
    if len(kinds) == 2:
        kinds.append(days)
    for candidates in kinds:
        record = join_days(selection, candidates, list(_FROM_DAYS))
        yield pl.concat(_months_of(record, variable, rule) for variable in record.variables)


def _months_of(days: Record, variable: Variable, rule: MonthRule) -> pl.DataFrame:
    station, values = pl.col(variable.station), _FROM_DAYS[variable.name]
    # A month takes the least reliable basis of any of its days.
    basis = pl.coalesce(pl.when((pl.col(variable.basis) == each).any()).then(pl.lit(each)) for each in _BASES)
    months = (
        days.rows.filter(variable.is_known)
        .group_by(month=pl.col("date").dt.month_start(), maintain_order=True)
        .agg(
            **values,
            whole=(EVERY_DAY if variable.name in _TOTALS else rule).holds(pl.col("date")),
            basis=basis,
            station_id=station.mode().min().cast(pl.String),
            stations=station.unique().cast(pl.String),
        )
        .filter("whole")
    )
    long = months.unpivot(list(values), index=["month", "basis", "station_id", "stations"])
    return long.drop_nulls("value").with_columns(flag=pl.lit(None, pl.String))
