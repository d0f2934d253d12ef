"""The tables and settings of the sun, sunshine and days of power, against pvlib and by hand."""

from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest
from pydantic import ValidationError

from solarmet.studies.schema import Study
from tests.support import years

SITE = {"latitude": 69.0, "longitude": -105.0, "utc_offset": -6, "year": 2004}


def test_the_suns_tables(bench):
    power = {"volts": 24, "panel_m2": 2, "efficiency": 0.18, "extinction_per_km": 0, "load_ah_per_day": 100}
    results = bench.analyse(site=SITE, power=power)
    minutes = pd.date_range("2004-04-21 06:00", periods=1440, freq="min", tz="UTC")
    spa = pvlib.solarposition.spa_python(minutes, 69, -105)

    assert results.value("sun_paths", "azimuth_deg", date=date(2004, 4, 21), hour_lst=15) == pytest.approx(
        spa["azimuth"].iloc[900], abs=0.05
    )
    day = results.row("sun_daily", date=date(2004, 4, 21))
    assert day["daylight_h"] == pytest.approx((spa["elevation"] > -0.833).sum() / 60, abs=0.03)
    assert day["noon_lst"][:5] == f"{spa['elevation'].idxmax() - pd.Timedelta(seconds=6 * 3600 + 30):%H:%M}"
    above_w_m2 = pvlib.irradiance.get_extra_radiation(minutes, solar_constant=1366, method="nrel")
    watt_hours = (above_w_m2 * np.sin(np.radians(spa["apparent_elevation"])).clip(0)).sum() / 60
    assert day["clear_sky_ah"] == pytest.approx(watt_hours * 2 * 0.18 / 24, rel=0.002)

    summary = results.row("sun_summary")
    assert (summary["shortest_day_h"], summary["longest_day_h"], results["sun_daily"].height) == (0, 24, 366)
    assert summary["highest_sun_deg"] == pytest.approx(90 - 69 + 23.44, abs=0.03)
    night = results.row("sun_periods", period="polar_night")
    assert night["days"] == (date(2004, 12, 31) - night["first_date"]).days + 1 + night["last_date"].day

    assert (
        results.value("sun_periods", "days", period="midnight_sun") == (results["sun_daily"]["daylight_h"] == 24).sum()
    )

    curve = results["clear_sky_curve"]
    fitted = np.polyval(np.polyfit(curve["day_number"] / 100, curve["clear_sky_ah"], 6), curve["day_number"] / 100)
    assert curve["polynomial_ah"].to_numpy() == pytest.approx(fitted, abs=0.001)
    terms = results["clear_sky_polynomial"]
    assert (terms["coefficient_ah"] * 1.5 ** terms["power"]).sum() == pytest.approx(
        curve.filter(day_number=150)["polynomial_ah"].item(), abs=0.001
    )
    assert results.value("power_days", "days_met") == (results["sun_daily"]["clear_sky_ah"] >= 100).sum()


def test_days_of_sunshine_and_of_power(bench):
    """At the equator, 100 W/m² all of one year and 200 all of the next. Ten days are in neither."""
    dates = pl.date_range(date(2001, 1, 11), date(2002, 12, 31), eager=True).to_frame("date")
    rows = dates.filter(pl.col("date").dt.ordinal_day() > 10).with_columns(
        ghi_w_m2=100.0 * (pl.col("date").dt.year() - 2000)
    )
    station = years.add(bench, "x", rows, latitude=0.0)
    results = bench.analyse(insolation={"stations": [station]}, power={"load_ah_per_day": 300})

    assert results.value("insolation_daily", "ah") == 100 * 24 / 12
    day = results.row("insolation_calendar", month=3, day=1)
    assert [day[name] for name in ("n_years", "mean_mj_m2", "max_ah", "max_date")] == [2, 12.96, 400, date(2002, 3, 1)]
    summary = results.row("insolation_summary")
    assert [summary[name] for name in ("n_days", "mean_over_max", "annual_kwh_m2")] == [710, 0.75, None]
    power = results.row("power_days", basis="measured")
    assert [power[f"days_{name}"] for name in ("met", "backup", "unknown", "backup_at_most")] == [
        177.5,
        177.5,
        10,
        187.5,
    ]
    assert results["power_years"].rows() == [(2001, 0, 355, 10), (2002, 355, 0, 10)]


def test_a_day_meets_the_load_or_not_and_a_dark_one_needs_no_reading(bench):
    """At 80° N the sun is down from 22 October to 20 February. On the other days, every fourth meets the load."""
    dates = pl.date_range(date(2001, 2, 21), date(2001, 10, 21), eager=True).to_frame("date")
    bright = pl.col("date").dt.month().is_between(5, 7) & (pl.int_range(pl.len()) % 4 == 0)
    rows = dates.with_columns(ghi_w_m2=pl.when(bright).then(100.0).otherwise(1.0))
    results = bench.analyse(insolation={"stations": [years.add(bench, "x", rows, latitude=80.0)]}, power={})
    power = results.row("power_days", basis="measured")
    assert (power["days_met"], power["days_backup_at_most"]) == (23, 342)
    assert power["days_unknown"] <= 2


@pytest.mark.parametrize(
    "settings",
    [{"power": {name: 1e308}} for name in ("load_ah_per_day", "volts", "panel_m2")]
    + [{"power": {"volts": 1e-308}}, {"design_values": {"max_wind_m_s": 1e308}}],
)
def test_an_absurd_setting_is_refused(settings):
    with pytest.raises(ValidationError):
        Study(name="x", **settings)
