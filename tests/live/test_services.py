"""The agencies' own services against what solarmet assumes: `SOLARMET_LIVE=1 pytest tests/live`."""

import os

import pytest

from solarmet.ingest.doctor.checkup import check_services
from solarmet.ingest.doctor.contracts import FURTHER, SMALL
from solarmet.ingest.fetch.downloading import mirrors_from_environment

pytestmark = pytest.mark.skipif(
    os.environ.get("SOLARMET_LIVE") != "1", reason="it needs SOLARMET_LIVE=1, and a network"
)


@pytest.fixture(scope="module")
def findings():
    """Together, so that they keep each host's pace."""
    return {each.contract.title: each for each in check_services(SMALL + FURTHER, mirrors_from_environment())}


@pytest.mark.parametrize("title", [contract.title for contract in SMALL + FURTHER])
def test_the_service_answers_as_assumed(findings, title):
    finding = findings[title]
    if finding.url is None:
        pytest.skip("the bulk service is mirrored, and this one is not")
    assert not finding.faults, f"{finding.url} began {(finding.body or b'')[:600]!r}"
