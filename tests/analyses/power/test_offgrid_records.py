"""Sizing from records of several winters, with gaps, and from a typical year."""

import numpy as np
import pytest

from solarmet.demo import sand_point_file
from solarmet.models.radiation.daily_peers import top_of_atmosphere_mj_m2
from tests.support import years
from tests.support.bench import notes
from tests.support.samples import days, uscrn_daily


def barrow(bench, without=()):
    dates = days("2013-07-01", 1096)
    # Zeros under a risen sun would be taken for a dead sensor.
    dimmest = 0.1 * top_of_atmosphere_mj_m2(np.array(dates, "M8[D]"), 71.32)
    record = {
        day: max(least, 22 * np.cos(2 * np.pi * (day.timetuple().tm_yday - 172) / 365) - 1)
        for day, least in zip(dates, dimmest, strict=True)
    }
    bench.add(uscrn_daily({day: total for day, total in record.items() if day not in without}))
    return bench.analyse(
        offgrid={"stations": ["uscrn:27516"], "load_w": 5, "panel_w": [300], "tilt_deg": [90], "battery": "ideal"}
    )


def test_a_gap_is_dull_but_never_dark(bench):
    whole = barrow(bench).row("battery_sizing")["battery_ah"]
    bench.lake = bench.folder / "gappy"
    gappy = barrow(bench, without=days("2014-09-05", 14))
    assert whole < gappy.row("battery_sizing")["battery_ah"] < 1.03 * whole
    assert gappy.row("offgrid_radiation", basis="filled")["n_hours"] > 100


def test_a_winter_with_too_little_data_is_left_out_and_listed(bench):
    results = barrow(bench, without=days("2014-09-01", 200))
    assert results["offgrid_winters"].select("winter", "simulated").rows() == [
        ("2013–2014", True),
        ("2014–2015", False),
        ("2015–2016", True),
    ]
    assert "only 2 winters" in notes(results)
    assert "Too little of the irradiance is known in the winter of 2014–2015" in notes(results)


def test_the_sites_height_is_set_against_the_station_that_gives_the_temperature(bench):
    year = years.weather()
    sun = years.add(bench, "a-sun", year.select("time", "ghi_w_m2"), elevation_m=900.0)
    air = years.add(bench, "b-air", year.select("time", "temp_c"), elevation_m=100.0)
    site = {"latitude": 62, "longitude": -120, "elevation_m": 1100}
    results = bench.analyse(site=site, offgrid={"stations": [sun, air], "load_w": 5, "panel_w": 300, "tilt_deg": 75})
    assert results.row("offgrid_summary")["coldest_battery_c"] == pytest.approx(year["temp_c"].min() - 6.5)


def test_a_given_design_and_a_turbine(bench):
    bench.add(sand_point_file().read_bytes())
    base = {"stations": ["tmy3:703165"], "load_w": 5, "panel_w": [10, 100, 200], "tilt_deg": [30, 75]}
    results = bench.analyse(offgrid=base | {"battery_ah": 10})
    assert "generates less energy in a year" in results.row("battery_sizing", panel_w=10)["reason"]
    assert results.row("battery_sizing", panel_w=200, best_tilt=True)["tilt_deg"] == 75
    winter, year = results.row("offgrid_winters"), results.row("offgrid_indicators", period="all")
    assert winter["backup_days"] == round(365 * year["f_e_pct"] / 100) > 0
    assert year["e_d_wh"] * 365 + 1000 * winter["backup_kwh"] == pytest.approx(5 * 8760)
    windy = bench.analyse(offgrid=base | {"turbine": {"wind_m_s": [3, 12, 25], "power_w": [0, 60, 60]}})
    assert windy.row("battery_sizing", panel_w=10)["battery_ah"] > 0


def test_a_typical_year_has_no_more_hours_than_a_year(bench):
    bench.add(sand_point_file().read_bytes())
    station = {"stations": ["tmy3:703165"]}
    results = bench.analyse(hourly=station, net_radiation=station, offgrid=station | {"load_w": 5})
    assert results["coverage"]["n"].to_list() == [8760] * 3
