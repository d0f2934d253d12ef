"""A lake in which the first release took files that are now refused, or read otherwise. It is never made again.

Its tables have units that were ignored, logger codes, two sites, a changing interval, a zone against the option, a
Cyrillic code page, a 102nd column and another position. Its EPW files share `epw:unknown` and one WMO number.
"""

import shutil
from pathlib import Path

import pytest

from solarmet import Lake
from solarmet.lake import raw

ORIGINAL = Path(__file__).with_name("released") / "format-1-since-refused"


def everything(lake, condition="true"):
    """The first release had no column `modelled`."""
    tables = ("stations", "hourly", "daily", "radiation")
    queries = (f"SELECT COLUMNS(lambda c: c <> 'modelled') FROM {name} WHERE {condition}" for name in tables)
    return [Lake(lake).query(f"{query} ORDER BY ALL").rows() for query in queries]


@pytest.fixture
def old(bench):
    shutil.copytree(ORIGINAL, bench.lake)
    return bench


def test_the_raw_files_alone_give_every_row_again(old, solarmet):
    held = everything(old.lake)
    assert old.value("SELECT count(DISTINCT sha256) FROM raw_files") == 13
    assert solarmet("lake", "verify").code == 0
    shutil.rmtree(old.lake / "tables")
    assert solarmet("lake", "rebuild").code == 0
    assert everything(old.lake) == held
    assert solarmet("lake", "verify").code == 0


def test_forgetting_a_file_keeps_what_the_others_gave(old, solarmet):
    hours = "SELECT * EXCLUDE (time_utc) FROM hourly"  # The clock that south.epw brought goes with it.
    staying = old.rows(f"{hours} WHERE time_lst::DATE <> '2021-01-10' AND temp_c IS DISTINCT FROM 12 ORDER BY ALL")
    assert solarmet("lake", "forget", "elsewhere.csv", "south.epw").code == 0
    assert old.rows(f"{hours} ORDER BY ALL") == staying
    assert old.value("SELECT latitude FROM stations WHERE station_id = 'epw:unknown'") == 65


def test_importing_a_file_again_reads_it_the_new_way(old):
    digest = old.value("SELECT DISTINCT sha256 FROM raw_files WHERE origin = 'present.epw'")
    others = everything(old.lake, "station_id <> 'epw:719990'")
    nearest = "SELECT min(visibility_km) FROM hourly WHERE year(time_lst) = 2001"
    assert old.value(nearest) == 100
    assert old.add(raw.load(old.lake, digest)).new_files == 1
    assert old.value(nearest) == 0.1
    assert everything(old.lake, "station_id <> 'epw:719990'") == others
