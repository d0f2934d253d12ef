"""Analyses run side by side, and nothing but the time shows it."""

import threading
from collections import Counter

import pytest

from solarmet import InputError
from solarmet.analyses.analysis import Analysis, Note
from solarmet.analyses.provenance import NOTES
from solarmet.analyses.running import run_all
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.records import Selection, radiation
from solarmet.studies.schema import Study
from tests.support import years

SELECTION = Selection("any", ("local:x",))


@pytest.fixture
def session(bench):
    years.add(bench, "x", years.weather("2001-07-01", "2001-07-03"))
    with Session(bench.lake, snapshot.load(bench.lake)) as session:
        yield session


def analysis(name, work, *needs):
    def run(settings, lake, earlier):
        yield Note(str(work(lake, earlier)))

    return Analysis(name, lambda study: study, run, (), needs=needs)


def notes_of(session, *analyses):
    study = Study(name="test", hourly={"stations": SELECTION.stations})
    return run_all(analyses, study, session)["notes"].select("section", "text").rows()


def test_each_waits_only_for_what_it_needs_and_the_rows_keep_their_order(session):
    last_has_run = threading.Event()
    slow = analysis("slow", lambda lake, earlier: last_has_run.wait(60))
    needy = analysis("needy", lambda lake, earlier: earlier.rows(NOTES)["section"].item(), slow)
    last = analysis("last", lambda lake, earlier: last_has_run.set())
    assert notes_of(session, slow, needy, last) == [("slow", "True"), ("needy", "slow"), ("last", "None")]


def test_of_two_errors_the_first_analysis_has_its_say_though_it_fails_later(session):
    second_has_failed = threading.Event()

    def first(lake, earlier):
        second_has_failed.wait(60)
        raise InputError("first")

    def second(lake, earlier):
        second_has_failed.set()
        raise InputError("second")

    with pytest.raises(InputError, match="first"):
        notes_of(session, analysis("a", first), analysis("b", second))


def test_a_query_that_two_ask_for_at_once_runs_once(session, monkeypatch):
    together, fetched, fetch = threading.Barrier(2), Counter(), session.fetch
    monkeypatch.setattr(session, "fetch", lambda sql, *rest: fetched.update([sql]) or fetch(sql, *rest))

    def count_hours(lake, earlier):
        together.wait(60)
        return lake.rows("station_hours", SELECTION).height

    assert notes_of(session, analysis("a", count_hours), analysis("b", count_hours)) == [("a", "48"), ("b", "48")]
    assert set(fetched.values()) == {1}


@pytest.mark.parametrize(
    ("name", "none"), [("radiation_hours", radiation.NO_HOURS), ("radiation_days", radiation.NO_DAYS)]
)
def test_a_station_without_radiation_has_the_columns_of_one_with_it(session, name, none):
    def same_columns(lake, earlier):
        return dict(lake.radiation_rows(name, SELECTION).schema) == dict(none.schema)

    assert notes_of(session, analysis("a", same_columns)) == [("a", "True")]
