"""The health checks, against the agencies' own services: `SOLARMET_LIVE=1 pytest tests/live`."""

import os

import pytest

from solarmet.ingest.doctor import check_services, health_checks
from solarmet.ingest.fetch.downloading import mirrors_from_environment

pytestmark = pytest.mark.skipif(
    os.environ.get("SOLARMET_LIVE") != "1", reason="it needs SOLARMET_LIVE=1, and a network"
)


@pytest.fixture(scope="module")
def findings():
    """Run all the checks together, so that they share each host's rate limit."""
    return {each.check.title: each for each in check_services(health_checks(), mirrors_from_environment())}


@pytest.mark.parametrize("title", [check.title for check in health_checks()])
def test_the_service_answers_as_expected(findings, title):
    finding = findings[title]
    if finding.url is None:
        pytest.skip("the bulk service is mirrored, and this one is not")
    assert not finding.faults, f"{finding.url} began {finding.body[:600]!r}"
