"""The weather behind a battery, and the second law: a gap never makes one smaller without a warning that names it."""

import numpy as np
import polars as pl
import pytest

from solarmet.demo import sand_point_file
from tests.support import years
from tests.support.bench import notes

YEAR = years.weather().drop("cloud_fraction")
TURBINE = {"turbine": {"wind_m_s": [3, 12], "power_w": [0, 20]}}


def sized(bench, *stations, **settings):
    section = {"stations": list(stations), "load_w": 5, "panel_w": [300], "tilt_deg": [75]}
    return bench.analyse(offgrid=section | settings)


def bare_ah(results):
    return results.value("battery_sizing", "battery_ah", panel_w=300)


def refusal(results):
    assert "battery_sizing" not in results
    return results.value("notes", "text", level="missing")


@pytest.fixture(scope="module")
def whole(shared):
    return years.add(shared, "whole", YEAR)


@pytest.fixture(scope="module")
def whole_ah(shared, whole):
    return {"temp_c": bare_ah(sized(shared, whole)), "wind_m_s": bare_ah(sized(shared, whole, **TURBINE))}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("column", "words"), [("temp_c", "temperature"), ("wind_m_s", "wind")])
def test_blanking_never_makes_a_battery_smaller_without_a_warning_that_names_it(shared, whole_ah, column, words, seed):
    """The gaps are put where they would help most: over the coldest or calmest hours of the dark months."""
    dark = YEAR["time"].dt.month().is_in([11, 12, 1, 2]).to_numpy()
    worst_first = np.argsort(np.where(dark, YEAR[column], np.inf))
    n_gaps, longest_h = ((1, 5), (3, 100), (300, 2), (1, 700))[seed]
    gone, random = np.zeros(YEAR.height, bool), np.random.default_rng(seed)
    for middle in worst_first[:n_gaps]:
        reach = random.integers(longest_h // 4, longest_h // 2 + 1)
        gone[middle - reach : middle + reach + 1] = True
    station = years.add(
        shared, f"{column}{seed}", YEAR.with_columns(pl.when(~pl.Series(gone)).then(column).alias(column))
    )

    results = sized(shared, station, **(TURBINE if words == "wind" else {}))
    said = " ".join(row["text"].lower() for row in results.rows("notes") if row["level"] != "caution")
    assert f"the {words} is" in notes(results).lower() or f"{words} is known" in said
    assert words in said or bare_ah(results) >= whole_ah[column]


def test_a_winter_without_its_cold_months_is_refused_by_name(shared):
    station = years.add(shared, "no-cold", years.blanked(YEAR, "temp_c", "2002-01-01", "2002-03-13"))
    # 71 of the 182 days from October to March are gone.
    assert refusal(sized(shared, station)).startswith("Temperature is known for 60 % of the winter of 2001–2002.")


def test_a_turbine_needs_wind_through_the_winter(shared):
    station = years.add(shared, "little-wind", years.blanked(YEAR, "wind_m_s", "2001-07-15", "2003-01-01"))
    assert refusal(sized(shared, station, **TURBINE)).startswith("Wind is known for 0 % of the winter of 2001–2002.")
    assert bare_ah(sized(shared, station)) > 0


def test_a_turbine_gives_nothing_in_a_gap(shared):
    gappy = years.blanked(YEAR, "wind_m_s", "2001-12-10", "2002-01-05")
    stations = years.add(shared, "gappy-wind", gappy), years.add(shared, "calm", gappy.fill_null(0))
    assert bare_ah(sized(shared, stations[0], **TURBINE)) == bare_ah(sized(shared, stations[1], **TURBINE))


@pytest.mark.parametrize("source", ["ghi_w_m2", "cloud_fraction"])
def test_reports_every_third_hour_size_about_the_same_battery(shared, source):
    rows = years.weather().select("time", "temp_c", "wind_m_s", source)
    sparse = rows.with_columns(pl.when(pl.col("time").dt.hour() % 3 == 0).then(pl.exclude("time")))
    hourly, third = (
        bare_ah(sized(shared, years.add(shared, f"{source}{n}", each))) for n, each in enumerate((rows, sparse))
    )
    assert third == pytest.approx(hourly, rel=0.1)


@pytest.mark.parametrize(("start", "end"), [("2010-07-01", "2011-07-01"), ("2010-01-01", "2011-01-01")])
def test_a_dull_local_year_is_preferred_to_a_typical_year_listed_after_it(shared, start, end):
    shared.add(sand_point_file().read_bytes())
    dim = years.add(shared, f"dim{start}", years.weather(start, end, sun=0.8).drop("cloud_fraction"))
    behind = sized(shared, dim, "tmy3:703165")
    assert bare_ah(behind) == bare_ah(sized(shared, dim)) > 0
    assert behind["sources"]["station_id"].to_list() == [dim]


def test_a_calendar_year_is_not_lost_to_a_later_stations_whole_winters(shared, whole, whole_ah):
    dim = years.add(shared, "dimmer", years.weather("2010-01-01", "2011-01-01", sun=0.8).drop("cloud_fraction"))
    assert bare_ah(sized(shared, dim, whole)) == pytest.approx(bare_ah(sized(shared, dim)), rel=0.02)
    assert bare_ah(sized(shared, dim)) > 1.1 * whole_ah["temp_c"]


def test_a_station_that_gives_only_temperature_is_cited(shared, whole_ah):
    sun = years.add(shared, "only-sun", YEAR.drop("temp_c"))
    air = years.add(shared, "only-air", YEAR.select("time", "temp_c"))
    results = sized(shared, sun, air)
    assert bare_ah(results) == whole_ah["temp_c"]
    assert results["sources"]["station_id"].to_list() == [sun, air]
    assert set(results["inputs"]["station_id"]) == {sun, air}
    assert "contributes nothing" not in notes(results)
