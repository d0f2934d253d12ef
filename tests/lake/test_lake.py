import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from solarmet import InputError, Lake, SolarmetError
from solarmet.lake import raw
from tests.support.samples import eccc_daily

DAY, NEXT = date(2008, 7, 1), date(2008, 7, 2)


def bare_duckdb(sql, catalog, folder):
    command = [Path(sys.executable).with_name("duckdb"), "-init", catalog, "-csv", "-noheader", "-c", sql]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.split()[-1]


def test_the_raw_file_is_kept_by_its_hash(bench):
    content = eccc_daily({DAY: {"max": "5"}})
    bench.add(content)
    digest, size, origin = bench.row("SELECT sha256, size_bytes, origin FROM raw_files")
    assert (raw.load(bench.lake, digest), size, origin) == (content, len(content), "file0")


def test_importing_twice_changes_nothing(bench):
    bench.add(eccc_daily({DAY: {"max": "5"}}))
    before = bench.contents()
    assert bench.add(eccc_daily({DAY: {"max": "5"}})).known_files == 1
    assert bench.contents() == before


def test_the_later_file_wins_wherever_it_has_a_value_or_a_flag(bench):
    bench.add(eccc_daily({DAY: {"max": ("5", "E"), "min": "1", "rain": "2"}, NEXT: {"max": "7"}}))
    bench.add(eccc_daily({DAY: {"max": "6", "rain": ("", "M")}, NEXT: {"max": ("", "M")}}))
    rows = bench.rows("SELECT temp_max_c, temp_max_flag, temp_min_c, rain_mm, rain_flag FROM daily ORDER BY date")
    assert rows == [(6, None, 1, None, "M"), (7, None, None, None, None)]


def test_an_old_snapshot_keeps_its_values(bench):
    bench.add(eccc_daily({DAY: {"max": "5"}}))
    bench.add(eccc_daily({DAY: {"max": "6"}}))
    assert [Lake(bench.lake, as_of=n).query("SELECT temp_max_c FROM daily").item() for n in (1, 2)] == [5, 6]
    with pytest.raises(InputError, match="no snapshot 3"):
        Lake(bench.lake, as_of=3).query("SELECT 1")


@pytest.mark.parametrize("folder", ["lake", "Smith, Jones [2]/it's a lake"])
def test_the_bare_duckdb_program_opens_the_catalog_also_after_a_move(bench, folder):
    bench.lake = bench.folder / folder
    bench.add(eccc_daily({DAY: {"max": "5"}}))
    assert bare_duckdb("SELECT temp_max_c FROM daily", bench.lake / "catalog.sql", "/") == "5.0"
    moved = shutil.move(bench.lake, bench.folder / "it's [moved]")
    assert bare_duckdb("SELECT temp_max_c FROM daily", "catalog.sql", moved) == "5.0"
    assert Lake(moved).query("SELECT temp_max_c FROM daily").item() == 5


def test_a_newer_format_is_refused_by_name(bench):
    bench.add(eccc_daily({DAY: {"max": "5"}}))
    manifest = bench.lake / "snapshots/000001.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 99}))
    with pytest.raises(SolarmetError, match="format 99"):
        bench.rows("SELECT 1")
    with pytest.raises(SolarmetError, match="format 99"):
        bench.add(eccc_daily({NEXT: {"max": "5"}}))
