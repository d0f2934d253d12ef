import json
import shlex
from datetime import date, datetime

import pytest

from solarmet.ingest.load import loader
from solarmet.ingest.read.parsing import parse
from solarmet.ingest.repair.rebuild import rebuild
from solarmet.lake.writer import transaction
from solarmet.sources.base import Hints
from solarmet.sources.legacy import plain
from solarmet.sources.text.document import Document
from tests.sources.test_loggers import book
from tests.support.reading import PLACE
from tests.support.samples import eccc_daily, eccc_hourly, gml, hours

AT_CAMP = ("--station", "camp", "--lat", "69.1", "--lon", "-105.1")
TIMED = PLACE | {"utc_offset": -7.0}
ECCC = eccc_daily({date(2008, 7, 1): {"max": "5"}})
TABLE = "time,Temp (°F),Battery\n2021-01-01 00:00,14,12.5\n2021-01-01 00:10,23,12.4\n"


def test_a_dry_run_shows_the_reading_and_writes_nothing(solarmet, bench):
    files = bench.write("mast.csv", TABLE), bench.write("eccc.csv", ECCC), bench.write("bad.csv", "nothing")
    ran = solarmet("import", *files, *AT_CAMP, "--utc-offset", "-7", "--modelled", "--dry-run")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert {
        "Time zone UTC−7, from --utc-offset",
        "Interval 10 minutes; timestamps start their intervals",
        "Temp (°F) temp_c, from °F",
        "Not read: Battery",
        "2021-01-01 07:00:00 2021-01-01 00:00:00 -10.0 -10.0 -5.0",
        "Interval 1 day",
        "temp_max_c °C 1 0 5.0 5.0",
        "2 files can be imported, 1 refused. Nothing was written.",
    } <= set(lines)
    assert "--modelled has no effect" in ran.err
    assert ran.code == 3
    assert not bench.lake.exists()


def test_the_command_that_a_refusal_offers_works(solarmet, bench):
    head = '"TOA5"\n"TIMESTAMP","Baro 1","Asp_temp_L"\n"TS","",""\n"","Smp","Smp"\n'
    path = bench.write("my logger.dat", head + '"2021-01-01 01:00:00",1018,-3\n')
    offered = solarmet("import", path, *AT_CAMP, "--utc-offset", "-7").err.splitlines()[-1]
    assert solarmet(*shlex.split(offered)[1:]).code == 0
    assert bench.row("SELECT pressure_kpa, temp_c FROM hourly") == (101.8, -3)


@pytest.mark.parametrize(
    ("content", "hints", "message"),
    [
        (ECCC, {"latitude": 45.0, "longitude": -75.0}, "--lat and --lon contradict"),
        (ECCC, {"station": "eccc:7025251"}, "it is from eccc:2400001, which --station eccc:7025251 contradicts"),
        (gml({datetime(2001, 6, 1, 0, n): 5 for n in (1, 2)}), {"modelled": True}, "--modelled contradicts"),
    ],
    ids=["position", "station", "measured"],
)
def test_an_option_that_contradicts_the_file_is_an_error(bench, content, hints, message):
    assert message in bench.refusal(content, **hints)
    assert not bench.lake.exists()


def test_an_option_is_idle_only_if_no_file_uses_it(bench):
    hints = TIMED | {
        "stamp": "end",
        "date_order": "dmy",
        "sheet": "A",
        "renames": {"Battery": "ignore", "Tmp": "temp_c"},
    }
    idle = '--stamp, --date-order, --map for "Tmp" and --sheet have no effect on any of them'
    assert bench.add(TABLE, ECCC, **hints).warnings[idle] == "2 files"


def test_every_option_is_kept_for_a_rebuild(bench):
    rows = [["time", "Sun"], [datetime(2021, 6, 1, 12), 0.5], [datetime(2021, 6, 1, 13), 0.6]]
    hints = {"renames": {"Sun": "ghi_w_m2"}, "units": {"Sun": "kW/m2"}, "time_zone": "America/Edmonton"}
    bench.add(book(A=rows[:2], B=rows), **PLACE, **hints, modelled=True, sheet="B")
    for path in bench.lake.rglob("*.parquet"):
        path.unlink()
    rebuild(bench.lake)
    first = "SELECT start_utc, ghi_w_m2, ghi_measured FROM radiation ORDER BY 1 LIMIT 1"
    assert bench.row(first) == (datetime(2021, 6, 1, 18), 500, False)


def test_a_table_that_the_first_release_took_keeps_its_rows_until_it_is_imported_again(bench):
    content = b"time,Wind (km/h),site\n2021-07-01 12:00,36,a\n2021-07-01 13:00,72,b\n"
    hints = TIMED | {"renames": {"Wind (km/h)": "wind_m_s"}}
    with transaction(bench.lake, "import") as opened:
        adding = loader.Loader(opened)
        adding.add(parse(Document("old", content), "old", Hints(**hints), plain.FORMAT))
        adding.finish()
    rebuild(bench.lake)
    assert json.loads(bench.value("SELECT options FROM raw_files")) == hints
    assert bench.rows("SELECT wind_m_s FROM hourly ORDER BY 1") == [(36,), (72,)]
    bench.add(content, **TIMED, renames={"site": "ignore"})
    assert bench.rows("SELECT wind_m_s FROM hourly ORDER BY 1") == [(10,), (20,)]


def test_stations_that_are_written_as_each_ends_lose_nothing_when_one_comes_back(bench, monkeypatch):
    monkeypatch.setattr(loader, "_ROWS_TO_WRITE_ALONE", 1)
    noon, one = hours("2020-01-01 12:00", 2)
    bench.add(
        eccc_hourly({noon: {"temp": "1"}, one: {"temp": "2"}}),
        eccc_hourly({noon: {"temp": "3"}}, climate_id="2400002"),
        eccc_hourly({one: {"temp": "4"}}),
    )
    assert bench.value("SELECT list(temp_c ORDER BY station_id, time_utc) FROM hourly") == [1, 4, 3]


def test_a_long_file_goes_in_piece_by_piece(bench, monkeypatch):
    monkeypatch.setattr(loader, "MOST_ROWS_IN_MEMORY", 2)
    stamps = [f"2020-12-31 {hour}:00" for hour in range(18, 24)] + ["2021-01-01 00:00", "2023-01-01 00:00"]
    bench.add("time,ghi_w_m2\n" + "".join(f"{hour},{n}\n" for n, hour in enumerate(stamps)), **PLACE, utc_offset=0.0)
    assert bench.value("SELECT list(ghi_w_m2 ORDER BY start_utc) FROM radiation") == list(range(8))
