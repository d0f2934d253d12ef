import gzip
import io
import json
import subprocess
import sys
import zipfile
from datetime import date

import polars as pl
import pytest

from tests.support.samples import eccc_daily

ONE_DAY = eccc_daily({date(2008, 7, 1): {"max": "5.5"}})


def test_import_looks_into_folders_and_archives(solarmet, bench):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("inner/a.gz", gzip.compress(eccc_daily({date(2008, 7, 2): {"max": "6"}})))
    bench.write("files/deep/misnamed.epw", ONE_DAY)
    bench.write("files/more.zip", packed.getvalue())
    bench.write("files/.DS_Store", b"\0\1")
    ran = solarmet("import", bench.folder / "files")
    assert (ran.code, ran.out) == (0, "eccc:2400001: 2 daily rows\n2 files imported.\n")


def test_bad_input_leaves_the_lake_as_it_was(solarmet, bench):
    bench.add(ONE_DAY)
    before = bench.contents()
    ran = solarmet("import", bench.write("bad.csv", ONE_DAY.replace(b"5.5", b"five")))
    assert ran.code == 2
    assert 'bad.csv, line 2: "five" under "Max Temp (°C)" is not a number' in ran.err
    assert bench.contents() == before


def test_one_bad_file_does_not_hold_up_the_rest(solarmet, bench):
    bench.write("files/good.csv", ONE_DAY)
    bench.write("files/page.csv", "<!DOCTYPE html><html>An error was found</html>")
    ran = solarmet("import", bench.folder / "files")
    assert ran.code == 3
    assert "page.csv, line 1: this is a web page" in ran.err
    assert bench.value("SELECT temp_max_c FROM daily") == 5.5


def test_query_writes_each_format(solarmet, bench):
    bench.add(ONE_DAY)
    sql = "SELECT date, temp_max_c, rain_mm FROM daily"
    assert solarmet("query", sql, "--format", "csv").out == "date,temp_max_c,rain_mm\n2008-07-01,5.5,\n"
    assert json.loads(solarmet("query", bench.write("q.sql", sql), "--format", "json").out) == [
        {"date": "2008-07-01", "temp_max_c": 5.5, "rain_mm": None}
    ]
    assert solarmet("query", sql).out.splitlines()[2].split() == ["2008-07-01", "5.5"]
    command = [sys.executable, "-m", "solarmet", "query", sql, "--format", "parquet", "--lake", bench.lake]
    assert pl.read_parquet(subprocess.run(command, capture_output=True, check=True).stdout)["temp_max_c"][0] == 5.5


def test_sun_needs_no_lake(solarmet, bench):
    ran = solarmet("sun", "--lat", "-90", "--lon", "0", "--year", "2020", "--format", "csv")
    days = pl.read_csv(ran.out.encode())
    assert (days.height, days["daylight_h"][0], days["daylight_h"][180]) == (366, 24, 0)
    assert not bench.lake.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["import", "nowhere.csv"], "no such file"),
        (["import", ".", "--utc-offset", "west"], "--utc-offset takes hours"),
        (["query", "SELECT 1"], "There is no lake at"),
        (["report", "gascoine"], "gascoyne-inlet"),
        (["run", "gascoine"], "gascoyne-inlet"),
        (["sun", "--lat", "95", "--lon", "0", "--year", "2020"], "from -90 to 90"),
    ],
)
def test_bad_arguments_exit_2_and_make_no_lake(solarmet, bench, arguments, message):
    ran = solarmet(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert not bench.lake.exists()


def test_only_the_commands_that_run_flows_load_prefect(bench):
    script = "import atexit, sys; atexit.register(lambda: print('prefect' in sys.modules)); import solarmet.__main__"
    command = [sys.executable, "-c", script, "report", "gascoyne-inlet", "--lake", bench.lake]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=bench.folder)
    assert (ran.returncode, ran.stdout.split()[-1]) == (3, "False")
