"""A real SIGKILL, or a failed write, at any step leaves the last snapshot and the last report whole."""

import json
import os
import random
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from solarmet.ingest.importing import import_paths
from solarmet.lake import journal, upkeep
from solarmet.report.folder import write_folder
from tests.support.reports import report
from tests.support.samples import eccc_daily

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")

# Polars cannot be forked once its threads run, so this loads the modules, and then forks for each trial.
# A trial counts the steps that change the disk, and is killed as it reaches the one that it was given.
KILLER = """
import json, os, signal, sys
from pathlib import Path
import solarmet.ingest.importing, solarmet.report.folder
from tests.support.reports import report

def trial(lake, files, fatal_step):
    steps = iter(range(10**6))
    def count(event, arguments):
        writing = event == "open" and isinstance(arguments[1], str) and "w" in arguments[1]
        if (writing or event in ("os.rename", "os.mkdir", "os.remove", "shutil.rmtree")) and next(steps) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(count)
    solarmet.ingest.importing.import_paths(Path(lake), [Path(files)])
    solarmet.report.folder.write_folder(Path(lake, "reports/r"), report({f"part{n}": b"new" for n in range(3)}))

codes = []
for arguments in json.loads(sys.argv[1]):
    if not (child := os.fork()):
        trial(*arguments)
        os._exit(0)
    codes.append(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
print(json.dumps(codes))
"""
OLD, NEW = [(1.0,)], [(2.0,), (2.0,), (2.0,)]


@pytest.fixture
def before(bench):
    bench.add(eccc_daily({date(2008, 7, 1): {"max": "1"}}))
    for number in (1, 2, 3):
        bench.write(f"new/{number}.csv", eccc_daily({date(2008, 7, 1): {"max": "2"}}, climate_id=f"240000{number}"))
    write_folder(bench.lake / "reports/r", report({f"part{n}": b"old" for n in range(3)}))
    return bench


def test_a_kill_at_many_points(before, solarmet):
    steps = [*random.Random(0).sample(range(60), 12), 10**5]
    lakes = [shutil.copytree(before.lake, before.folder / f"lake{step}") for step in steps]
    trials = json.dumps(
        [(str(lake), str(before.folder / "new"), step) for lake, step in zip(lakes, steps, strict=True)]
    )
    codes = json.loads(
        subprocess.run(
            [sys.executable, "-c", KILLER, trials],
            cwd=Path(__file__).parents[2],
            capture_output=True,
            check=True,
            timeout=240,
        ).stdout
    )
    assert codes.count(-9) >= 9
    assert codes[-1] == 0

    states = set()
    for before.lake in lakes:
        highs = before.rows("SELECT temp_max_c FROM daily")
        (version,) = {(before.lake / f"reports/r/part{n}").read_text() for n in range(3)}
        assert highs in (OLD, NEW)
        assert not upkeep.verify(before.lake).faults
        states.add((len(highs), version))
        assert solarmet("import", before.folder / "new").code == 0
        assert before.rows("SELECT temp_max_c FROM daily") == NEW
        assert sum(len(journal.read(before.lake, number).files) for number in journal.numbers(before.lake)) == 4
    assert states == {(1, "old"), (3, "old"), (3, "new")}


@pytest.mark.parametrize(("last_written", "highs"), [(".pending", OLD), (".jsonl", NEW)])
def test_a_publication_that_is_cut_off_is_not_taken_for_a_loss(before, monkeypatch, last_written, highs):
    replace = Path.replace

    def cut_off(source, target):
        replace(source, target)
        if target.suffix == last_written:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", cut_off)
        with pytest.raises(KeyboardInterrupt):
            import_paths(before.lake, [before.folder / "new"])
    assert before.rows("SELECT temp_max_c FROM daily") == OLD
    assert not upkeep.verify(before.lake).faults
    upkeep.collect_garbage(before.lake, keep=1)
    assert before.rows("SELECT temp_max_c FROM daily") == highs
    verified = upkeep.verify(before.lake)
    assert not verified.faults + verified.notes


def test_a_write_that_fails_as_on_a_full_disk(before, solarmet):
    script = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); import solarmet.__main__"
    ran = subprocess.run(
        [sys.executable, "-c", script, "import", "new", "--lake", "lake"],
        cwd=before.folder,
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 1
    assert "Error:" in ran.stderr
    assert "Traceback" not in ran.stderr
    assert before.rows("SELECT temp_max_c FROM daily") == OLD
    assert solarmet("import", before.folder / "new").code == 0
    assert before.rows("SELECT temp_max_c FROM daily") == NEW


def test_a_reader_never_sees_half_a_snapshot(before):
    script = """
from datetime import date
from pathlib import Path
import polars as pl
from solarmet.lake.registry import DAILY
from solarmet.lake.writer import transaction
for high in range(40):
    with transaction(Path("lake"), "test") as opened:
        for station_id in ("eccc:2400001", "local:b"):
            rows = {"station_id": station_id, "date": date(2008, 7, 1), "temp_max_c": float(high)}
            opened.upsert(DAILY, pl.DataFrame(rows))
"""
    seen = set()
    with subprocess.Popen([sys.executable, "-c", script], cwd=before.folder) as writing:
        while writing.poll() is None:
            seen.add(before.value("SELECT DISTINCT temp_max_c FROM daily"))
    assert writing.returncode == 0
    assert len(seen) > 1
