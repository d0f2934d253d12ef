import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

from solarmet.demo.mirror import BAD_QUERY, BULK_PATH, NOT_FOUND, Response
from solarmet.ingest.doctor import check_services, health_checks
from solarmet.sources.gml.service import HEALTH_CHECK_DAY
from tests.support import samples
from tests.support.networks import made_up_hours
from tests.support.processes import closed_port
from tests.support.world import World, barrow_day, geomet_rows

CHECKS = {check.title: check for check in health_checks()}


@pytest.fixture
def world(monkeypatch):
    with World().serving() as serving:
        yield serving.use(monkeypatch)


def test_right_services_pass_with_one_request_each_and_nothing_is_stored(solarmet, bench, world):
    ran = solarmet("doctor")
    assert (ran.code, ran.out.count("as expected"), len(world.requests)) == (0, 6, 6)
    assert "duckdb" in ran.out
    assert not bench.lake.exists()
    assert solarmet("doctor", "--all").out.count("as expected") == 13


def replacing(old, new):
    def spoil(world):
        world.interfere = lambda path, query: Response(world.answer(path, query).body.replace(old, new))

    return spoil


def answering(respond):
    return lambda world: setattr(world, "interfere", lambda path, query: respond(query))


def power_with(change):
    return lambda world: setattr(world, "hours_at", lambda *place: made_up_hours(*place).with_columns(change))


BLANK_JULY = samples.eccc_hourly(dict.fromkeys(samples.hours("2008-07-01", 744)), climate_id="2403500")
SUN = pl.col("ALLSKY_SFC_SW_DWN")


@pytest.mark.parametrize(
    ("title", "spoil", "fault"),
    [
        ("ECCC bulk service", answering(lambda query: BAD_QUERY), "the reply, line 1: this is a web page"),
        ("ECCC bulk service", answering(lambda query: Response(BLANK_JULY)), "it has no values"),
        ("ECCC bulk service", replacing(b"(LST)", b"(UTC)"), "The timestamps are in UTC"),
        ("ECCC bulk service", replacing(b"(km/h)", b"(knots)"), "is not in km/h"),
        ("ECCC bulk service", replacing(b'"100.2"', b'"1002"'), "Many values of pressure_kpa are impossible"),
        ("ECCC bulk service", replacing(b"Cloudy", b"NA"), "no usable value for weather"),
        ("ECCC station inventory", replacing(b",-94.97", b",94.97"), "Only 1 of the 2 stations lie in Canada"),
        (
            "ECCC GeoMet",
            answering(lambda query: Response(geomet_rows("hourly", query, 0))),
            "local time is UTC, but UTC−6",
        ),
        ("ECCC GeoMet, stations", replacing(b"TIMEZONE", b"ZONE"), "no usable value for utc_offset_h"),
        ("NOAA GML", answering(lambda query: NOT_FOUND), "The request failed: HTTP 404"),
        (
            "NOAA GML",
            answering(lambda query: Response(barrow_day(HEALTH_CHECK_DAY, -9))),
            "of the insolation comes at night",
        ),
        ("NOAA USCRN", answering(lambda query: Response(b"", 503)), "The request failed: HTTP 503"),
        ("NASA POWER", power_with(SUN.shift(1, fill_value=0)), "minutes after solar noon"),
        ("NASA POWER", power_with(SUN * 0.0036), "The insolation is 0.2 %"),
        ("NASA POWER", power_with(pl.col("T2M") + 273.15), "impossible values for temp_c"),
        ("NASA POWER", power_with(pl.col("WS10M") * 3.6), "The median of wind_m_s is"),
        ("NASA POWER", power_with(pl.col("PRECTOTCORR") * 24), "The precipitation adds up to 161 mm"),
        ("NASA POWER", power_with(pl.col("PRECTOTCORR") - 99_000), "impossible values for precip_mm"),
        ("NASA POWER", power_with(pl.lit(None).alias("T2MDEW")), "no values for dew_point_c"),
        ("ECCC bulk service, days", replacing(b'"0.4"', b'"-99000"'), "no usable value for precip_mm"),
        ("NASA POWER", lambda world: world.units.update(WS10M="knots"), 'WS10M is in "knots"'),
    ],
)
def test_a_service_that_has_changed_is_caught(world, title, spoil, fault):
    spoil(world)
    (finding,) = check_services([CHECKS[title]], world.mirrors)
    assert fault in " ".join(finding.faults)


def test_a_failure_shows_what_a_maintainer_needs_and_no_password(solarmet, world, monkeypatch):
    monkeypatch.setenv("SOLARMET_GML_URL", f"http://me:secret@127.0.0.1:{closed_port()}/gml")
    world.interfere = lambda path, query: BAD_QUERY if path == BULK_PATH else None
    ran = solarmet("doctor")
    assert (ran.code, ran.out.count("FAIL"), ran.out.count("as expected")) == (1, 2, 4)
    assert "stationID=1776&Year=2008&Month=7" in ran.out
    assert "| <!DOCTYPE html><html>An error was found" in ran.out
    assert "secret" not in ran.out + ran.err


def test_a_station_number_that_no_longer_works_is_only_a_remark(world):
    world.interfere = lambda path, query: BAD_QUERY if "stationID" in query else None
    (finding,) = check_services([CHECKS["ECCC bulk service"]], world.mirrors)
    assert not finding.faults
    assert "Only the second address works" in finding.remarks[0]


def test_a_partly_mirrored_archive_never_contacts_the_agency(world):
    only_bulk = {"SOLARMET_ECCC_URL": world.mirrors["SOLARMET_ECCC_URL"]}
    others = [check for title, check in CHECKS.items() if "GeoMet" in title or "inventory" in title]
    assert [finding.url for finding in check_services(others, only_bulk)] == [None] * 4


def test_offline_checks_only_the_installation(solarmet, bench, world):
    assert solarmet("doctor", "--offline").code == 0
    bench.add(samples.inventory())
    next((bench.lake / "snapshots").glob("*.json")).write_text("{")
    ran = solarmet("doctor", "--offline")
    assert (ran.code, world.requests) == (1, [])
    assert "FAIL  Lake" in ran.out


def test_the_live_suite_tells_a_right_mirror_from_a_wrong_one(world):
    world.interfere = lambda path, query: NOT_FOUND if path.endswith(".dat") else None
    command = [sys.executable, "-m", "pytest", "tests/live", "-q", "-p", "no:cacheprovider", "--allow-hosts=127.0.0.1"]
    environment = os.environ | {"SOLARMET_LIVE": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    ran = subprocess.run(
        [*command, "-p", "pytest_socket"],
        cwd=Path(__file__).parents[2],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert "1 failed, 12 passed" in ran.stdout, ran.stdout + ran.stderr
    assert "test_the_service_answers_as_expected[NOAA GML]" in ran.stdout
