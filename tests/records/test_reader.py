import pytest

from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.records import Reader, Selection, reader
from solarmet.studies.schema import Stations
from tests.support.samples import eccc_hourly, hours


@pytest.mark.parametrize(("most_rows_kept", "is_kept"), [(24, True), (23, False)])
def test_analyses_share_an_answer_unless_it_is_too_long_to_keep(bench, monkeypatch, most_rows_kept, is_kept):
    monkeypatch.setattr(reader, "MOST_ROWS_KEPT", most_rows_kept)
    bench.add(eccc_hourly({hour: {"temp": "1"} for hour in hours("2020-01-01", 24)}))
    selection = Selection.of("hourly", Stations(stations=["eccc:2400001"]))
    with Session(bench.lake, snapshot.load(bench.lake)) as session:
        lake = Reader(session, reader.read_stations(session, ["eccc:2400001"]))
        first, second = (each.rows("station_hours", selection) for each in (lake, lake.for_another_analysis()))
    assert first.equals(second)
    assert (first is second) == is_kept
