import polars as pl

from solarmet.studies import load_study
from tests.support.agencies import Agencies
from tests.support.samples import inventory

LONG, SHORT = {"hourly": (1953, 2014), "daily": (1947, 2014)}, {"hourly": (2014, 2025), "daily": (2014, 2025)}
STATIONS = inventory(
    ("2400001", "1", LONG | {"name": "CAPE ÉTÉ"}),
    ("2400002", "2", SHORT),
    ("2400003", "3", {"name": "BRIEF CAMP", "longitude": "-91.4", "hourly": (1980, 1981), "daily": (1980, 1981)}),
)


def test_the_inventory_is_downloaded_once_and_searched(solarmet, monkeypatch):
    with Agencies().serving() as agencies:
        agencies.files["/inventory.csv"] = STATIONS
        monkeypatch.setenv("SOLARMET_ECCC_INVENTORY_URL", agencies.mirrors["SOLARMET_ECCC_INVENTORY_URL"])
        assert "1953–2014" in solarmet("stations", "cape", "ete").out
        near = solarmet("stations", "--lat", 74.66, "--lon", -91.3, "--within", 200, "--format", "csv")
    assert pl.read_csv(near.out.encode())["station_id"].to_list() == ["eccc:2400003", "eccc:2400002", "eccc:2400001"]
    assert len(agencies.requests) == 1


def test_without_an_inventory_the_way_to_get_one_is_given(solarmet):
    ran = solarmet("stations", "resolute", "--offline")
    assert ran.code == 2
    assert "solarmet import" in ran.err


def test_init_prefers_a_long_record_to_a_near_one_and_chains_its_successor(solarmet, bench):
    bench.add(STATIONS)
    arguments = ("init", "--lat", 74.66, "--lon", -91.3, "--out", bench.folder / "site.toml")
    assert "108 km away" in solarmet(*arguments).err
    study = load_study(str(bench.folder / "site.toml"))
    assert study.monthly.stations == study.hourly.stations == study.offgrid.stations == ("eccc:2400001", "eccc:2400002")
    assert "exists already" in solarmet(*arguments).err


def test_init_for_gascoyne_inlet(solarmet, bench, data):
    solarmet("import", data / "eccc/inventory")
    solarmet("init", "--lat", 74.66, "--lon", -91.3, "--out", bench.folder)
    assert load_study(str(bench.folder / "my-site.toml")).hourly.stations[:2] == ("eccc:2403500", "eccc:2403498")
