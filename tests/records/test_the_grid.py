"""A point of NASA POWER's grid is modelled throughout, and its weather yields to any station's."""

from datetime import date, datetime

import polars as pl
import pytest

from solarmet import records
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.records.reader import read_stations
from solarmet.report.compose import compose
from tests.support import samples
from tests.support.bench import Bench
from tests.support.networks import made_up_hours, power_csv

PLACE, GRID = (74.66, -91.3), "power:74.66N91.30W"
# One has ten years of monthly extremes. The other has three, and a few hours.
LONG, SHORT = "eccc:2400001", "eccc:2400002"


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    def months(years):
        lows = {date(year, month, 1): -50 - year % 2 if month == 2 else -5 for year in years for month in range(1, 13)}
        return {month: {"min": str(low), "max": "10"} for month, low in lows.items()}

    bench = Bench(tmp_path_factory.mktemp("grid"))
    hours = made_up_hours(*PLACE, date(2001, 1, 1), date(2009, 12, 31))
    bench.add(
        power_csv(hours.select("time", "T2M", "WS10M"), *PLACE),
        samples.eccc_monthly(months(range(1991, 2001))),
        samples.eccc_monthly(months(range(2001, 2004)), climate_id="2400002"),
        samples.eccc_hourly({hour: {"temp": "-55"} for hour in samples.hours("2005-02-01", 24)}, climate_id="2400002"),
    )
    return bench


def answer(results, topic):
    return next(each for each in compose(results).answers if each.topic == topic)


def test_station_weather_comes_first_even_if_gridded_data_are_listed_first(lake):
    selection = records.Selection("test", (GRID, SHORT), 2003, 2005)
    with Session(lake.lake, snapshot.load(lake.lake)) as session:
        reader = records.Reader(session, read_stations(session, [GRID, SHORT]))
        hours = records.hourly(reader, selection, ["temp_c", "wind_m_s"]).rows
        days = records.daily(reader, selection, ["temp_min_c"]).rows
        months = records.monthly(reader, selection, "wmo").rows.filter(variable="temp_min_c")

    measured = hours.filter(pl.col("temp_c_basis") != "modelled")
    assert measured["time_lst"].to_list() == samples.hours("2005-02-01", 24)
    assert measured.select("temp_c", "temp_c_basis", "wind_m_s_basis").unique().rows() == [
        (-55, "measured", "modelled")
    ]
    assert hours.filter(time_lst=datetime(2005, 2, 2))["temp_c_station"].item() == GRID
    assert days.filter(pl.col("temp_min_c_basis") != "modelled")["date", "temp_min_c"].rows() == [
        (date(2005, 2, 1), -55)
    ]
    by_month = {month: rest for month, *rest in months["month", "value", "basis"].rows()}
    assert by_month[date(2003, 2, 1)] == [-51, "reported"]
    assert by_month[date(2005, 2, 1)] == [-55, "modelled"]


def test_a_design_temperature_from_gridded_data_alone_is_indicative(lake):
    results = lake.analyse(design_values={"stations": [GRID]})
    found = answer(results, "Temperature to design for")
    assert found.headline.endswith("from 9 years, modelled: indicative only")
    assert "too warm in severe cold" in found.detail
    assert "from the modelled NASA POWER grid cell at 74.66° N, 91.30° W, for 2001–2009." in found.detail
    assert all(row["indicative"] for row in results.rows("design_values") if row["value"] is not None)
    assert results.value("sources", "modelled")
    (warning,) = compose(results).warnings
    assert warning.startswith(f"{GRID} is gridded data, which are modelled")


def test_gridded_years_do_not_soften_the_extremes_of_a_long_station_record(lake):
    alone, both = (lake.analyse(monthly={"stations": stations}) for stations in ([LONG], [LONG, GRID]))
    assert both["design_extremes"].equals(alone["design_extremes"])
    assert not both["design_extremes"]["indicative"].any()
    assert answer(both, "Temperature to design for") == answer(alone, "Temperature to design for")


def test_a_short_station_keeps_its_record_and_the_value_is_indicative(lake):
    low = lake.analyse(monthly={"stations": [SHORT, GRID]}).row("design_extremes", variable="temp_min_c")
    assert (low["record"], low["station_id"], low["n_years"], low["indicative"]) == (-55, SHORT, 9, True)
