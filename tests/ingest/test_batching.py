import pytest

from solarmet.ingest.read import batching
from solarmet.lake.registry import HOURLY
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from tests.support.bench import Bench
from tests.support.samples import eccc_hourly, hours


def day(number, temp="-5", **options):
    rows = {t: {"temp": temp, "wind": str(t.hour), "weather": "Fog,Snow"} for t in hours(f"2020-01-{number:02}", 24)}
    return eccc_hourly(rows, **options)


def test_similar_files_are_parsed_as_one(monkeypatch):
    monkeypatch.setattr(batching, "parse_alone", lambda *_: pytest.fail("parsed singly"))
    parsed = batching.parse_batch([Document(f"file{n}", day(n)) for n in (1, 2, 3)], Hints())
    assert [file.datasets[0].tables[HOURLY].height for file in parsed] == [24, 24, 24]


@pytest.mark.parametrize(
    "odd_one",
    [
        day(2, temp="-7"),
        day(3, temp="warm"),
        day(3, temp="999"),
        day(3, climate_id="2400002", name="ELSEWHERE"),
        day(3, latitude="74.73"),
        day(3, preamble=True),
        day(3)[:-40],
        day(3) + b"\r\n\r\n",
        day(3).splitlines(keepends=True)[0],
    ],
    ids=["overlap", "word", "impossible", "station", "moved", "layout", "cut", "blank lines", "no rows"],
)
def test_a_batch_gives_what_its_files_give_one_by_one(tmp_path, monkeypatch, odd_one):
    def imported(name):
        bench = Bench(tmp_path / name)
        outcome = bench.attempt(day(1), day(2), odd_one, day(4))
        return (
            [message.replace(str(bench.folder), "") for message in outcome.refused],
            [bench.rows(f"SELECT * FROM {view} ORDER BY ALL") for view in ("hourly", "stations")],
            sorted(path.name for path in (bench.lake / "raw").rglob("*.zst")),
        )

    together = imported("together")
    monkeypatch.setattr(batching, "BATCH_BYTES", 0)
    assert together == imported("singly")
    assert len(together[2]) == 4 - len(together[0])
