"""Sizing on NASA POWER's grid: its allowances, a station's temperature first, and each source's own design."""

from datetime import date
from functools import cache

import polars as pl
import pytest

from solarmet.models.radiation.basis import Basis
from solarmet.report.chapters import offgrid as chapter
from solarmet.studies.schema import Study
from tests.support.bench import Bench, notes
from tests.support.networks import made_up_hours, power_csv

GRID, BARE = "power:0.00N0.00E", {"return_period_years": 1, "end_of_life_capacity": 1, "autonomy_days": 0}
PLACE = {"latitude": 0.0, "longitude": 0.0, "utc_offset": 0.0}
YEAR = made_up_hours(0, 0, date(2001, 7, 1), date(2002, 6, 30))
SUN = pl.col("ALLSKY_SFC_SW_DWN")
# The maker's battery holds a hundredth less for each degree below freezing.
CURVE = {"temp_c": [-50, 0], "share": [0.5, 1]}


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    """The grid's air is at −30 °C and the stations' at −20."""
    bench = Bench(tmp_path_factory.mktemp("on-the-grid"))
    bench.add(power_csv(YEAR.select("time", SUN, T2M=-30.0), 0, 0))
    dark_week = pl.col("time").dt.date().is_between(date(2001, 12, 1), date(2001, 12, 7))
    stations = {
        "thermometer": YEAR.select("time", temp_c=-20.0),
        "observer": YEAR.select("time", temp_c=-20.0, cloud_fraction=0.5),
        "pyranometer": YEAR.select("time", temp_c=-20.0, ghi_w_m2=pl.when(dark_week).then(0.09 * SUN).otherwise(SUN)),
    }
    for name, rows in stations.items():
        bench.add(rows.write_csv(datetime_format="%Y-%m-%d %H:%M"), station=name, **PLACE)

    def analyse(*stations, **settings):
        system = {"load_w": 5, "panel_w": 200, "tilt_deg": 60, "battery": "ideal", "capacity_curve": CURVE}
        study = {"offgrid": {"stations": stations} | system | BARE | settings}
        results = bench.analyse(**study)
        return results, chapter.write(results, Study(name="test", **study))

    return cache(analyse)


def steps(results):
    return {row["step"]: row for row in results.rows("offgrid_allowances")}


def test_gridded_data_get_margins_for_irradiance_and_for_cold(sized):
    results, written = sized(GRID)
    assert results.value("offgrid_radiation", "basis") == Basis.GRID
    # At −36 °C the battery holds 0.64, where at −30 it held 0.70.
    assert steps(results)["modelled_cold"]["factor"] == pytest.approx(0.70 / 0.64, abs=1e-4)
    assert steps(results)["modelled_radiation"]["factor"] > 1.02
    assert "the modelled NASA POWER grid" in written.answers[0].detail
    assert "For 100 % of the hours the temperature comes from gridded data" in notes(results)
    assert "offgrid_by_source" not in results


def test_autonomy_is_sized_in_the_colder_air(sized):
    results, _ = sized(GRID, autonomy_days=10)
    assert results.value("offgrid_summary", "recommended_ah") == pytest.approx(10 * 24 * 5 / 12 / 0.64)


def test_station_temperature_comes_first_and_needs_no_margin(sized):
    results, _ = sized(GRID, "local:thermometer")
    assert results.value("offgrid_summary", "coldest_battery_c") == -20
    assert "modelled_cold" not in steps(results)


def test_cloud_observations_and_gridded_data_each_give_their_own_design(sized):
    results, written = sized("local:observer", GRID)
    sky, grid = results.rows("offgrid_by_source")
    assert (sky["basis"], grid["basis"]) == (Basis.SKY, Basis.GRID)
    assert sky["battery_ah"] == results.value("offgrid_summary", "recommended_ah")
    assert grid["battery_ah"] == sized(GRID, "local:thermometer")[0].value("offgrid_summary", "recommended_ah")
    assert sky["battery_ah"] != grid["battery_ah"]
    # The grid is only a check here, so the first screen does not warn of it.
    assert [row["level"] for row in results.rows("notes") if "is gridded data" in row["text"]] == ["caution"]
    assert "Ah from station data" in written.answers[-1].headline


def test_gridded_data_from_outside_the_simulated_winters_are_no_warning(bench):
    """They cover half a year before the station's winter, and fill one day of it."""
    bench.add(power_csv(made_up_hours(0, 0, date(2001, 1, 1), date(2001, 7, 31)).select("time", SUN), 0, 0))
    measured = YEAR.select(
        "time", temp_c=-20.0, ghi_w_m2=pl.when(pl.col("time").dt.date() != date(2001, 7, 9)).then(SUN)
    )
    bench.add(measured.write_csv(datetime_format="%Y-%m-%d %H:%M"), station="measured", **PLACE)
    results = bench.analyse(offgrid={"stations": ["local:measured", GRID], "load_w": 5, "panel_w": 200, "tilt_deg": 60})
    assert [row["level"] for row in results.rows("notes") if "is gridded data" in row["text"]] == ["caution"]


def test_a_source_that_needs_much_more_is_warned_of(sized):
    results, _ = sized(GRID, "local:pyranometer")
    (warning,) = (row["text"] for row in results.rows("notes", level="warning") if "data alone" in row["text"])
    assert warning.startswith("With irradiance from the station data alone, the battery must be")
