from datetime import datetime, timedelta

import pytest

from solarmet.demo import archive
from solarmet.demo.weather import Climate
from tests.support.bench import Bench
from tests.support.processes import run_solarmet
from tests.support.samples import days, eccc_daily

STUDY = """
name = "same"
site = { latitude = 75, longitude = -94 }
hourly = { stations = ["eccc:SYN0001"], season = ["07-01", "07-10"] }
insolation = { stations = ["gml:syn"] }
"""


def files(folder, but=()):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.name not in but
    }


def test_nothing_but_the_observations_decides_the_bytes(tmp_path):
    contents = [archive.hourly_file(Climate(), year, 7) for year in range(1999, 2003)]
    contents += [archive.radiation_file(Climate(), datetime(1996, 4, 1) + timedelta(n)) for n in range(40)]
    machines = {
        "one": {"TZ": "UTC", "LC_ALL": "C", "POLARS_MAX_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "1"},
        "another folder": {
            "TZ": "Asia/Kathmandu",
            "LC_ALL": "fr_CA.UTF-8",
            "POLARS_MAX_THREADS": "7",
            "OMP_NUM_THREADS": "3",
            "PYTHONHASHSEED": "2",
        },
    }
    reports = []
    for name, environment in machines.items():
        bench = Bench(tmp_path / name)
        contents.reverse()
        bench.add(*contents[:9])
        bench.add(*contents[9:])
        assert (
            run_solarmet("report", bench.write("study.toml", STUDY), "--lake", bench.lake, **environment).returncode
            == 0
        )
        reports.append(files(bench.lake / "reports/same", but=["provenance.json"]))
    assert [name for name in reports[0] if reports[0][name] != reports[1][name]] == []
    assert len(reports[0]) > 30


def test_an_old_report_is_rebuilt_exactly_after_a_revision(solarmet, bench):
    def record(high):
        return eccc_daily({day: {"max": high, "min": "-9"} for day in days("2001-01-01", 59)})

    study = bench.write("cape.toml", 'monthly = { stations = ["eccc:2400001"] }')
    bench.add(record("1"))
    solarmet("report", study, "--out", bench.folder / "then")
    solarmet("lake", "tag", "then")
    bench.add(record("2"))
    solarmet("report", study, "--out", bench.folder / "now")
    assert solarmet("report", study, "--as-of", "then", "--out", bench.folder / "again").code == 0
    assert files(bench.folder / "again") == files(bench.folder / "then") != files(bench.folder / "now")
    assert bench.value("SELECT value FROM results.records WHERE variable = 'temp_max_c'") == pytest.approx(2)
