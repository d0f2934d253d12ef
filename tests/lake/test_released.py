"""Each folder in released/ is a tiny synthetic lake as a release wrote it. They are never edited or made again."""

import shutil
from datetime import date, datetime
from pathlib import Path

import pytest

from solarmet import Lake
from solarmet.lake.snapshot import FORMAT_VERSION
from tests.support.samples import eccc_daily

RELEASED = Path(__file__).with_name("released")
CONTENTS = {
    "SELECT station_id, utc_offset_h, synthetic FROM stations": [("eccc:SYN0001", -6, True), ("gml:syn", -9, True)],
    "SELECT temp_max_c, temp_max_flag, rain_flag FROM daily": [(6, None, "T"), (7, "E", None)],
    "SELECT min(time_utc), sum(temp_c), max(wind_m_s), max(weather) FROM hourly": [
        (datetime(2008, 7, 1, 6), 3, 10, "Fog")
    ],
    "SELECT month, temp_min_c FROM monthly WHERE temp_min_c IS NOT NULL": [(date(2008, 6, 1), -8)],
    "SELECT min(start_utc), sum(ghi_w_m2) FROM radiation": [(datetime(2008, 7, 1, 19, 59), 1203)],
    "SELECT name FROM inventory": [("SYNTHETIC BAY",), ("SYNTHETIC CAPE",)],
    "SELECT count(DISTINCT sha256) FROM raw_files": [(6,)],
    "SELECT study, max FROM results.monthly_summary WHERE variable = 'temp_max_c'": [("tiny", 9)],
}


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def released(request, bench):
    shutil.copytree(RELEASED / f"format-{request.param}", bench.lake)
    return bench


def contents(bench):
    return {sql: bench.rows(f"{sql} ORDER BY ALL") for sql in CONTENTS}


def test_it_opens_whole(released, solarmet):
    assert contents(released) == CONTENTS
    assert Lake(released.lake, as_of="before-revision").query("SELECT min(temp_max_c) FROM daily").item() == 5
    assert solarmet("lake", "verify").code == 0


def test_it_can_be_rebuilt_and_added_to(released, solarmet):
    assert solarmet("lake", "rebuild").code == 0
    assert contents(released) == CONTENTS
    released.add(eccc_daily({date(2008, 7, 3): {"max": "8"}}, climate_id="SYN0001", name="SYNTHETIC CAPE"))
    assert released.value("SELECT sum(temp_max_c) FROM daily") == 21
