"""Every check comes before any write, a dry run gives the same verdicts, and `rebuild` repeats none of them."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from solarmet import sources
from solarmet.ingest.importing import check_paths, import_paths
from solarmet.ingest.read import unpack
from solarmet.ingest.repair.rebuild import rebuild
from solarmet.lake import raw, upkeep
from solarmet.sources.archive import Need
from solarmet.sources.base import Hints
from tests.support import samples
from tests.support.tools import epw

TYPICAL = ((2001, 1, 31), (1998, 2, 1))


def day(number, **place):
    return samples.eccc_hourly({datetime(2020, 1, number): {"temp": "-5"}}, **place)


def test_two_refused_files_that_are_parsed_together_leave_nothing(bench):
    assert len(bench.attempt(day(1), day(2), latitude=45.0, longitude=-75.0).refused) == 2
    assert not bench.lake.exists()

    bench.add(day(1))
    before = bench.contents()
    assert len(bench.attempt(day(2, latitude="50"), day(3, latitude="50")).refused) == 2
    assert bench.contents() == before


@pytest.mark.parametrize(
    ("contents", "refusals"),
    [
        ((day(1), day(2, latitude="50"), day(3), "nothing"), 2),
        ((epw(TYPICAL, temp=-20), epw(TYPICAL, temp=-12), epw([(2020, 1, 1)])), 2),
        ((day(1), day(1).splitlines(keepends=True)[0]), 1),
    ],
    ids=["another place", "another typical year", "no rows"],
)
def test_a_dry_run_gives_the_verdicts_of_the_import_also_between_its_own_files(bench, contents, refusals):
    paths, shown = [bench.write(f"file{n}", content) for n, content in enumerate(contents)], []
    dry = check_paths(bench.lake, paths, Hints(), shown.append)
    assert not bench.lake.exists()
    real = import_paths(bench.lake, paths)
    assert (dry.refused, dry.warnings, len(shown)) == (real.refused, real.warnings, real.new_files)
    assert len(real.refused) == refusals
    assert len(raw.digests(bench.lake)) == real.new_files


def object_to_every_file(monkeypatch):
    """As a later release with a stricter rule would."""

    def stricter(source):
        def parse(document, hints):
            return [replace(each, objections=("It breaks the new rule.",)) for each in source.parse(document, hints)]

        return replace(source, parse=parse)

    monkeypatch.setattr(sources, "FORMATS", tuple(map(stricter, sources.FORMATS)))


def test_a_new_rule_refuses_imports_and_downloads_but_costs_a_lake_nothing(bench, agencies, download, monkeypatch):
    bench.add(day(1), day(2))
    object_to_every_file(monkeypatch)
    assert bench.attempt(day(3), day(4)).refused == ["It breaks the new rule."] * 2
    assert "It breaks the new rule." in download(Need("eccc:2400001", "daily", 2001, 2001)).failures[0]

    for path in [*bench.lake.rglob("*.parquet")]:
        path.unlink()
    rebuild(bench.lake)
    assert bench.value("SELECT count(*) FROM hourly") == 2


def test_a_file_that_is_now_refused_still_restores_its_lost_raw_copy(bench, monkeypatch):
    bench.add(day(1))
    raw.path_of(bench.lake, raw.sha256(day(1))).unlink()
    object_to_every_file(monkeypatch)
    assert len(bench.attempt(day(1), day(2)).refused) == 2
    assert not upkeep.verify(bench.lake).faults
    assert len(raw.digests(bench.lake)) == 1


@pytest.mark.parametrize(("latitude", "days"), [("74.72", 2), ("50", 1)])
def test_an_import_that_another_overtakes_is_checked_and_loaded_again(bench, monkeypatch, latitude, days):
    def high(number, **place):
        return samples.eccc_daily({date(2020, 1, number): {"max": "1"}}, **place)

    rivals, documents = [bench.write("rival", high(1))], unpack.documents

    def overtaken(path):
        if rivals:
            import_paths(bench.lake, [rivals.pop()])
        return documents(path)

    monkeypatch.setattr(unpack, "documents", overtaken)
    assert len(bench.attempt(high(2, latitude=latitude)).refused) == 2 - days
    assert bench.value("SELECT count(*) FROM daily") == days
    assert not upkeep.verify(bench.lake).faults
