import os
import re
from datetime import UTC, date, datetime

import polars as pl
import pytest

from solarmet import analyses
from solarmet.demo.mirror import BULK_PATH, Response
from solarmet.ingest.fetch.downloading import Downloader
from solarmet.studies import load_study
from tests.support.bench import analyse
from tests.support.networks import made_up_hours
from tests.support.samples import inventory
from tests.support.world import World

LONG, SHORT = {"hourly": (1953, 2014), "daily": (1947, 2014)}, {"hourly": (2014, 2025), "daily": (2014, 2025)}
STATIONS = (
    ("2400001", "1", LONG | {"name": "CAPE ÉTÉ"}),
    ("2400002", "2", SHORT | {"type": "Aviation-Staffed"}),
    ("2400003", "3", {"name": "BRIEF CAMP", "longitude": "-91.4", "hourly": (1980, 1981), "daily": (1980, 1981)}),
)
GASCOYNE, SVALBARD = ("--lat", 74.66, "--lon", -91.3), ("--lat", 78.22, "--lon", 15.65)
THIS_YEAR = datetime.now(UTC).year


@pytest.fixture
def world(monkeypatch):
    with World(*STATIONS).serving() as serving:
        yield serving.use(monkeypatch)


@pytest.fixture
def no_run(monkeypatch, bench):
    """For what `site` does before it runs the study."""
    monkeypatch.chdir(bench.folder)
    for name in ("run", "run_quickly"):
        monkeypatch.setattr(f"solarmet.cli.studies.{name}", lambda *arguments, **options: None)


def test_each_list_is_downloaded_once_and_all_are_searched(solarmet, world):
    assert "1953–2014" in solarmet("stations", "cape", "ete").out
    near = pl.read_csv(solarmet("stations", *GASCOYNE, "--within", 200, "--format", "csv").out.encode())
    assert near["station_id"].to_list() == ["eccc:2400003", "eccc:2400002", "eccc:2400001"]
    assert re.findall(r"\w+:\w+", solarmet("stations", "barrow").out) == ["gml:brw", "uscrn:27516"]
    assert len(world.requests) == 3


def test_without_an_inventory_the_way_to_get_one_is_given(solarmet):
    ran = solarmet("stations", "resolute", "--offline")
    assert ran.code == 2
    assert "Inventory%20EN.csv and import it" in ran.err


def test_init_prefers_a_long_record_to_a_near_one_and_chains_its_successor(solarmet, bench, world):
    arguments = ("init", *GASCOYNE, "--out", bench.folder / "site.toml")
    assert "108 km away" in solarmet(*arguments).err
    study = load_study(str(bench.folder / "site.toml"))
    assert study.monthly.stations == study.hourly.stations == ("eccc:2400001", "eccc:2400002")
    assert (study.offgrid.stations[2:], study.eccc_route) == (("power:74.66N91.30W",), "geomet")
    assert "exists already" in solarmet(*arguments).err


@pytest.mark.parametrize(
    ("down", "first", "warning"),
    [("inventory", "eccc:2400001", False), ("geomet", "eccc:2400001", True), ("/", "power:74.66N91.30W", True)],
)
def test_init_does_what_it_can_when_a_list_is_down(solarmet, bench, world, down, first, warning):
    world.interfere = lambda path, query: Response(b"", 403) if down in path else None
    ran = solarmet("init", *GASCOYNE, "--out", bench.folder)
    assert (ran.code, "HTTP 403" in ran.err) == (0, warning)
    assert load_study(str(bench.folder / "my-site.toml")).hourly.stations[0] == first


def test_far_from_canada_its_lists_are_not_requested(solarmet, bench, world):
    solarmet("init", *SVALBARD, "--out", bench.folder)
    assert [path for path, _ in world.requests] == ["/uscrn/stations.tsv"]


def test_site_replaces_its_own_study_file_but_not_an_edited_one(solarmet, bench, no_run):
    path = bench.folder / "78.22N15.65E.toml"
    solarmet("site", *SVALBARD, "--quick")
    assert solarmet("site", *SVALBARD, "--quick", "--load-w", 12.5).code == 0
    assert load_study(str(path)).offgrid.load_w == 12.5
    edited = path.read_text(encoding="utf-8").replace("volts = 12", "volts = 24")
    path.write_text(edited, encoding="utf-8")
    ran = solarmet("site", *SVALBARD, "--quick")
    assert (ran.code, path.read_text(encoding="utf-8")) == (2, edited)
    assert "solarmet run 78.22N15.65E.toml" in ran.err


@pytest.mark.parametrize("option", [("--load-w", 0), ("--load-w", "nan"), ("--name", "../up")])
def test_site_refuses_bad_input_before_it_writes(solarmet, bench, no_run, option):
    assert solarmet("site", *SVALBARD, "--quick", *option).code == 2
    assert not list(bench.folder.iterdir())


def test_site_says_beforehand_what_it_will_download(solarmet, world, no_run):
    quick = solarmet("site", *GASCOYNE, "--quick").err
    requests = int(re.search(r"MB in (\d+) requests, which takes about \1 seconds", quick)[1])
    assert (requests <= 40, world.requests) == (True, [])
    assert re.search(r"takes about \d minutes", solarmet("site", *GASCOYNE).err)


def recent_years(latitude, longitude, first, last):
    """A few whole winters are quicker to size than 25."""
    return made_up_hours(latitude, longitude, first, last if first.year >= THIS_YEAR - 3 else first)


def assert_the_design_is_printed(bench, ran):
    bank_ah = bench.value("SELECT total FROM results.offgrid_purchase WHERE item = 'battery'")
    assert f"holds {bank_ah:,.0f} Ah" in " ".join(ran.out.split())


def test_a_quick_site_on_the_date_line_is_sized_from_gridded_data_alone(solarmet, bench, world):
    world.hours_at = recent_years
    ran = solarmet("site", "--lat", 71.2, "--lon", -180, "--quick", "--out", bench.folder / "out")
    assert ran.code == 0, ran.err
    assert_the_design_is_printed(bench, ran)
    assert len(world.asked("/power/")) == len(world.requests) <= 40
    assert "Last run of 71.20N180.00E: Completed" in solarmet("lake", "status").out


def test_site_sizes_a_battery_though_eccc_is_down(solarmet, bench, world, prefect_here):
    bench.add(inventory(*STATIONS))
    world.hours_at = recent_years
    world.interfere = lambda path, query: None if path.startswith("/power") else Response(b"", 403)
    out = bench.folder / "out"
    ran = solarmet("site", *GASCOYNE, "--load-w", 3, "--name", "camp", "--out", out)
    assert ran.code == 3, ran.err
    assert "Missing: " in ran.err
    assert "`solarmet doctor` checks each service" in ran.err
    assert_the_design_is_printed(bench, ran)
    assert (out / "index.html").exists()
    assert load_study(str(out / "camp.toml")).offgrid.load_w == 3


def counted_requests(ran):
    return int(re.search(r"([\d,]+) requests", ran.out.splitlines()[-1])[1].replace(",", ""))


def test_a_dry_run_counts_what_the_run_then_asks_for(solarmet, bench, world):
    stations = 'stations = ["eccc:2400001", "power:74.66N91.30W"]\nyears = [2007, 2007]\n'
    path = bench.write("study.toml", f"[monthly]\n{stations}[hourly]\n{stations}[offgrid]\n{stations}load_w = 5")
    bench.add(inventory(*STATIONS))
    before = bench.contents()
    ran = solarmet("run", path, "--dry-run")
    assert (world.requests, bench.contents()) == ([], before)

    downloader = Downloader(bench.lake, world.mirrors)
    needs = analyses.needs_by_station([load_study(str(path))])
    downloader.update_station_lists(needs)
    for need in (need for each in needs.values() for need in each):
        downloader.download(need)
    assert counted_requests(ran) == len(world.requests) == 1 + 1 + 12 + 1
    assert len(world.asked(BULK_PATH)) == 13
    assert counted_requests(solarmet("run", path, "--dry-run")) == 0
    assert counted_requests(solarmet("run", path, "--dry-run", "--refresh")) == 16


def test_a_dry_run_of_the_built_in_study_says_what_waits_for_sample_days(solarmet, bench):
    ran = solarmet("run", "gascoyne-inlet", "--dry-run")
    assert (counted_requests(ran), bench.lake.exists()) == (2 + 1 + 96 + 3653, False)
    assert "3,523 of the requests are made only if a few sample days" in ran.err


@pytest.mark.skipif(not os.environ.get("SOLARMET_FULL_SIZE"), reason="it takes minutes: set SOLARMET_FULL_SIZE=1")
def test_the_built_in_study_at_full_size_on_a_server_without_1995_to_1997(solarmet, bench, world):
    study = load_study("gascoyne-inlet")
    for need in analyses.needs_by_station([study])["gml:brw"]:
        assert not Downloader(bench.lake, world.mirrors).download(need).failures
    assert len(world.requests) == 3 * 13 + (date(2005, 1, 1) - date(1998, 1, 1)).days
    assert re.search(r"gml:brw +39 ", solarmet("run", "gascoyne-inlet", "--dry-run").out)
    (claim,) = analyse(bench.lake, study).rows("claims", id="forand.mean_over_maximum")
    assert claim["verdict"] == "indicative"
    assert "solarmet's is for 1998–2004" in claim["reason"]
