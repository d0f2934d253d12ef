"""A skyline counts in the site's darkness, and the report says when it sets the size of the system."""

from datetime import timedelta

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest

from solarmet.report.chapters import sun
from solarmet.studies.schema import Study
from tests.support.bench import Bench, notes
from tests.support.power import weather
from tests.support.skies import add_hours

LATITUDE, DAY = 60.75, timedelta(1)
SOUTHERN_RIDGE = [0, 0, 14, 14, 14, 14, 14, 0]


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("valley"))
    # A ridge matters only where there is direct sun for it to hide.
    sunny = weather(LATITUDE, temp_c=-5, clearness=1)
    hours = pl.DataFrame({"time": sunny.time_lst, "temp_c": sunny.temp_c, "ghi_w_m2": sunny.ghi_w_m2})
    add_hours(bench, "valley", hours, LATITUDE)
    return bench


def analysed(bench, horizon_deg, latitude=LATITUDE, station="local:valley"):
    settings = {
        "site": {"latitude": latitude, "longitude": 0.0, "utc_offset": 0},
        "offgrid": {"stations": [station], "load_w": 5, "horizon_deg": horizon_deg},
    }
    results = bench.analyse(**settings)
    (darkness,) = sun.write(results, Study(name="test", **settings)).answers
    return results, darkness


def test_a_southern_ridge_hides_the_winter_sun_and_drives_the_design(valley):
    results, darkness = analysed(valley, SOUTHERN_RIDGE)
    noons = pd.date_range("2025-01-01 12:00", periods=365, tz="UTC")
    noons -= pd.to_timedelta(pvlib.solarposition.spa_python(noons, LATITUDE, 0)["equation_of_time"].to_numpy(), "min")
    hidden = pvlib.solarposition.spa_python(noons, LATITUDE, 0)["apparent_elevation"].to_numpy() < 14
    assert np.array_equal(results["sun_daily"]["direct_sun_h"] == 0, hidden)
    assert darkness.headline == f"{hidden.sum()} days without direct sun" == "95 days without direct sun"
    shade = results.row("sun_periods", period="no_direct_sun")
    assert (shade["first_date"], shade["last_date"]) == (
        noons[~hidden][-1].date() + DAY,
        noons[~hidden][0].date() - DAY,
    )
    assert any("The skyline drives this design" in row["text"] for row in results.rows("notes", level="warning"))


def test_a_low_northern_ridge_changes_neither(valley):
    results, darkness = analysed(valley, [3, 3, 0, 0, 0, 0, 0, 3])
    assert darkness.headline == "The sun rises every day"
    assert "skyline" not in notes(results)


@pytest.mark.parametrize(
    ("latitude", "horizon_deg", "words"),
    [
        (-60.75, 14, "August. With a level horizon, it would"),
        (75, 5, "With a level horizon, there would be 9"),
        (60.75, 60, "skyline all year"),
        # The sun sets in this notch for a few weeks of spring and autumn.
        (60.75, [80] * 27 + [0] + [80] * 8, "other days"),
    ],
)
def test_the_shade_is_described_at_any_site(valley, latitude, horizon_deg, words):
    assert words in analysed(valley, horizon_deg, latitude, "local:absent")[1].detail
