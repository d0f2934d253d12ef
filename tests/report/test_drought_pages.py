"""The drought bulletin and its overview map, checked in a browser on real stations."""

import pytest

from solarmet.analyses import comparison
from solarmet.lake.results import Results
from solarmet.lake.writer import commit
from solarmet.studies.schema import Study
from tests.report.test_browser import read_in_a_browser
from tests.support.browser import CHROMIUM

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


def test_the_bulletin_and_the_overview_fit_their_pages(real, tmp_path):
    real.load("uscrn/stations_2020.tsv", "uscrn/plains", "eccc/daily_golden")
    studies = []
    for station in ("uscrn:04990", "uscrn:03067", "uscrn:94074", "eccc:1173210"):
        section = {"stations": [station], "years": [1995, 2022]}
        studies.append(Study(name=station.replace(":", "-"), soil=section, drought=section | {"balance": "layered"}))
        real.analyse_into_the_lake(**studies[-1].model_dump())
    commit(real.lake, "compare", [comparison.compare(real.lake, "plains", studies)])
    assert read_in_a_browser(Results.load(real.lake, "uscrn-04990"), tmp_path / "station")["figures"] == 6
    assert read_in_a_browser(Results.load(real.lake, "plains"), tmp_path / "overview")["figures"] == 1
