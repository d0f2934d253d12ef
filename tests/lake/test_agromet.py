"""USCRN's humidity and soil readings, and how a lake written before they were stored gets them."""

import shutil
from datetime import date
from pathlib import Path

import pytest

from tests.support.bench import notes
from tests.support.samples import uscrn_day

# Version 0.1.0 imported two synthetic files into it: 1 and 2 July 2015, and 1 July 2016 with a word among its probes.
RELEASED = Path(__file__).with_name("released") / "format-2-uscrn"
PROBES = "SELECT date, rh_max_pct, soil_moisture_100cm_fraction, soil_temp_5cm_c FROM agromet ORDER BY date"


def test_each_field_reaches_its_column_and_missing_or_impossible_readings_are_null(bench):
    readings = {"humidity": (91, 42, 66), "moisture": (0.1, 0.2, -99, 1.4, 0.5), "soil_c": (21, 19, 17, -9999, 13)}
    bench.add(uscrn_day(date(2015, 7, 1), **readings))
    values = bench.row("SELECT COLUMNS('_(pct|fraction|c)$') FROM agromet")
    assert values == (91, 42, 66, 0.1, 0.2, None, None, 0.5, 21, 19, 17, None, 13)
    assert bench.value("SELECT soil_moisture_50cm_flag FROM agromet") == "impossible: 1.4"


def test_a_damaged_probe_field_costs_a_warning_and_not_the_weather(bench, solarmet):
    ran = solarmet("import", bench.write("day.txt", uscrn_day(date(2015, 7, 1), soil_c=("ERR", 1, 1, 1, 1))))
    assert ran.code == 0
    assert "soil readings were left out" in ran.out + ran.err
    assert bench.row("SELECT (SELECT temp_max_c FROM daily), (SELECT count(*) FROM agromet)") == (20, 0)


@pytest.mark.parametrize("without_its_tables", [False, True])
def test_a_released_lake_opens_whole_and_rebuild_adds_the_readings(bench, solarmet, without_its_tables):
    shutil.copytree(RELEASED, bench.lake)
    assert solarmet("lake", "verify").code == 0
    weather = bench.rows("FROM daily ORDER BY date")
    assert (len(weather), bench.rows(PROBES)) == (3, [])
    assert "run `solarmet lake rebuild`" in notes(bench.analyse(soil={"stations": ["uscrn:99001"]}))
    if without_its_tables:
        shutil.rmtree(bench.lake / "tables")

    assert solarmet("lake", "rebuild").code == 0
    assert bench.rows(PROBES) == [(date(2015, 7, day), 90, 0.2, 15) for day in (1, 2)]
    assert bench.rows("FROM daily ORDER BY date") == weather
    assert solarmet("lake", "verify").code == 0
