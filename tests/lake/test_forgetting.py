"""A lake that has forgotten a file holds what it would if the file had never come."""

import gzip
import shutil
from datetime import date, datetime

import pytest

from solarmet import Lake
from solarmet.ingest.load.loader import set_utc_offsets
from solarmet.lake import raw, snapshot
from tests.support.bench import Bench
from tests.support.history import CAMP, download, log
from tests.support.samples import eccc_daily, eccc_hourly, inventory

DAY, NEXT = date(2008, 7, 1), date(2008, 7, 2)
HOURS = eccc_hourly({datetime(2008, 7, 1): {"temp": "1"}})


def without_a_place(year):
    return f"2400001, CAPE, NU, joined, Homogenized daily mean temperature\n {year}  4{'   -10.0 ' * 31}".encode()


# What stays, and then the mistake.
MISTAKES = {
    "values overwritten": (
        (eccc_daily({DAY: {"max": "5"}}), {}),
        (eccc_daily({DAY: {"max": "6"}, NEXT: {"max": "1"}}), {}),
    ),
    "another place": (
        (log(1), CAMP),
        (log(2).replace("Z", ""), CAMP | {"latitude": 50.0, "longitude": -60.0, "utc_offset": -4.0, "merge": True}),
    ),
    "another clock": ((HOURS, {}), (eccc_hourly({datetime(2008, 7, 2): {"temp": "2"}}), {"utc_offset": -3.0})),
    "a place for one with none": (
        (without_a_place(1990), {}),
        (without_a_place(1991), {"latitude": 1.0, "longitude": 2.0}),
    ),
    "another station": ((log(1), CAMP), (log(2), CAMP | {"station": "cmap"})),
    "an inventory": ((log(1), CAMP), (inventory(), {})),
}


def observations(lake):
    files = [file for file in snapshot.load(lake).files if file.table != "raw_files"]
    return {(file.table, file.owner, file.part): snapshot.read_parquet(lake, file).rows() for file in files}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_it_is_as_if_the_file_had_never_come(solarmet, bench, mistake):
    for content, hints in MISTAKES[mistake]:
        bench.add(content, **hints)
    never = Bench(bench.folder / "never")
    never.add(MISTAKES[mistake][0][0], **MISTAKES[mistake][0][1])
    mistaken = observations(bench.lake)
    assert mistaken != observations(never.lake)

    assert solarmet("lake", "forget", bench.write("wrong.csv", content)).code == 0
    assert observations(bench.lake) == observations(never.lake)
    assert bench.value("SELECT count(DISTINCT sha256) FROM raw_files") == 1
    shutil.rmtree(bench.lake / "tables")
    assert solarmet("lake", "rebuild").code == solarmet("lake", "verify").code == 0
    assert observations(bench.lake) == observations(never.lake)
    assert Lake(bench.lake, as_of=2).query("SELECT count(DISTINCT sha256) FROM raw_files").item() == 2
    assert bench.add(content, **hints).new_files == 1
    assert observations(bench.lake) == mistaken


@pytest.mark.parametrize("name", ["camp", "local:camp"])
def test_a_whole_station_goes(solarmet, bench, name):
    bench.add(log(1), log(2, "2020-01-02"), **CAMP)
    assert "local:camp: 2 files forgotten, so the station was removed." in solarmet("lake", "forget", name).out
    assert bench.rows("FROM stations") == bench.rows("FROM hourly") == bench.rows("FROM raw_files") == []
    assert solarmet("lake", "gc", "--keep", 1).code == solarmet("lake", "rebuild").code == 0
    assert snapshot.load(bench.lake).files == ()


@pytest.mark.parametrize("target", ["first.gz", "gone/first.gz", "in/first.gz", raw.sha256(without_a_place(1990))[:8]])
def test_the_other_files_keep_the_place_that_the_first_gave(solarmet, bench, monkeypatch, target):
    monkeypatch.chdir(bench.folder)
    first = bench.write("in/first.gz", gzip.compress(without_a_place(1990)))
    assert solarmet("import", first, "--lat", 60, "--lon", -100, "--utc-offset", -7).code == 0
    bench.add(without_a_place(1991))
    assert solarmet("lake", "forget", target).code == 0
    assert bench.value("SELECT DISTINCT year(date) FROM daily") == 1991
    assert bench.row("SELECT latitude, longitude FROM stations") == (60, -100)


def test_a_file_can_be_taken_from_the_wrong_station_only(solarmet, bench):
    for station in ("camp", "ridge"):
        bench.add(log(1), **CAMP | {"station": station})
    assert solarmet("lake", "forget", "file0", "--station", "ridge").code == 0
    assert bench.rows("SELECT DISTINCT station_id FROM hourly") == [("local:camp",)]


def test_a_download_is_requested_again_and_the_users_utc_offset_stays(solarmet, bench):
    download(bench.lake, "http://127.0.0.1/2008", HOURS)
    download(bench.lake, "http://127.0.0.1/2009", eccc_hourly({datetime(2009, 7, 1): {"temp": "1"}}))
    set_utc_offsets(bench.lake, {"eccc:2400001": -3})
    assert solarmet("lake", "forget", "http://127.0.0.1/2008").code == 0
    assert bench.value("SELECT request FROM downloads") == "2009"
    assert bench.value("SELECT time_utc FROM hourly") == datetime(2009, 7, 1, 3)


def test_nothing_is_forgotten_on_a_guess(solarmet, bench):
    bench.add(log(1), **CAMP)
    bench.add(log(2, "2020-01-02"), **CAMP)
    before = bench.contents()
    refusals = {
        ("camp", "nowhere"): "no station or file nowhere",
        ("file0",): f"{raw.sha256(log(1).encode())[:12]}  local:camp, 2020-01-01",
        (bench.write("file0", log(3)),): "never imported",
        ("file0", "--station", "ridge"): "no station ridge",
    }
    for arguments, message in refusals.items():
        ran = solarmet("lake", "forget", *arguments)
        assert ran.code == 2
        assert message in ran.err
    assert bench.contents() == before
