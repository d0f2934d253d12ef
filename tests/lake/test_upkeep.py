import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime

import polars as pl
import pytest

from solarmet import Lake, SolarmetError
from solarmet.ingest.load.loader import Loader, set_utc_offsets
from solarmet.ingest.read.parsing import parse
from solarmet.lake import raw, snapshot, upkeep, writer
from solarmet.lake.reader import Session
from solarmet.lake.registry import DAILY
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from tests.support.processes import run_solarmet
from tests.support.samples import eccc_daily, eccc_hourly, inventory

DAY, NEXT = date(2008, 7, 1), date(2008, 7, 2)


@pytest.fixture
def revised(bench):
    """Three snapshots, in which one day's high goes from 5 to 6 to 7."""
    for high in "567":
        bench.add(eccc_daily({DAY: {"max": high}} | ({NEXT: {"max": "1"}} if high == "7" else {})))
    return bench


def test_diff_shows_the_values_that_changed(solarmet, revised):
    rows = pl.read_csv(solarmet("lake", "diff", 1, "--format", "csv").out.encode(), infer_schema=False).rows()
    assert rows == [
        ("daily", "eccc:2400001", "2008-07-01", "temp_max_c", "revised", "5.0", "7.0"),
        ("daily", "eccc:2400001", "2008-07-02", None, "added", None, "1 row"),
    ]


def test_gc_keeps_what_a_tagged_or_kept_snapshot_needs(solarmet, revised):
    assert solarmet("lake", "tag", "review", 1).code == 0
    assert solarmet("lake", "tag", "review", 2).code == 2
    assert "Would remove 1 snapshot and 2 files" in solarmet("lake", "gc", "--keep", 1, "--dry-run").out
    assert "Removed 1 snapshot and 2 files" in solarmet("lake", "gc", "--keep", 1).out
    assert (
        solarmet("query", "SELECT temp_max_c FROM daily", "--as-of", "review", "--format", "csv").out.split()[1]
        == "5.0"
    )
    assert solarmet("query", "SELECT 1", "--as-of", 2).code == 2
    assert "review" in solarmet("lake", "snapshots").out
    assert solarmet("lake", "verify").code == 0


def test_verify_names_what_is_damaged_and_it_can_be_mended(solarmet, revised):
    content = eccc_daily({DAY: {"max": "6"}})
    raw.path_of(revised.lake, raw.sha256(content)).write_bytes(raw.compress(b"other"))
    table = next(revised.lake.glob("tables/stations/*/*"))
    table.write_bytes(table.read_bytes()[:-1] + b"?")
    ran = solarmet("lake", "verify")
    assert ran.code == 1
    assert table.name in ran.out
    assert f"{raw.sha256(content)}.zst: this raw file no longer matches its checksum (from file0)" in ran.out
    assert solarmet("lake", "rebuild").code == 1

    solarmet("import", revised.write("again.csv", content))
    assert solarmet("lake", "rebuild").code == solarmet("lake", "verify").code == 0
    assert revised.value("SELECT max(temp_max_c) FROM daily") == 7


def test_rebuild_makes_every_table_again_from_the_raw_store(solarmet, revised):
    revised.add(inventory(), eccc_hourly({datetime(2008, 7, 1): {"temp": "1"}}))
    set_utc_offsets(revised.lake, {"eccc:2400001": -5})
    for clock in (0.0, -6.0):
        revised.add(
            "time,ghi_w_m2\n2020-01-01 10:00,1\n2020-01-01 11:00,2\n",
            station="a",
            latitude=50.0,
            longitude=-90.0,
            utc_offset=clock,
        )
    views = ("stations", "hourly", "daily", "radiation", "inventory", "raw_files")
    before = {view: revised.rows(f"FROM {view} ORDER BY ALL") for view in views}
    shutil.rmtree(revised.lake / "tables")
    assert solarmet("lake", "rebuild").code == solarmet("lake", "verify").code == 0
    assert {view: revised.rows(f"FROM {view} ORDER BY ALL") for view in views} == before


def detached(bench, station_id, high):
    opened = writer.Transaction(bench.lake)
    opened.upsert(DAILY, pl.DataFrame({"station_id": station_id, "date": DAY, "temp_max_c": high}))
    return opened.changes


def test_work_on_different_stations_commits_together_but_on_one_it_conflicts(bench):
    first, second, rival = (
        detached(bench, "local:a", 1.0),
        detached(bench, "local:b", 2.0),
        detached(bench, "local:a", 3.0),
    )
    writer.commit(bench.lake, "test", [first, second])
    with pytest.raises(SolarmetError, match="Another process changed local:a"):
        writer.commit(bench.lake, "test", [rival])
    assert bench.rows("SELECT temp_max_c FROM daily ORDER BY 1") == [(1,), (2,)]


def test_a_second_writer_waits_and_then_refuses_clearly(revised, monkeypatch):
    monkeypatch.setattr(writer, "LOCK_WAIT_S", 0.1)
    with writer.FileLock(revised.lake / ".lock"):
        with ThreadPoolExecutor() as other:
            refusal = other.submit(revised.add, eccc_daily({DAY: {"max": "9"}})).exception()
        assert Lake(revised.lake).query("SELECT max(temp_max_c) FROM daily").item() == 7
    assert "Another process has been writing" in str(refusal)


def test_gc_keeps_the_snapshot_of_a_running_query(revised):
    with Session(revised.lake, snapshot.load(revised.lake)) as session:
        revised.add(eccc_daily({DAY: {"max": "8"}}))
        assert "Kept 1 snapshot" in run_solarmet("lake", "gc", "--keep", 1, "--lake", revised.lake).stdout
        assert session.fetch("SELECT max(temp_max_c) FROM daily").item() == 7
    assert upkeep.collect_garbage(revised.lake, keep=1).snapshots == 1
    assert not upkeep.verify(revised.lake).faults


def downloading(bench, content):
    """A run that has stored a file, and not yet committed."""
    run = writer.Transaction(bench.lake)
    loader = Loader(run)
    loader.add(parse(Document("reply", content), "reply", Hints()))
    loader.finish()
    return run


def test_gc_keeps_what_a_run_reads_and_has_not_yet_committed(revised):
    run = downloading(revised, eccc_daily({DAY: {"max": "3"}}, climate_id="2400002"))
    revised.add(eccc_daily({DAY: {"max": "8"}}))
    upkeep.collect_garbage(revised.lake, keep=1)
    assert run.read(DAILY, "eccc:2400001")["temp_max_c"][0] == 7
    writer.commit(revised.lake, "test", [run.changes])
    assert revised.value("SELECT temp_max_c FROM daily WHERE station_id = 'eccc:2400002'") == 3
    assert not upkeep.verify(revised.lake).faults


def test_what_a_killed_run_left_in_tables_goes_after_a_day(revised, monkeypatch):
    downloading(revised, eccc_daily({DAY: {"max": "3"}}, climate_id="2400002"))
    own = revised.write("lake/tables/daily/eccc-2400002/mine.parquet", "mine")
    assert upkeep.collect_garbage(revised.lake, keep=3).files == 0
    monkeypatch.setattr(upkeep, "GRACE_S", -10)
    assert upkeep.collect_garbage(revised.lake, keep=3).files == 2
    assert list(own.parent.iterdir()) == [own]
    assert not upkeep.verify(revised.lake).faults


def test_hours_are_not_committed_with_a_utc_offset_that_has_changed_meanwhile(revised):
    run = downloading(revised, eccc_hourly({datetime(2008, 7, 1): {"temp": "1"}}))
    set_utc_offsets(revised.lake, {"eccc:2400001": -3})
    with pytest.raises(SolarmetError, match="Another process changed eccc:2400001"):
        writer.commit(revised.lake, "test", [run.changes])
