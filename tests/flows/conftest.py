import pytest

from tests.support.processes import answers, free_port, program, running, wait_for


@pytest.fixture(scope="session")
def prefect(tmp_path_factory):
    """The environment that points at a real Prefect server."""
    port = free_port()
    home = {"PREFECT_HOME": str(tmp_path_factory.mktemp("prefect"))}
    address = f"http://127.0.0.1:{port}/api"
    with running(program("prefect"), "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui", **home):
        wait_for(lambda: answers(f"{address}/health"))
        yield home | {"PREFECT_API_URL": address}
