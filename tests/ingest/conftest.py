from datetime import date

import pytest

from solarmet.ingest.fetch.downloading import Downloader
from solarmet.ingest.fetch.http import Client, RetryPolicy
from tests.support.agencies import Agencies


@pytest.fixture
def agencies():
    with Agencies().serving() as serving:
        yield serving


@pytest.fixture
def retry_policy():
    return RetryPolicy(first_wait_s=0.001)


@pytest.fixture
def download(bench, agencies, retry_policy):
    """One run's download, with no time wasted between retries."""

    def run(need, today=date(2026, 1, 1), **options):
        agencies.requests.clear()
        client = Client(bench.lake, retry_policy)
        downloader = Downloader(bench.lake, agencies.mirrors, client=client, today=today, **options)
        downloader.update_station_lists([need.station_id])
        return downloader.download(need)

    return run
