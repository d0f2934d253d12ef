from datetime import date

import numpy as np
import polars as pl
import pytest

from solarmet.demo import sand_point_file
from tests.support.bench import notes
from tests.support.samples import days, eccc_monthly, uscrn_daily

RESOLUTE = {"stations": ["epw:719240"], "load_w": 5, "panel_w": [170], "tilt_deg": [90]}


def value(results, variable, statistic):
    return results.row("design_values", variable=variable, statistic=statistic)


def months(years):
    return eccc_monthly(
        {date(y, m, 1): {"mean": str(y - 2000), "min": str(-52 + m + y % 3)} for y in years for m in range(1, 13)}
    )


def test_a_short_record_gives_a_reason_not_a_number(bench):
    bench.add(months(range(2001, 2006)))
    low = value(bench.analyse(monthly={"stations": ["eccc:2400001"]}), "temp_min_c", "return_50y")
    assert (low["value"], low["reason"]) == (None, "It needs 8 whole years, and the record has 5.")


@pytest.mark.parametrize(
    ("years", "rule", "normal"),
    [(range(1997, 2021), "wmo", 8.5), (range(1998, 2021), "wmo", None), (range(1995, 2021), "three_five", None)],
)
def test_normals_follow_the_named_rule(bench, years, rule, normal):
    bench.add(months(years))
    row = bench.analyse(monthly={"stations": ["eccc:2400001"], "completeness": rule}).row("normals", month=1)
    assert (row["value"], row["first_year"], row["n_years"]) == (normal, 1991, len(years))


def test_hourly_design_values_agree_with_a_direct_count(bench):
    time = np.arange("2001", "2009", dtype="M8[h]").astype("M8[us]")
    random = np.random.default_rng(0)
    temp_c, wind = random.normal(-10, 12, time.size).round(1), random.weibull(2, time.size).round(2) * 6
    stormy = np.arange(time.size) % 24 >= 5
    table = pl.DataFrame({"time": time, "temp_c": temp_c, "wind_m_s": wind, "visibility_km": np.where(stormy, 1.0, 20)})
    bench.add(
        table.write_csv(datetime_format="%Y-%m-%d %H:%M"), station="x", latitude=70.0, longitude=-90.0, utc_offset=-6.0
    )

    def run(window_hours):
        limits = {"window_hours": window_hours, "max_wind_m_s": False, "min_temp_c": False}
        return bench.analyse(design_values={"stations": ["local:x"], **limits})

    results = run(5)
    cold = value(results, "temp_c", "exceeded_99.6pct")
    assert cold["low"] <= cold["value"] <= cold["high"]
    assert cold["value"] == pytest.approx(np.quantile(temp_c, 0.004), abs=0.1)
    assert value(results, "wind_m_s", "exceeded_1pct")["value"] == pytest.approx(np.quantile(wind, 0.99), abs=0.06)
    density = 101_325 / 287.05 / (temp_c + 273.15)
    assert value(results, "wind_power_w_m2", "mean")["value"] == pytest.approx(
        np.mean(density * wind**3 / 2), rel=0.001
    )
    daily_mean = (temp_c.reshape(-1, 24).max(axis=1) + temp_c.reshape(-1, 24).min(axis=1)) / 2
    assert value(results, "degree_days", "heating_below_18")["value"] == pytest.approx(
        (18 - daily_mean).sum() / 8, rel=0.001
    )
    week = results.row("weather_windows", week=10)
    assert (week["week_percent"], week["start_percent"], week["n_years"]) == pytest.approx((100, 100 / 24, 8))
    assert run(6).row("weather_windows", week=10)["week_percent"] == 0


def test_estevans_fifty_year_values(real):
    results = real.load("eccc/monthly_estevan").analyse(monthly={"stations": ["eccc:4012400"], "years": [1963, 2008]})
    low, high = (value(results, name, "return_50y") for name in ("temp_min_c", "temp_max_c"))
    assert (low["value"], high["value"], low["n_years"]) == pytest.approx((-44.0, 41.5, 46), abs=0.05)
    assert low["low"] < low["value"] < low["high"]


def test_toronto_is_not_a_calm_place(real):
    results = real.load("eccc/hourly_toronto_city").analyse(hourly={"stations": ["eccc:6158355"]})
    assert value(results, "wind_m_s", "mean")["reason"] == "The record has no wind speeds, or only zeros."
    assert -19 < value(results, "temp_c", "exceeded_99.6pct")["value"] < -15
    assert "weather_windows" not in results


def test_resolute_needs_about_1170_ah_of_ideal_battery(real):
    real.load("typical_year")
    ideal, agm = (
        real.analyse(offgrid=RESOLUTE | {"battery": kind}).row("battery_sizing")["battery_ah"]
        for kind in ("ideal", "agm")
    )
    assert ideal == pytest.approx(1170, rel=0.03)
    assert agm > 1800


def test_lithium_cannot_winter_at_resolute_unheated(real):
    row = real.load("typical_year").analyse(offgrid=RESOLUTE | {"battery": "lifepo4"}).row("battery_sizing")
    assert row["battery_ah"] is None
    assert row["reason"].startswith("No battery can do it")


def barrow(bench, without=()):
    record = {
        day: max(0, 22 * np.cos(2 * np.pi * (day.timetuple().tm_yday - 172) / 365) - 1)
        for day in days("2013-07-01", 1096)
    }
    bench.add(uscrn_daily({day: total for day, total in record.items() if day not in without}))
    return bench.analyse(
        offgrid={"stations": ["uscrn:27516"], "load_w": 5, "panel_w": [300], "tilt_deg": [90], "battery": "ideal"}
    )


def test_a_gap_is_dull_but_never_dark(bench):
    whole = barrow(bench).row("battery_sizing")["battery_ah"]
    bench.lake = bench.folder / "gappy"
    gappy = barrow(bench, without=days("2014-08-25", 14))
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


def test_a_given_design_and_a_turbine(bench):
    bench.add(sand_point_file().read_bytes())
    base = {"stations": ["tmy3:703165"], "load_w": 5, "panel_w": [10, 100, 200], "tilt_deg": [30, 75]}
    results = bench.analyse(offgrid=base | {"battery_ah": 10})
    assert "makes less in a year" in results.row("battery_sizing", panel_w=10)["reason"]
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
