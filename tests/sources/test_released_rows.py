"""Every released format, with each of its options, gives the rows that it gave when it was released.

The hashes were recorded with a release's own code, and are never edited. If one changes, `rebuild` would change
somebody's lake. `tests/support/released_rows.py` says how to add a case.
"""

import json

import pytest

from solarmet.sources import FORMATS
from tests.support.released_rows import FOLDER, imported, read_cases, rebuilt

FIXTURES = read_cases("fixtures.tsv")
ONLY_REBUILT = {"plain", "epw"}


@pytest.mark.parametrize("case", FIXTURES, ids=str)
def test_rebuild_gives_the_released_rows(solarmet, tmp_path, case):
    assert rebuilt(solarmet, tmp_path / "lake", FOLDER, case) == case


@pytest.mark.parametrize("case", [case for case in FIXTURES if case.format not in ONLY_REBUILT], ids=str)
def test_import_gives_the_released_rows(solarmet, tmp_path, case):
    assert imported(solarmet, tmp_path / "lake", FOLDER, case) == case


@pytest.mark.parametrize("case", read_cases("real.tsv"), ids=str)
def test_real_files_give_the_released_rows(solarmet, tmp_path, data, case):
    assert imported(solarmet, tmp_path / "lake", data, case) == case


def test_each_option_in_the_fixtures_changes_the_rows():
    """Otherwise a reader could ignore the option and still match its hash."""
    assert len({(case.path, case.format, case.hash) for case in FIXTURES}) == len(FIXTURES)


def test_each_format_in_the_fixtures_still_exists_and_each_option_is_used():
    assert {case.format for case in FIXTURES} <= {each.name for each in FORMATS}
    assert {name for case in FIXTURES for name in json.loads(case.options)} >= {
        "station", "latitude", "longitude", "elevation_m", "utc_offset", "stamp", "date_order", "renames", "units",
        "time_zone", "modelled", "sheet",
    }  # fmt: skip
