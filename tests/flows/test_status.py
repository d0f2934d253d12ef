"""What `lake status` says of runs that went wrong before Prefect started, and of its own damaged notes."""

import json
from datetime import date

import pytest

from solarmet.lake.runs import last_runs, record_run
from tests.support.samples import eccc_daily


@pytest.fixture
def study(bench):
    bench.add(eccc_daily({date(2008, 7, 1): {"max": "5"}}))
    path = bench.write("site.toml", 'name = "camp"\nmonthly = { stations = ["eccc:2400001"]')
    record_run(bench.lake, "camp", "Completed", [], [str(path)])
    return path


def test_a_study_that_cannot_be_read_fails_under_its_own_name(solarmet, study):
    assert solarmet("run", study).code == 2
    status = solarmet("lake", "status").out
    assert "Last run of camp: Failed" in status
    assert "site.toml: this is not valid TOML" in status
    assert "Completed" not in status


def test_a_study_that_has_gone_fails_too_but_a_mistyped_one_leaves_no_note(bench, solarmet, study, monkeypatch):
    monkeypatch.chdir(bench.folder)
    study.unlink()
    assert solarmet("run", "site.toml").code == 2
    assert solarmet("run", "stie.toml").code == 2
    assert [(run.study, run.state) for run in last_runs(bench.lake)] == [("camp", "Failed")]


def test_a_failure_under_the_files_name_is_forgotten_once_the_study_runs(bench, solarmet, study):
    (bench.lake / "runs/camp.json").unlink()
    solarmet("run", study)
    assert "Last run of site: Failed" in solarmet("lake", "status").out
    record_run(bench.lake, "camp", "Completed", [], [str(study)])
    assert [(run.study, run.state) for run in last_runs(bench.lake)] == [("camp", "Completed")]


RELEASED = {"study": "old", "ended_utc": "2026-01-02 03:04", "state": "Partial", "problems": ["Missing: wind"]}


def test_a_note_of_the_first_release_is_read(bench, solarmet, study):
    bench.write("lake/runs/old.json", json.dumps(RELEASED))
    assert "Last run of old: Partial, 2026-01-02 03:04 UTC\n  Missing: wind" in solarmet("lake", "status").out


@pytest.mark.parametrize(
    "content", [b"", b"\0" * 90, b"\xff\xfe{", b'{"study": "ol', b"[]", b"{}", json.dumps(RELEASED | {"problems": 3})]
)
def test_a_damaged_note_is_named_and_hides_no_other(bench, solarmet, study, content):
    bench.write("lake/runs/old.json", content)
    ran = solarmet("lake", "status")
    assert ran.code == 0
    assert "old.json is damaged" in ran.out
    assert "Last run of camp: Completed" in ran.out
    record_run(bench.lake, "old", "Completed", [], ["old"])
    assert "is damaged" not in solarmet("lake", "status").out
