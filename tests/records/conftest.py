import pytest

from tests.support.bench import Bench


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One lake for a module's tests, each of which adds stations of its own."""
    return Bench(tmp_path_factory.mktemp("records"))
