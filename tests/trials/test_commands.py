import io
import tomllib

import polars as pl

from tests.support.power import changeable
from tests.support.skies import add_hours, made_up_hours


def test_a_new_station_uses_the_built_in_model_and_can_fail(solarmet, bench):
    add_hours(bench, "usual", made_up_hours(latitude=-52, start="2020-01-01", days=366), -52)
    add_hours(bench, "dim", made_up_hours(dimming=0.4))
    ran = solarmet("trial", "--format", "csv")
    dim, usual = pl.read_csv(io.StringIO(ran.out)).to_dicts()
    assert usual["constants"] == "shipped"
    assert usual["outage_days"] == 0 < dim["outage_days"]
    assert dim["cost_ratio"] < 1 < usual["cost_ratio"]
    assert "The design had no outage at 1 of 2 stations." in ran.err


def test_a_fixed_margin_replaces_the_errors_of_the_model(solarmet, bench):
    add_hours(bench, "dim", made_up_hours(dimming=0.4))
    ran = solarmet("trial", "--sun-share", "0.1", "--battery-factor", "2", "--format", "csv")
    (row,) = pl.read_csv(io.StringIO(ran.out)).to_dicts()
    assert (row["sun_share"], row["battery_factor"], row["failed"]) == (0.1, 2, 0)


def test_a_design_from_a_few_measured_winters_is_judged_on_the_others(solarmet, bench):
    hours = changeable(winters=6)
    days = {"ghi_mj_m2": 0.0036 * hours.ghi_w_m2.reshape(-1, 24).sum(axis=1), "temp_mean_c": hours.temp_c[::24]}
    table = pl.DataFrame({"date": hours.time_lst[::24].astype("M8[D]")} | days)
    bench.add(table.write_csv(float_precision=3), station="long", latitude=50.0, longitude=0.0)
    ran = solarmet("trial", "--from", "measured", "--winters", "2", "--return-period", "20", "--format", "csv")
    (row,) = pl.read_csv(io.StringIO(ran.out)).to_dicts()
    assert row["winters"] == 4
    assert row["stated_60_pct"] > row["stated_80_pct"] > row["stated_125_pct"]
    assert row["observed_60_pct"] > row["observed_125_pct"] == 0
    assert "percentage points" in ran.err
    for arguments, cause in [([], "needs --winters"), (["--winters", "6"], "No station has 7 whole winters")]:
        ran = solarmet("trial", "--from", "measured", *arguments)
        assert (ran.code, cause in ran.err) == (2, True)


def test_refit_writes_weights_for_every_kind_of_cloud_observation(solarmet, bench):
    for latitude in (40, 45, 50, 55):
        add_hours(bench, f"n{latitude}", made_up_hours("2020-04-01", 90, latitude, seed=latitude), latitude)
    ran = solarmet("refit", "sky", "--out", bench.folder / "sky.toml")
    assert "From descriptions of the weather, the mean RMS error at 4 stations" in ran.out
    written = tomllib.loads((bench.folder / "sky.toml").read_text("utf-8"))
    assert list(written) == ["fitted_at", "words", "tenths", "tenths_and_weather"]
    assert written["fitted_at"]["local:n45"] == [45, 0]


def test_too_little_data_is_refused_with_the_reason(solarmet, bench):
    add_hours(bench, "summer", made_up_hours("2020-04-01", 90))
    for arguments, cause in [
        (["refit", "sky"], "needs at least 4 stations with measured hourly radiation and descriptions of the weather"),
        (["trial", "--from", "daily-weather"], "temperatures, and precipitation, but found none"),
        (["trial"], "No station has a whole winter"),
        (["trial", bench.write("notes.txt", "hello")], "give --lake instead"),
    ]:
        ran = solarmet(*arguments)
        assert ran.code == 2
        assert cause in ran.err
