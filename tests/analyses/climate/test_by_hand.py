"""The climate tables and settings on records simple enough to work out by hand."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.support import years
from tests.support.bench import Bench
from tests.support.samples import eccc_hourly, eccc_monthly, hours

ECCC = {"stations": ["eccc:2400001"]}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("by-hand"))


def test_months_over_the_years(shared):
    """The mean is the year's number less the month's. Only a missing January, the coldest month, voids a year."""
    rows = {
        date(year, month, 1): {"mean": str(year - 1960 - month), "min": str(-50 + month + year % 2)}
        for year in range(1961, 2001)
        for month in range(1, 13)
        if (year, month) not in ((1999, 1), (2000, 7), (1998, 7), (1998, 8))
    }
    shared.add(eccc_monthly(rows))
    results = shared.analyse(monthly=ECCC, design_values={"normals_from": 1961})
    march = results.row("monthly_climatology", variable="temp_mean_c", month=3)
    assert [march[name] for name in ("n", "mean", "min", "p05", "max")] == pytest.approx([40, 17.5, -2, -0.05, 37])
    assert results["annual_extremes"].select("year", "value").rows()[-2:] == [(1997, -48), (2000, -49)]
    assert results.value("normals", "value", variable="temp_mean_c", month=3) == 12.5
    assert results.value("coverage", "percent", section="monthly") == pytest.approx(100 * 476 / 480)
    assert results.row("records", variable="temp_min_c")["last_date"] == date(2000, 12, 31)


def test_weather_through_two_days_in_two_years(shared):
    def reading(time):
        words = "Clear" if time.hour < 12 else {2001: "Cloudy", 2002: "Rain,Fog"}[time.year]
        return {"temp": str(time.hour + time.year - 2001), "weather": words}

    times = [*hours("2001-07-01", 48), *hours("2002-07-01", 48)]
    shared.add(eccc_hourly({time: reading(time) for time in times}, climate_id="2400002"))
    results = shared.analyse(hourly={"stations": ["eccc:2400002"], "season": ["07-02", "07-02"]})
    slot = results.row("hourly_slots", variable="temp_c", hour=6)
    assert [slot[name] for name in ("day", "season_day", "n", "mean", "min", "max")] == [2, 0.25, 2, 6.5, 6, 7]
    assert results.value("hourly_climatology", "n", variable="temp_c", hour=6) == 4
    assert results.value("hourly_summary", "median", variable="temp_c", statistic="max") == 12.5
    outlook = dict(results["weather_outlook"].select("outlook", "percent").rows())
    assert outlook == {"clear": 50, "cloudy": 25, "foggy": 25, "wet": 25}
    rain = results.row("weather_probability", type="rain", hour=15)
    assert (rain["probability"], rain["week_probability"], rain["week_n"]) == (0.5, 0.25, 48)
    assert results.row("coverage", section="hourly")["percent"] == 100

    modelled = results["modelled_radiation"]
    assert results.value("modelled_radiation_monthly", "mean_mj_m2") == pytest.approx(
        modelled["ghi_w_m2"].sum() * 3600 / 1e6 / 4
    )


def test_a_season_over_the_new_year_without_wind(shared):
    shared.add(eccc_hourly({time: {"temp": "0"} for time in hours("2001-12-31", 24)}, climate_id="2400003"))
    results = shared.analyse(hourly={"stations": ["eccc:2400003"], "season": ["12-30", "01-02"]})
    assert (results.value("coverage", "n"), results.value("coverage", "expected")) == (24, 4 * 24)
    assert "no wind speeds" in results.value("design_values", "reason", variable="wind_chill_c")
    assert "8 years of hourly readings" in results.value("design_values", "reason", variable="temp_c")


@pytest.mark.parametrize(
    ("limits", "open_hours"),
    [
        ({}, range(4, 11)),
        ({"max_wind_m_s": 15}, range(4, 16)),
        ({"min_visibility_km": 1}, range(2, 11)),
        ({"min_temp_c": -20}, range(7, 11)),
        ({"max_temp_c": -19}, range(4, 9)),
    ],
)
def test_each_limit_of_a_working_window(shared, limits, open_hours):
    time = np.concatenate([np.arange(f"{year}-01-01", f"{year}-01-10", dtype="M8[h]") for year in (2001, 2002, 2003)])
    hour = pl.col("time").dt.hour().cast(pl.Float64)
    rows = pl.DataFrame({"time": time.astype("M8[us]")})
    station = years.add(shared, "ramp", rows.with_columns(wind_m_s=hour, visibility_km=hour + 1, temp_c=hour - 27))
    results = shared.analyse(design_values={"stations": [station], "window_hours": 2, **limits})
    assert results.value("weather_windows", "start_percent", week=1) == pytest.approx(100 * (len(open_hours) - 1) / 24)
