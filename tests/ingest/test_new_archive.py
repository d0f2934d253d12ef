"""The invented archive in docs/adding-an-archive.md works with every command, once it is registered."""

import re
from datetime import date
from pathlib import Path

import pytest

from solarmet import pipeline, sources
from solarmet.analyses.batch import Batch
from solarmet.demo.mirror import NOT_FOUND, Response
from solarmet.jobs import Job
from solarmet.sources.archive import Archive
from solarmet.studies import load_study
from tests.support import samples
from tests.support.world import World

GUIDE = (Path(__file__).parents[2] / "docs/adding-an-archive.md").read_text(encoding="utf-8")
FJELL = {}
exec("".join(re.findall(r"^```python\n(.*?)^```$", GUIDE, re.MULTILINE | re.DOTALL)), FJELL)
ARCHIVE, MIRROR_VARIABLE = Archive("fjell", FJELL["FORMATS"], FJELL["SERVICE"]), FJELL["MIRROR_VARIABLE"]

LIST = """FJELL STATIONS
station_id|name|latitude|longitude|elevation_m|daily_first_year|daily_last_year|same_as
fjell:finse|Finse hut|60.6|7.5|1222|2001|2012|
fjell:barrow|Barrow again|71.32|-156.61|5|2001|2012|uscrn:27516
"""
AT_FINSE = ("--lat", 60.62, "--lon", 7.51)


def answer(path, query):
    if path == "/fjell/stations":
        return Response(LIST.encode())
    if found := re.fullmatch(r"/fjell/finse/(\d+)", path):
        days = samples.days(f"{found[1]}-01-01", date(int(found[1]), 12, 31).timetuple().tm_yday)
        rows = "".join(f"{day}|2.5|-4.5|1.0\n" for day in days)
        return Response(f"FJELL DAYS finse\ndate|temp_max_c|temp_min_c|precip_mm\n{rows}".encode())
    return NOT_FOUND if path.startswith("/fjell") else None


@pytest.fixture
def world(monkeypatch):
    # The two tables that a line in `sources/__init__.py` would add it to.
    monkeypatch.setitem(sources.ARCHIVES, ARCHIVE.prefix, ARCHIVE)
    monkeypatch.setattr(sources, "FORMATS", (*ARCHIVE.formats, *sources.FORMATS))
    with World().serving() as serving:
        serving.mirrors[MIRROR_VARIABLE] = serving.mirrors["SOLARMET_USCRN_URL"].replace("/uscrn", "/fjell")
        serving.interfere = answer
        yield serving.use(monkeypatch)


def test_stations_finds_it_and_counts_no_station_twice(solarmet, world):
    assert re.search(r"fjell:finse +Finse hut .* 2001–2012", solarmet("stations", "finse").out)
    assert re.findall(r"\w+:\w+", solarmet("stations", "barrow").out) == ["gml:brw", "uscrn:27516"]


def test_init_chooses_it(solarmet, bench, world):
    assert solarmet("init", *AT_FINSE, "--out", bench.folder).code == 0
    assert load_study(str(bench.folder / "my-site.toml")).monthly.stations == ("fjell:finse",)


def test_it_is_estimated_downloaded_credited_rebuilt_and_forgotten(solarmet, bench, world):
    path = bench.write("finse.toml", 'monthly = { stations = ["fjell:finse"], years = [2001, 2012] }')
    estimate = solarmet("run", path, "--dry-run").out
    assert "Fjell station list" in estimate
    assert "in 13 requests, which takes about 26 seconds" in estimate

    downloaded = pipeline.download(Job(batch=Batch(studies=(str(path),)), lake=bench.lake))
    assert (downloaded.files, downloaded.failures, len(world.requests)) == ({"added": 13}, [], 13)
    assert "0 requests" in solarmet("run", path, "--dry-run").out
    (source,) = bench.analyse(monthly={"stations": ["fjell:finse"]}).rows("sources")
    assert (source["name"], source["credit"]) == ("Finse hut", "The Fjell Weather Society")

    assert solarmet("lake", "rebuild").code == 0
    assert bench.row("SELECT count(*), any_value(elevation_m) FROM daily, stations") == (4383, 1222)
    assert solarmet("lake", "forget", "fjell:stations").code == 0
    assert bench.value("SELECT count(*) FROM listed_stations") == 0


def test_doctor_checks_it(solarmet, world):
    assert f"ok    Fjell days, at {MIRROR_VARIABLE}" in solarmet("doctor").out
    in_fahrenheit = answer("/fjell/finse/2010", {}).body.replace(b"|2.5|", b"|36.5|")
    world.interfere = lambda path, query: Response(in_fahrenheit) if path.startswith("/fjell") else None
    ran = solarmet("doctor")
    assert (ran.code, ran.out.count("FAIL")) == (1, 1)
    assert "The median of temp_max_c is 36.5" in ran.out
