"""The pipeline's stages, run as plain functions."""

import json
import threading

import pytest

from solarmet import pipeline
from solarmet.analyses.batch import Batch
from solarmet.demo.mirror import BULK_PATH
from solarmet.jobs import Job
from tests.support.samples import days, eccc_daily
from tests.support.world import World

MONTHLY = 'name = "camp"\nmonthly = { stations = ["eccc:2400001"] }\n'


def job_for(bench, text, **options):
    return Job(batch=Batch(studies=(str(bench.write("study.toml", text)),)), lake=bench.lake, **options)


def july(year, high):
    return eccc_daily({day: {"max": high, "min": "0"} for day in days(f"{year}-07-01", 31)})


def test_different_agencies_download_at_the_same_time(bench):
    both_asked, met = threading.Barrier(2), set()

    def wait_for_the_other_agency(path, query):
        agency = "eccc" if path == BULK_PATH else "uscrn" if "daily01" in path else None
        if agency and agency not in met:
            met.add(agency)
            both_asked.wait(15)

    with World().serving() as world:
        world.interfere = wait_for_the_other_agency
        study = 'drought = { stations = ["eccc:2403500", "uscrn:27516"], years = [2020, 2020] }'
        world.listed = (("2403500", "1776", {"daily": (2020, 2020)}),)
        downloaded = pipeline.download(job_for(bench, study, mirrors=world.mirrors))
    assert (both_asked.broken, downloaded.failures) == (False, [])
    assert bench.value("SELECT count(DISTINCT station_id) FROM daily") == 2


def test_a_run_without_prefect_also_applies_utc_offsets_and_notices_a_stale_source(bench):
    bench.add(july(2008, "5"))
    study = 'utc_offsets = { "eccc:2400001" = -3 }\nmonthly = { stations = "eccc:2400001", years = [2008, "present"] }'
    result = pipeline.run_without_prefect(job_for(bench, study, offline=True))
    assert (result.state, bench.value("SELECT utc_offset_h FROM stations")) == ("Stale", -3)


@pytest.fixture
def reports(bench):
    """Reads the provenance of each report in the lake, by the name of its folder."""
    pattern = "reports/*/provenance.json"
    return lambda: {path.parent.name: json.loads(path.read_bytes()) for path in bench.lake.glob(pattern)}


def test_the_report_of_an_old_snapshot_does_not_replace_the_current_one(bench, solarmet, reports):
    study = bench.write("camp.toml", MONTHLY)
    bench.add(july(2008, "5"))
    bench.add(july(2009, "9"))
    solarmet("report", study)
    current = reports()["camp"]

    ran = solarmet("report", study, "--as-of", 1)
    assert (ran.code, "camp@snapshot-1" in ran.out) == (0, True)
    assert reports()["camp"] == current
    assert [current["snapshot"], reports()["camp@snapshot-1"]["snapshot"]] == [2, 1]


def test_a_second_study_of_the_same_name_warns_and_keeps_the_first_report(bench, solarmet, reports):
    bench.add(july(2008, "5"))
    solarmet("report", bench.write("east/camp.toml", MONTHLY + 'title = "East"'))
    first = reports()["camp"]

    ran = solarmet("report", bench.write("west/camp.toml", MONTHLY + 'title = "West"'))
    (copy,) = reports().keys() - {"camp"}
    assert (ran.code, reports()[copy], reports()["camp"]["study"]["title"]) == (0, first, "West")
    assert 'Warning: another study is also named "camp"' in ran.err
    assert copy in ran.err
    assert "East" in (bench.lake / "reports" / copy / "index.html").read_text(encoding="utf-8")


def test_editing_or_moving_a_study_file_gives_no_such_warning(bench, solarmet, reports):
    bench.add(july(2008, "5"))
    edited = MONTHLY + 'title = "Edited"'
    for name, text in (("camp.toml", MONTHLY), ("camp.toml", edited), ("moved/camp.toml", edited)):
        assert "also named" not in solarmet("report", bench.write(name, text)).err
    assert list(reports()) == ["camp"]
