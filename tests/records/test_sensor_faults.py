"""Dead, stuck and covered pyranometers: faults planted in synthetic and real records, and real dark weather."""

from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

from solarmet.models.radiation.clear_sky import sample_intervals
from solarmet.models.radiation.daily_peers import top_of_atmosphere_mj_m2
from tests.support.bench import Bench, notes

BARE = {"load_w": 5, "return_period_years": 1, "end_of_life_capacity": 1, "autonomy_days": 0}
SPELLS = "SELECT first_date, last_date, sensor_fault, excluded FROM radiation_faults WHERE station_id = '{}'"
MJ, W = pl.col("ghi_mj_m2"), pl.col("ghi_w_m2")


def days(latitude=45.0, clearness=(0.2, 0.75), years=3):
    dates = np.arange("2018-07-01", f"{2018 + years}-07-01", dtype="datetime64[D]")
    top = top_of_atmosphere_mj_m2(dates, latitude)
    ghi_mj_m2 = top * np.random.default_rng(1).uniform(*clearness, dates.size)
    return pl.DataFrame({"date": dates, "top": top, "ghi_mj_m2": ghi_mj_m2, "temp_max_c": 12.0, "temp_min_c": 6.0})


def readings(minutes=60, n_days=90):
    time = np.datetime64("2019-04-01", "us") + np.arange(0, n_days * 1440, minutes) * np.timedelta64(1, "m")
    share = np.repeat(np.random.default_rng(2).uniform(0.2, 0.9, n_days), 1440 // minutes)
    clear_w_m2 = sample_intervals(time, 60 * minutes, 45.0, 0).mean_ghi_w_m2(0.014)
    return pl.DataFrame({"time": time, "ghi_w_m2": share * clear_w_m2})


def planted(rows, first, last, value):
    time, name = ("date", "ghi_mj_m2") if "date" in rows.columns else ("time", "ghi_w_m2")
    return rows.with_columns(pl.when(pl.col(time).is_between(first, last)).then(value).otherwise(name).alias(name))


def spells(bench, rows, latitude=45.0, station="site", digits=2):
    table = rows.drop("top", strict=False).write_csv(float_precision=digits, datetime_format="%Y-%m-%d %H:%M")
    clock = {"utc_offset": 0.0} if "time" in rows.columns else {}
    bench.add(table, station=station, latitude=latitude, longitude=0.0, **clock)
    return bench.rows(SPELLS.format(f"local:{station}"))


@pytest.mark.parametrize(
    ("latitude", "first", "n_days", "value", "fault"),
    [
        (45, date(2019, 5, 3), 2, 0.0, "dead"),
        (45, date(2019, 12, 20), 20, 0.0, "dead"),
        (61, date(2019, 11, 20), 40, 0.0, "dead"),
        (-35, date(2019, 6, 10), 200, 0.05, "dead"),
        (5, date(2019, 3, 1), 6, 18.5, "stuck"),
        (70, date(2019, 11, 1), 100, 0.9, "stuck"),
        (45, date(2019, 8, 1), 8, 0.04 * MJ, "covered"),
        (20, date(2020, 1, 1), 30, 0.12 * MJ, "covered"),
    ],
)
def test_a_fault_in_daily_totals_is_found_to_the_day(bench, latitude, first, n_days, value, fault):
    last = first + timedelta(n_days - 1)
    assert spells(bench, planted(days(latitude), first, last, value), latitude) == [(first, last, fault, True)]
    blank = bench.row(
        "SELECT min(date), max(date), count(*), max(coverage) FROM radiation_daily WHERE ghi_mj_m2 IS NULL"
    )
    assert blank == (first, last, n_days, 0)


@pytest.mark.parametrize("minutes", [60, 1])
@pytest.mark.parametrize(("value", "fault"), [(-2.0, "dead"), (212.0, "stuck")])
def test_a_fault_in_readings_includes_the_days_on_which_it_began_and_ended(bench, minutes, value, fault):
    rows = planted(readings(minutes, 40), datetime(2019, 4, 20, 17), datetime(2019, 4, 24, 7), value)
    assert spells(bench, rows) == [(date(2019, 4, 20), date(2019, 4, 24), fault, True)]
    hours = (
        "SELECT count(*), count(ghi_w_m2), count(ghi_scatter_w_m2) FROM radiation_hourly WHERE sensor_fault IS NOT NULL"
    )
    assert bench.row(hours) == (120, 0, 0)
    originals = bench.row(f"SELECT count(ghi_w_m2), min(ghi_w_m2) FROM radiation_qc WHERE sensor_fault = '{fault}'")
    assert originals == (5 * 1440 // minutes, min(value, 0))


def test_a_few_dead_hours_on_a_bright_day_are_a_fault(bench):
    rows = readings()
    day = rows.sort("ghi_w_m2")["time"][-1].replace(hour=9)
    assert spells(bench, planted(rows, day, day + timedelta(hours=2), 0.0)) == [(day.date(), day.date(), "dead", True)]


@pytest.mark.parametrize("shift_h", [-7, 3, 12])
def test_a_wrong_time_zone_is_not_a_sensor_fault(bench, shift_h):
    assert spells(bench, readings().with_columns(pl.col("time") + timedelta(hours=shift_h))) == []


def test_a_stuck_sensor_is_not_a_wrong_time_zone(bench):
    spells(bench, planted(readings(), datetime(2019, 5, 1), datetime(2019, 5, 30), 500.0))
    assert bench.analyse(insolation={"stations": ["local:site"]}).row("clock_check")["verdict"] == "passed"


def test_days_with_readings_only_at_night_are_not_a_sensor_fault(bench):
    by_day = pl.col("time").dt.hour().is_between(4, 20) & (pl.col("time").dt.month() == 5)
    assert spells(bench, readings().filter(~by_day)) == []


@pytest.mark.parametrize("latitude", [64.0, 71.0, 82.0, -90.0])
def test_polar_night_is_not_a_fault_even_if_the_sensor_misses_dim_light(bench, latitude):
    assert spells(bench, days(latitude).with_columns(ghi_mj_m2=(MJ - 0.3).clip(0)), latitude) == []


def test_a_month_of_fog_is_not_a_fault(bench):
    fog = pl.col("top") * (0.13 + 0.05 * pl.col("top").mul(50).sin())
    assert spells(bench, planted(days(), date(2019, 12, 15), date(2020, 1, 15), fog)) == []


def test_dark_weeks_are_not_a_fault_where_they_are_usual(bench):
    winter = ~pl.col("date").dt.month().is_between(4, 9)
    assert spells(bench, days().with_columns(ghi_mj_m2=pl.when(winter).then(0.12 * MJ).otherwise(MJ))) == []


def test_coarsely_rounded_totals_in_a_desert_are_not_stuck(bench):
    assert spells(bench, days(25, clearness=(0.7, 0.74)), 25, digits=0) == []


def test_an_idealised_record_is_kept_as_it_is(bench):
    rows = planted(days().with_columns(ghi_mj_m2=8.0), date(2019, 9, 1), date(2019, 9, 10), 0.0)
    assert spells(bench, rows) == []


def test_a_record_that_is_dark_throughout_is_named(bench):
    rows = days(years=1).with_columns(ghi_mj_m2=0.0)
    assert spells(bench, rows) == [(date(2018, 7, 1), date(2019, 6, 30), "dark", False)]


def test_modelled_radiation_is_not_tested(bench):
    rows = planted(days(), date(2019, 5, 1), date(2019, 5, 30), 0.0).drop("top")
    bench.add(rows.write_csv(), station="model", latitude=45.0, longitude=0.0, modelled=True)
    assert bench.rows("FROM radiation_faults") == []


FIRST, LAST = date(2019, 12, 3), date(2020, 1, 2)
STORM = (date(2019, 10, 1), date(2019, 10, 11))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("faults"))
    for name, rows in {
        "sound": days(),
        "dead": planted(days(), FIRST, LAST, 0.0),
        "blank": planted(days(), FIRST, LAST, None),
        "storm": planted(days(), *STORM, 0.1 * MJ),
    }.items():
        spells(bench, rows, station=name)
    return bench


def test_a_fault_is_found_whichever_years_are_asked_for(site):
    query = (
        "SELECT date FROM radiation_days(['local:dead'], first_year := 2020, last_year := 2020) WHERE ghi_mj_m2 IS NULL"
    )
    assert sorted(site.rows(query)) == [(date(2020, 1, 1),), (LAST,)]
    results = site.analyse(insolation={"stations": ["local:dead"], "years": [2020, 2021]})
    assert results["insolation_daily"].filter(MJ.is_null())["date"].to_list() == [date(2020, 1, 1), LAST]
    later = site.analyse(insolation={"stations": ["local:dead"], "years": [2021, 2021]})
    assert "sensor" not in notes(later)


def test_a_fault_gives_the_same_results_as_a_gap_and_is_named(site):
    dead, blank = (
        site.analyse(offgrid={"stations": [name], **BARE}, insolation={"stations": [name]})
        for name in ("local:dead", "local:blank")
    )
    assert dead["battery_sizing"].equals(blank["battery_sizing"])
    assert dead["insolation_calendar"].equals(blank["insolation_calendar"])
    assert [(row["section"], row["days"]) for row in dead.rows("sensor_faults")] == [
        ("insolation", 31),
        ("offgrid", 31),
    ]
    for section in ("insolation", "offgrid"):
        warnings = " ".join(row["text"] for row in dead.rows("notes", section=section, level="warning"))
        assert "3 December 2019 to 2 January 2020 (dead)" in warnings


def test_the_next_station_fills_a_fault(site):
    both, sound = (site.analyse(insolation={"stations": [*first, "local:sound"]}) for first in (["local:dead"], []))
    assert both["insolation_daily"]["ghi_mj_m2"].equals(sound["insolation_daily"]["ghi_mj_m2"])


def test_a_dark_spell_that_may_be_real_sets_the_battery_and_brings_a_warning(site):
    assert site.rows(SPELLS.format("local:storm")) == [(*STORM, "dark", False)]
    storm, sound = (
        site.analyse(offgrid={"stations": [name], "panel_w": [100], **BARE}) for name in ("local:storm", "local:sound")
    )
    assert storm.row("offgrid_summary")["recommended_ah"] > 2 * sound.row("offgrid_summary")["recommended_ah"]
    assert any(
        "depend on the radiation at local:storm during 1–11 October 2019" in row["text"]
        for row in storm.rows("notes", level="warning")
    )


def test_a_dark_spell_at_a_station_that_is_not_used_is_not_mentioned(site):
    assert "October" not in notes(site.analyse(insolation={"stations": ["local:sound", "local:storm"]}))


def test_a_study_that_a_fault_leaves_with_too_few_data_still_names_it(bench):
    spells(bench, planted(days(years=1), date(2018, 11, 1), date(2019, 2, 28), 0.0))
    assert "1 November 2018 to 28 February 2019 (dead)" in notes(
        bench.analyse(offgrid={"stations": ["local:site"], **BARE})
    )


def test_hilo_is_sized_without_its_dead_weeks(real):
    real.load("uscrn/climates/HI_Hilo_5_S")
    assert real.rows(SPELLS.format("uscrn:21515")) == [(date(2017, 4, 20), date(2017, 6, 4), "dead", True)]
    results = real.analyse(offgrid={"stations": ["uscrn:21515"], "load_w": 5})
    assert results.row("offgrid_summary")["recommended_ah"] < 150


def test_the_darkest_real_weather_is_kept(real):
    """Rainforest winters, valley fog and polar night. Merced's sensor did fail, for five days of January 2009."""
    places = ("AK_Sitka_1_NE", "WA_Darrington_21_NNE", "AK_Red_Dog_Mine_3_SSW", "CA_Merced_23_WSW")
    real.load(*(f"uscrn/climates/{place}" for place in places), "uscrn/barrow_daily", "uscrn/fairbanks_daily")
    stations = [f"uscrn:{number}" for number in (25379, "04223", 26655, 93243, 27516, 26494)]
    found = real.rows(f"SELECT station_id, first_date, excluded FROM sensor_faults({stations})")
    assert [row for row in found if row[2]] == [("uscrn:93243", date(2009, 1, 5), True)]
    assert ("uscrn:26655", date(2012, 8, 13), False) in found
