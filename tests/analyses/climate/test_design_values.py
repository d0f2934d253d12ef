from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.support.samples import eccc_monthly


def value(results, variable, statistic):
    return results.row("design_values", variable=variable, statistic=statistic)


def months(years):
    return eccc_monthly(
        {date(y, m, 1): {"mean": str(y - 2000), "min": str(-52 + m + y % 3)} for y in years for m in range(1, 13)}
    )


def test_a_short_record_gives_a_reason_not_a_number(bench):
    bench.add(months(range(2001, 2006)))
    low = value(bench.analyse(monthly={"stations": ["eccc:2400001"]}), "temp_min_c", "return_50y")
    assert (low["value"], low["reason"]) == (None, "This needs 8 complete years, but the record has 5.")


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
