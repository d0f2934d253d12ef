"""Each kind of file is damaged in turn. `verify` names it, `gc` removes nothing, and `rebuild` loses nothing."""

import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path
from unittest.mock import Mock

import polars as pl
import pytest

from solarmet import Lake
from solarmet.ingest.repair import rebuild
from solarmet.lake import journal, kept, raw, snapshot, upkeep
from tests.support.bench import Bench
from tests.support.history import DAMAGE, LAST, REVISED, assert_holds, download, fill, history
from tests.support.samples import eccc_daily

FIRST_FORMAT = Path(__file__).with_name("released") / "format-1"
NEW = eccc_daily({date(2010, 1, 1): {"max": "0"}}, climate_id="2400005")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return fill(Bench(tmp_path_factory.mktemp("history"))).lake


@pytest.fixture
def lake(original, bench):
    return shutil.copytree(original, bench.lake)


@pytest.fixture
def released(bench):
    return shutil.copytree(FIRST_FORMAT, bench.lake)


def remove(lake, *names):
    for name in names:
        if (lake / name).is_dir():
            shutil.rmtree(lake / name)
        else:
            (lake / name).unlink()


def keep_only_raw(lake):
    remove(lake, *(path.name for path in lake.iterdir() if path.name != "raw"))


def table_file(lake, number, table):
    return lake / next(file.path for file in snapshot.load(lake, number).files if file.table == table)


def assert_found_and_repaired(solarmet, bench, before, name=""):
    verified = solarmet("lake", "verify")
    assert verified.code == 1
    assert name in verified.out
    damaged = bench.contents()
    assert solarmet("lake", "gc", "--keep", 1).code == 1
    assert bench.contents() == damaged
    rebuilt = solarmet("lake", "rebuild")
    assert rebuilt.code == 0, rebuilt.err
    assert not upkeep.verify(bench.lake).faults
    assert_holds(bench.lake, before)


# A table file is given by its snapshot and table.
KINDS = {
    "last page": ("raw/journal/000009.jsonl", DAMAGE),
    "page of a collected snapshot": ("raw/journal/000002.jsonl", ["deleted"]),
    "page of a clock": ("raw/journal/000004.jsonl", ["deleted"]),
    "page of a forget": ("raw/journal/000006.jsonl", ["cut short"]),
    "last manifest": ("snapshots/000009.json", ["deleted", "emptied", "altered"]),
    "tagged manifest": ("snapshots/000003.json", ["deleted"]),
    "manifest of results": ("snapshots/000007.json", ["deleted"]),
    "list": ("raw/kept.json", ["deleted", "emptied", "altered"]),
    "tag": ("tags/review", ["deleted", "emptied", "altered"]),
    "ledger": ((9, "raw_files"), ["emptied"]),
    "answers": ((9, "downloads"), ["deleted"]),
    "old table": ((3, "hourly"), ["altered"]),
    "results": ((7, "results.answer"), ["deleted"]),
}


@pytest.mark.parametrize(("kind", "damage"), [(kind, damage) for kind in KINDS for damage in KINDS[kind][1]])
def test_any_one_file_is_restored(solarmet, bench, lake, kind, damage):
    before = history(lake)
    which = KINDS[kind][0]
    path = lake / which if isinstance(which, str) else table_file(lake, *which)
    DAMAGE[damage](path)
    assert_found_and_repaired(solarmet, bench, before, path.name)
    assert history(lake) == before


@pytest.mark.parametrize("name", ["snapshots/000009.json", "raw/kept.json", "tags/review", "runs/study.json"])
def test_an_empty_file_ends_no_command_in_a_traceback(solarmet, lake, name):
    (lake / name).write_bytes(b"")
    for command in ("lake status", "lake snapshots", "lake diff review", "lake tag other", "lake forget camp"):
        ran = solarmet(*command.split())
        assert ran.code == 0 or "`solarmet lake rebuild`" in ran.err


@pytest.mark.parametrize("damage", ["deleted", "cut short"])
@pytest.mark.parametrize("name", ["catalog.sql", "runs/study.json"])
def test_a_generated_file_stops_no_repair(solarmet, lake, name, damage):
    DAMAGE[damage](lake / name)
    assert solarmet("lake", "verify").code == solarmet("lake", "rebuild").code == 0
    assert (lake / "catalog.sql").read_text().count("CREATE OR REPLACE VIEW results.answer") == 1
    assert not upkeep.verify(lake).notes


@pytest.mark.parametrize("folder", ["raw/journal", "snapshots", "tables", "tags"])
def test_any_one_folder_is_restored(solarmet, bench, lake, folder):
    before = history(lake)
    remove(lake, folder)
    assert_found_and_repaired(solarmet, bench, before)


@pytest.mark.parametrize("journal_lost_before", [False, True])
def test_raw_alone_restores_every_snapshot_and_tag(solarmet, bench, lake, journal_lost_before):
    before = history(lake)
    headings = [snapshot.load(lake, number).heading for number in snapshot.ids(lake)]
    if journal_lost_before:
        remove(lake, "raw/journal")
        rebuild.rebuild(lake)
    keep_only_raw(lake)
    backup = bench.contents()
    for command in (("import", bench.write("new.csv", NEW)), ("query", "FROM daily"), ("lake", "gc")):
        assert "`solarmet lake rebuild`" in solarmet(*command).err
    assert bench.contents() == backup
    assert_found_and_repaired(solarmet, bench, before)
    assert history(lake) == before
    assert [snapshot.load(lake, number).heading for number in snapshot.ids(lake)] == headings


def test_a_lost_manifests_number_is_not_given_again(solarmet, bench, lake):
    remove(lake, "snapshots/000009.json")
    assert solarmet("query", "FROM daily").code == solarmet("import", bench.write("new.csv", NEW)).code == 1
    assert solarmet("lake", "rebuild").code == solarmet("import", bench.folder / "new.csv").code == 0
    assert snapshot.load(lake).id == 10
    assert Lake(lake, as_of="last").query("SELECT max(temp_max_c) FROM daily").item() == 9
    assert bench.value("SELECT high FROM results.answer") == 6


def test_with_both_records_of_a_snapshot_lost_only_salvage_goes_on(solarmet, bench, lake):
    before = history(lake)
    remove(lake, "snapshots/000009.json", "raw/journal/000009.jsonl")
    assert solarmet("import", bench.write("new.csv", NEW)).code == 1
    refused = solarmet("lake", "rebuild")
    assert refused.code == 1
    assert "snapshot 9, tagged last" in refused.err
    assert solarmet("lake", "rebuild", "--salvage").code == solarmet("lake", "gc", "--keep", 2).code == 0
    assert history(lake) == {"tags": {"review": 3}, 3: before[3], 8: before[8], 10: before[8]}
    assert raw.load(lake, raw.sha256(LAST)) == LAST


def test_a_salvage_that_is_cut_off_gives_no_lost_number_to_other_data(lake, monkeypatch):
    remove(lake, "snapshots/000008.json", "snapshots/000009.json", "raw/journal/000008.jsonl")
    with monkeypatch.context() as patch:
        patch.setattr(snapshot, "publish", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            rebuild.rebuild(lake, salvage=True)
    assert upkeep.verify(lake).faults
    rebuild.rebuild(lake)
    assert snapshot.ids(lake) == [3, 6, 7, 10]


def test_a_hole_in_a_backups_journal_is_not_passed_over(solarmet, lake):
    keep_only_raw(lake)
    remove(lake, "raw/journal/000004.jsonl")
    assert "000004.jsonl" in solarmet("lake", "rebuild").err
    assert not snapshot.ids(lake)


@pytest.mark.parametrize("only_raw", [False, True])
def test_a_lost_raw_file_is_restored_by_importing_it(solarmet, bench, lake, only_raw):
    before = history(lake)
    if only_raw:
        keep_only_raw(lake)
    raw.path_of(lake, raw.sha256(LAST)).unlink()
    assert solarmet("lake", "rebuild").code == solarmet("lake", "gc").code == 1
    solarmet("import", bench.write("again.csv", LAST))
    assert solarmet("lake", "rebuild").code == 0
    assert history(lake) == before


def test_a_raw_file_that_is_lost_for_good_can_be_given_up(solarmet, bench, lake):
    before = history(lake)
    raw.path_of(lake, raw.sha256(REVISED)).unlink()
    assert "Lost: http://127.0.0.1/2008" in solarmet("lake", "rebuild", "--salvage").out
    assert_holds(lake, before)
    assert bench.rows("SELECT temp_max_c FROM daily ORDER BY 1") == [(5,), (7,), (9,)]
    assert bench.rows("SELECT request FROM downloads") == [("2009",)]
    salvaged = history(lake)
    assert solarmet("lake", "verify").code == solarmet("lake", "rebuild").code == 0
    assert history(lake) == salvaged


def test_a_lake_that_another_version_wrote_can_be_brought_to_verify(solarmet, bench, lake, monkeypatch):
    """Its table files would not come out byte for byte the same."""
    before = history(lake)
    table_file(lake, 3, "hourly").unlink()
    write = pl.DataFrame.write_parquet
    monkeypatch.setattr("polars.DataFrame.write_parquet", lambda rows, to, **_: write(rows, to, compression="lz4"))
    assert_found_and_repaired(solarmet, bench, before)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("raw/journal/000001.jsonl", "cut short"),
        ("raw/journal/000002.jsonl", "deleted"),
        ("snapshots/000001.json", "deleted"),
        ("snapshots/000002.json", "emptied"),
        ("snapshots/000003.json", "deleted"),
    ],
)
def test_a_lake_of_the_first_format_is_restored_too(solarmet, bench, released, name, damage):
    before = history(released)
    DAMAGE[damage](released / name)
    assert_found_and_repaired(solarmet, bench, before, Path(name).name)
    keep_only_raw(released)
    assert_found_and_repaired(solarmet, bench, before)


def test_the_first_write_to_such_a_lake_puts_its_tags_and_answers_in_raw(solarmet, bench):
    download(bench.lake, "http://127.0.0.1/2008", REVISED)
    answers = bench.rows("FROM downloads")
    as_released = replace(snapshot.load(bench.lake), format=1)
    snapshot.restore(bench.lake, as_released)
    page = journal.path_of(bench.lake, 1)
    page.write_text(page.read_text().splitlines()[1] + "\n")
    remove(bench.lake, "raw/kept.json")
    kept.write_tag(bench.lake, "first", 1)
    assert not upkeep.verify(bench.lake).faults

    bench.add(NEW)
    keep_only_raw(bench.lake)
    assert solarmet("lake", "rebuild").code == 0
    assert bench.rows("FROM downloads") == answers
    assert Lake(bench.lake, as_of="first").query("SELECT temp_max_c FROM daily").item() == 6


def test_a_tag_with_no_second_copy_is_not_guessed(solarmet, released):
    (released / "tags/before-revision").write_bytes(b"")
    assert (
        solarmet("lake", "gc", "--keep", 1).code
        == solarmet("query", "FROM daily", "--as-of", "before-revision").code
        == 1
    )
    assert "lake tag before-revision SNAPSHOT" in solarmet("lake", "rebuild").err
    assert solarmet("lake", "tag", "before-revision", 1).code == solarmet("lake", "verify").code == 0


def test_a_manifest_of_the_first_format_that_names_another_station_is_restored(solarmet, bench, released):
    before = history(released)
    manifest = released / "snapshots/000002.json"
    manifest.write_text(manifest.read_text().replace('"owner": "gml:syn"', '"owner": "gml:sym"', 1))
    assert_found_and_repaired(solarmet, bench, before, manifest.name)
