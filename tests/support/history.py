"""A small lake to which everything has happened, and ways to damage it and to compare it with itself."""

from datetime import date, datetime
from functools import cache

import polars as pl

from solarmet.ingest.load.loader import Loader, set_utc_offsets
from solarmet.ingest.read.parsing import parse
from solarmet.ingest.repair.forgetting import forget
from solarmet.lake import kept, snapshot, upkeep
from solarmet.lake.registry import DOWNLOADS
from solarmet.lake.runs import record_run
from solarmet.lake.writer import transaction
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from tests.support.samples import eccc_daily, eccc_hourly, inventory

DAY = date(2008, 7, 1)
CAMP = {"station": "camp", "latitude": 60.0, "longitude": -100.0}
REVISED = eccc_daily({DAY: {"max": "6"}})
LAST = eccc_daily({DAY: {"max": "9"}}, climate_id="2400009")

DAMAGE = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(_cut_short(path.read_bytes())),
    "altered": lambda path: path.write_bytes(_altered(path.read_bytes())),
}


def _cut_short(content):
    """At the end of a line if it has several, which leaves a page of the journal well formed."""
    return content[: content.rfind(b"\n", 0, -1) + 1]


def _altered(content):
    """One digit or byte near the middle, which leaves JSON well formed."""
    middle = (len(content) - 1) // 2
    at = next((at for at in range(middle, len(content)) if content[at] in b"2345"), middle)
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def log(high, day="2020-01-01"):
    return f"time,temp_c\n{day}T10:00Z,{high}\n{day}T11:00Z,{high}\n"


def download(lake, url, content):
    """As a run would store it."""
    with transaction(lake, "download") as opened:
        file = parse(Document(url, content), url, Hints())
        loader = Loader(opened)
        loader.add(file)
        loader.finish()
        answer = {"station_id": "eccc:2400001", "request": url[-4:], "url": url, "status": "stored"}
        opened.upsert(DOWNLOADS, pl.DataFrame(answer | {"sha256": file.sha256, "answered_on": date(2020, 1, 1)}))


def fill(bench):
    """Snapshots 1 to 9, of which `gc` has left 3 (tagged) and 6 to 9."""
    bench.add(inventory(), eccc_daily({DAY: {"max": "5"}}), eccc_hourly({datetime(2008, 7, 1): {"temp": "1"}}))
    bench.add(log(1), **CAMP)
    download(bench.lake, "http://127.0.0.1/2008", REVISED)
    upkeep.tag(bench.lake, "review")
    set_utc_offsets(bench.lake, {"eccc:2400001": -5})
    bench.add(log(2, "2020-01-02"), **CAMP)
    forget(bench.lake, [str(bench.write("first.csv", log(1)))])
    with transaction(bench.lake, "analyse") as opened:
        opened.set_results("study", {"answer": pl.DataFrame({"high": 6})})
    upkeep.collect_garbage(bench.lake, keep=1)
    download(bench.lake, "http://127.0.0.1/2009", eccc_daily({date(2009, 7, 1): {"max": "7"}}))
    bench.add(LAST)
    upkeep.tag(bench.lake, "last")
    record_run(bench.lake, "study", "Completed", [])
    return bench


def history(lake):
    """The tags, and each snapshot's rows, without the results."""
    found = {"tags": kept.tags(lake)}
    for number in snapshot.ids(lake):
        files = [file for file in snapshot.load(lake, number).files if not file.is_result]
        found[number] = {(f.table, f.owner, f.part): _columns((lake / f.path).read_bytes()) for f in files}
    return found


@cache
def _columns(content):
    return pl.read_parquet(content).to_dict(as_series=False)


def assert_holds(lake, before):
    """The lake has all of an earlier history. It may have later snapshots, and columns that are newer."""
    now = history(lake)
    assert now["tags"] == before["tags"]
    for number in before.keys() - {"tags"}:
        assert now[number].keys() == before[number].keys()
        for place, columns in before[number].items():
            assert {name: now[number][place][name] for name in columns} == columns
