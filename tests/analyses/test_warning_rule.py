"""A warning is for something that could change the decision, and anything less is a caution."""

import math

import polars as pl
import pytest

from solarmet.analyses.warning_rule import level_for, size_ratio
from tests.support import years
from tests.support.bench import Bench, notes

YEAR = years.weather().drop("cloud_fraction")
TURBINE = {"turbine": {"wind_m_s": [3, 12], "power_w": [0, 20]}}


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    bench, names = Bench(tmp_path_factory.mktemp("gaps")), iter(range(100))

    def analyse(rows, **settings):
        station = years.add(bench, f"gap{next(names)}", rows)
        return bench.analyse(offgrid={"stations": station, "load_w": 5, "panel_w": 300, "tilt_deg": 75} | settings)

    return analyse


def note_on(results, words):
    (note,) = (row for row in results.rows("notes") if words in row["text"])
    return note


@pytest.mark.parametrize(
    ("one", "other", "level"),
    [
        (100, 119, "caution"),
        (100, 120, "warning"),
        (120, 100, "warning"),
        (0, 0, "caution"),
        (0, 1, "warning"),
        (100, math.nan, "warning"),
        (math.nan, math.nan, "caution"),
    ],
)
def test_a_change_of_a_fifth_or_in_whether_a_design_exists_is_a_warning(one, other, level):
    assert level_for(size_ratio(one, other)) == level


def test_seven_interpolated_hours_are_only_a_caution(sized):
    gappy = years.blanked(YEAR, "temp_c", "2001-12-05 02:00", "2001-12-05 06:00")
    results = sized(years.blanked(gappy, "temp_c", "2002-03-20 10:00", "2002-03-20 13:00"))
    assert note_on(results, "The temperature is interpolated for 7 hours.")["level"] == "caution"


def test_a_few_hours_are_a_warning_if_they_are_the_cold_that_sets_the_battery(sized):
    coldest = YEAR["temp_c"].arg_min()
    gappy = YEAR.with_columns(pl.when((pl.int_range(pl.len()) - coldest).abs() > 1).then("temp_c").alias("temp_c"))
    note = note_on(sized(gappy, panel_w=3000, autonomy_days=60), "The temperature is interpolated for 3 hours.")
    assert note["level"] == "warning"
    assert "% larger" in note["text"]


@pytest.mark.parametrize(
    ("start", "end", "level"), [("2002-06-01", "2002-06-21", "caution"), ("2001-11-01", "2001-11-21", "warning")]
)
def test_twenty_days_without_irradiance_matter_in_november_and_not_in_june(sized, start, end, level):
    results = sized(years.blanked(YEAR, "ghi_w_m2", start, end))
    assert note_on(results, "The irradiance is missing")["level"] == level


def test_wind_gaps_are_mentioned_only_if_there_is_a_turbine(sized):
    gappy = years.blanked(YEAR, "wind_m_s", "2001-12-10", "2002-01-05")
    for rows in (gappy, YEAR.drop("wind_m_s")):
        assert "wind" not in notes(sized(rows)).lower()
    note = note_on(sized(gappy, **TURBINE), "The wind is missing for 624 hours")
    assert note["level"] == "warning"
    assert "% smaller" in note["text"]
