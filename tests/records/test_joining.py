"""Stations join value by value, and the first law: one added last never removes or changes a known value."""

from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarmet import records
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.records import Selection
from solarmet.records.reader import read_stations
from solarmet.records.record import Variable, in_order_of_preference, join
from tests.support import years
from tests.support.samples import days, eccc_daily, eccc_hourly, eccc_monthly, hours

VARIABLES = (Variable("a", companions=("beside_a",)), Variable("b"))
SCHEMA = {"time": pl.Int64, "a": pl.Int64, "beside_a": pl.Int64, "b": pl.Int64}
cell = st.none() | st.integers(0, 99)
station_rows = st.dictionaries(st.integers(0, 8), st.tuples(cell, cell, cell))


def joined(stations):
    ids = tuple(map(str, range(len(stations))))
    frames = (
        pl.DataFrame([(time, *cells) for time, cells in rows.items()], SCHEMA, orient="row").with_columns(
            station_id=pl.lit(name), basis=pl.lit("measured")
        )
        for name, rows in zip(ids, stations, strict=True)
    )
    return join(in_order_of_preference(Selection("test", ids), *frames), "time", VARIABLES).to_dicts()


@given(st.lists(station_rows, min_size=1, max_size=4))
def test_each_value_is_that_of_the_first_station_that_has_it(stations):
    def first_with(time, at):
        return next((n for n, rows in enumerate(stations) if rows.get(time, [None] * 3)[at] is not None), None)

    rows = joined(stations)
    assert [row["time"] for row in rows] == [
        t for t in range(9) if (first_with(t, 0), first_with(t, 2)) != (None, None)
    ]
    for row in rows:
        for at, names in ((0, ("a", "beside_a")), (2, ("b",))):
            n = first_with(row["time"], at)
            expected = (None,) * len(names) if n is None else stations[n][row["time"]][at : at + len(names)]
            assert tuple(row[name] for name in names) == expected
            assert row[f"{names[0]}_station"] == (None if n is None else str(n))


@pytest.fixture(scope="module")
def ragged(shared):
    """Four stations with runs of gaps in each column. The first has no pyranometer, and the second only days."""
    random, ids = np.random.default_rng(1), []
    for n in range(4):
        rows = years.weather("2001-03-01", "2001-07-01", seed=n)
        for column in rows.columns[1:]:
            gone = np.repeat(random.random(rows.height // 30 + 1) < 0.4, 30)[: rows.height]
            rows = rows.with_columns(pl.when(~pl.Series(gone)).then(column).alias(column))
        if n == 0:
            rows = rows.drop("ghi_w_m2")
        if n == 1:
            rows = rows.group_by(date=pl.col("time").dt.date(), maintain_order=True).agg(
                pl.mean("ghi_w_m2"), temp_min_c=pl.min("temp_c"), temp_max_c=pl.max("temp_c")
            )[::2]
        ids.append(years.add(shared, f"ragged{n}", rows))
    with Session(shared.lake, snapshot.load(shared.lake)) as session:
        yield records.Reader(session, read_stations(session, ids)), ids


def known_values(lake, selection):
    hourly = records.hourly(lake, selection, ["temp_c", "wind_m_s"]).long("hour_utc")
    daily = records.daily(lake, selection, ["temp_min_c", "temp_range_c"]).long("date")
    monthly = records.monthly(lake, selection, "wmo").rows.select("month", "variable", "value")
    sunshine = records.sunshine_days(lake, selection).long("date")
    return [set(frame.with_columns(pl.col("value").round(9)).rows()) for frame in (hourly, daily, monthly, sunshine)]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 0, 2)])
def test_a_station_added_last_never_removes_or_changes_a_known_value(ragged, order):
    lake, ids = ragged
    steps = [known_values(lake, Selection("test", tuple(ids[n] for n in order[:count]))) for count in range(1, 5)]
    for before, after in pairwise(steps):
        assert [old - new for old, new in zip(before, after, strict=True)] == [set()] * 4
    assert all(first < last for first, last in zip(steps[0], steps[-1], strict=True))


@pytest.mark.parametrize("rule", ["wmo", "three_five"])
def test_one_stations_months_are_those_of_the_sql_macro(shared, rule):
    random = np.random.default_rng(2)
    kept = np.repeat(random.random(1100) > 0.22, 2)
    record = {
        day: {
            "max": str(n % 17),
            "min": str(-(n % 13)),
            "precip": "1",
            "gust": str(31 + n % 50),
            "dir": str(1 + n % 36),
        }
        for n, day in enumerate(days("2001-01-01", 2190))
        if kept[n]
    }
    shared.add(eccc_daily(record))
    series = shared.analyse(monthly={"stations": ["eccc:2400001"], "completeness": rule})["monthly_series"]
    by_sql = shared.rows(
        f"SELECT variable, month, round(value, 6) FROM monthly_values('{rule}') "
        "WHERE station_id = 'eccc:2400001' ORDER BY ALL"
    )
    assert series.select("variable", "month", "value").rows() == by_sql
    assert 5 < series["month"].n_unique() < 72


def test_the_month_in_which_one_station_follows_another_is_kept(bench):
    year = days("2013-01-01", 365)
    before = {day: {"max": "-6", "min": "-14", "precip": "1"} for day in year if day <= date(2013, 6, 12)}
    after = {day: {"max": "-16", "min": "-24", "precip": "2"} for day in year if day > date(2013, 6, 12)}
    bench.add(eccc_daily(before), eccc_daily(after, climate_id="2400002"))
    results = bench.analyse(monthly={"stations": ["eccc:2400001", "eccc:2400002"]})
    june = {row["variable"]: row for row in results.rows("monthly_series", month=date(2013, 6, 1))}
    assert june["temp_mean_c"]["value"] == (12 * -10 + 18 * -20) / 30
    assert (june["temp_max_c"]["value"], june["temp_min_c"]["value"], june["precip_mm"]["value"]) == (-6, -24, 48)
    assert june["temp_mean_c"]["station_id"] == "eccc:2400002"
    assert results["sources"]["n"].to_list() == [6, 7]
    assert results.row("coverage")["n"] == 12


def test_a_later_station_sets_no_record_on_days_that_the_first_saw(bench):
    bench.add(
        eccc_daily({day: {"max": "0", "min": "-20"} for day in days("2013-01-01", 31)}),
        eccc_daily(
            {day: {"max": "0", "min": str(-50 + day.month)} for day in days("2013-01-01", 33)}, climate_id="2400002"
        ),
    )
    lowest = bench.analyse(monthly={"stations": ["eccc:2400001", "eccc:2400002"]}).row("records", variable="temp_min_c")
    assert (lowest["value"], lowest["station_id"], lowest["last_date"]) == (-48, "eccc:2400002", date(2013, 2, 2))


def test_a_gusts_speed_and_direction_come_from_one_station(bench):
    bench.add(
        eccc_monthly({date(2013, 1, 1): {"mean": "-20", "gust": "72"}}),
        eccc_monthly({date(2013, 1, 1): {"gust": "108", "dir": "9", "snow": "4"}}, climate_id="2400002"),
    )
    series = bench.analyse(monthly={"stations": ["eccc:2400001", "eccc:2400002"]})["monthly_series"]
    assert dict(series.select("variable", "value").rows()) == {"gust_m_s": 20, "snow_cm": 4, "temp_mean_c": -20}


def test_a_month_says_what_it_is_made_from_and_a_later_station_leaves_it_alone(bench):
    """January has all but two of its days, February only hours, and March days and then hours."""
    reported = [*days("2013-01-03", 29), *days("2013-03-01", 15)]
    times = [*hours("2013-02-01", 28 * 24), *hours("2013-03-16", 16 * 24)]
    bench.add(
        eccc_daily({day: {"mean": "-31"} for day in reported}),
        eccc_hourly({time: {"temp": "0"} for time in times}),
        eccc_daily({day: {"mean": "9"} for day in days("2013-01-01", 90)}, climate_id="2400002"),
    )
    results = bench.analyse(monthly={"stations": ["eccc:2400001", "eccc:2400002"]})
    means = results["monthly_series"].filter(variable="temp_mean_c").select("value", "basis")
    assert means.rows() == [(-31, "daily"), (0, "hourly"), (-15, "hourly")]
