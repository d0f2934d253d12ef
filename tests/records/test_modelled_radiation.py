import numpy as np
import polars as pl
import pytest

from solarmet.models.radiation.basis import Basis
from tests.support.bench import notes
from tests.support.skies import add_hours, made_up_hours

BARE = {
    "load_w": 5,
    "panel_w": 300,
    "tilt_deg": 75,
    "return_period_years": 1,
    "end_of_life_capacity": 1,
    "autonomy_days": 0,
}


def july_mj_m2(bench, *stations):
    days = bench.analyse(insolation={"stations": stations})["insolation_daily"]
    return days.filter(pl.col("date") >= pl.date(2021, 7, 1))["ghi_mj_m2"].sum()


def test_a_summer_of_measurements_adapts_the_next_summers_model(shared):
    hours = made_up_hours("2020-05-01", 457, dimming=0.7)
    add_hours(shared, "airport", hours.select("time", "temp_c", "weather"))
    add_hours(shared, "logger", hours.select("time", "ghi_w_m2").head(24 * 123))
    truth_mj_m2 = 0.0036 * hours.tail(24 * 31)["ghi_w_m2"].sum()
    assert july_mj_m2(shared, "local:airport") > 1.25 * truth_mj_m2
    assert july_mj_m2(shared, "local:logger", "local:airport") == pytest.approx(truth_mj_m2, rel=0.06)


def daily_weather(first, last):
    dates = np.arange(first, last, dtype="datetime64[D]")
    wet = np.arange(dates.size) % 9 < 4
    days = {"date": dates, "temp_max_c": np.where(wet, 4.0, 9), "temp_min_c": -1.0, "precip_mm": 6.0 * wet}
    return pl.DataFrame(days)


def add_days(bench, station, days):
    bench.add(days.write_csv(), station=station, latitude=50.0, longitude=0.0)


def test_daily_temperature_and_precipitation_size_a_battery(shared):
    days = daily_weather("2018-07-01", "2019-07-01")
    add_days(shared, "daily", days)
    add_days(shared, "gappy", days.with_columns(pl.when(pl.col("date").dt.year() == 2018).then("precip_mm")))
    whole, gappy = (shared.analyse(offgrid={"stations": [name], **BARE}) for name in ("local:daily", "local:gappy"))
    assert whole["offgrid_radiation"]["basis"].to_list() == [Basis.DAILY_WEATHER]
    bare_ah, recommended_ah = whole.row("battery_sizing")["battery_ah"], whole.row("offgrid_summary")["recommended_ah"]
    assert recommended_ah > 1.2 * bare_ah > 0
    assert gappy.row("battery_sizing")["battery_ah"] >= bare_ah


def test_daily_weather_is_not_used_beside_a_better_winter(shared):
    add_days(shared, "old", daily_weather("2015-07-01", "2016-07-01"))
    add_hours(shared, "words", made_up_hours().select("time", "temp_c", "weather"))
    results = shared.analyse(offgrid={"stations": ["local:old", "local:words"], **BARE})
    assert Basis.DAILY_WEATHER not in results["offgrid_radiation"]["basis"]


def test_temperature_alone_is_refused(shared):
    add_days(shared, "dry", daily_weather("2018-07-01", "2019-07-01").drop("precip_mm"))
    assert "daily temperature and precipitation" in notes(shared.analyse(offgrid={"stations": ["local:dry"], **BARE}))


def modelled_epw(zone_h):
    """Its radiation belongs to UTC, whatever its heading says."""
    heading = f"LOCATION,Test,-,XXX,Reanalysis,169999,50.0,0.0,{zone_h},50\n" + "COMMENTS,none\n" * 6
    lines = [
        f"2020,{time.month},{time.day},{time.hour + 1},0,?,8,5,70,100000,0,0,0,{ghi}" + ",9999" * 21
        for time, ghi in made_up_hours(days=30, spell_h=24).select("time", "ghi_w_m2").rows()
    ]
    return heading + "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n" + "\n".join(lines)


def test_the_utc_offset_of_modelled_radiation_is_checked_and_can_be_corrected(solarmet, bench):
    file = bench.write("early.epw", modelled_epw(1))
    warning = solarmet("import", file).err
    assert "minutes before solar noon" in warning
    assert "probably in UTC, not UTC+1. If so, import the file again with --utc-offset 0." in warning
    results = bench.analyse(insolation={"stations": ["epw:169999"]})
    assert results.row("clock_check")["error_h"] == pytest.approx(-1, abs=0.15)
    assert "look wrong" in notes(results)
    assert "look wrong" not in solarmet("import", file, "--utc-offset", 0).err
