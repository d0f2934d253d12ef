"""The Prefect server that solarmet starts, and the deployments that it makes on a shared one."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import pytest
import requests

from solarmet.flows.server import starting_server
from tests.support.processes import ask_prefect, free_port, program, run_solarmet, running, wait_for

SUN_ONLY = "site = { latitude = 60, longitude = 0 }"


@pytest.mark.parametrize("temporary", [True, False], ids=["for a run", "for a schedule"])
def test_our_server_needs_its_credential_and_allows_only_its_own_origin(bench, copy_prefects_database, temporary):
    home = bench.folder / "server"
    copy_prefects_database(home)
    with (
        patch.dict(os.environ, PREFECT_HOME=str(home)),
        starting_server(home, temporary=temporary, port=free_port()) as server,
    ):
        server.wait_until_ready()
        flows, own_origin = f"{server.api_url}/flows/filter", server.api_url.removesuffix("/api")
        with server.credential_file() as path:
            assert os.name == "nt" or stat.S_IMODE(path.stat().st_mode) == 0o600
            user, password = path.read_text(encoding="utf-8").split(":")
        assert not path.exists()

        def status(auth):
            return requests.post(flows, auth=auth, timeout=60).status_code

        def allowed_origin(origin):
            headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
            return requests.options(flows, headers=headers, timeout=60).headers.get("Access-Control-Allow-Origin")

        assert [status(None), status((user, "wrong")), status((user, password))] == [401, 401, 200]
        assert len(password) >= 32
        assert [allowed_origin("http://elsewhere.example"), allowed_origin(own_origin)] == [None, own_origin]

        if temporary:
            ran = run_solarmet(
                "run", bench.write("sun.toml", SUN_ONLY), "--lake", bench.lake, PREFECT_API_URL=server.api_url
            )
            assert (ran.returncode, "Set PREFECT_API_AUTH_STRING" in ran.stderr) == (1, True)


def test_two_lakes_with_the_same_study_name_get_a_deployment_each(bench, prefect):
    study, lakes = bench.write("twin.toml", SUN_ONLY), [bench.folder / "east", bench.folder / "west"]

    def lakes_by_deployment():
        found = ask_prefect(prefect["PREFECT_API_URL"], "deployments", deployments={"name": {"like_": "twin"}})
        return {each["name"]: each["parameters"]["lake"] for each in found}

    def schedule(lake):
        return running(program("solarmet"), "schedule", study, "--lake", lake, **prefect)

    with schedule(lakes[0]), schedule(lakes[1]):
        wait_for(lambda: len(lakes_by_deployment()) == 2, 120)
    assert sorted(lakes_by_deployment().values()) == list(map(str, lakes))
    assert "twin" in lakes_by_deployment()


def test_a_lake_keeps_its_deployments_name_and_only_one_of_many_wins_it(bench, prefect_here):
    from solarmet.flows.deployments import claim_name

    lakes = [bench.folder / f"lake{number}" for number in range(4)]
    with ThreadPoolExecutor(4) as threads:
        names = list(threads.map(lambda lake: claim_name("contested", lake), lakes))
    assert (len(set(names)), names.count("contested")) == (4, 1)
    assert [claim_name("contested", lake) for lake in lakes] == names


def test_a_deployment_of_the_first_release_stays_with_its_lake(bench, prefect, prefect_here):
    from solarmet.flows.deployments import claim_name

    api_url = prefect["PREFECT_API_URL"]
    flow = requests.post(f"{api_url}/flows/", json={"name": "solarmet-run"}, timeout=60).json()
    released = {"name": "old", "flow_id": flow["id"], "parameters": {"lake": str(bench.lake)}}
    requests.post(f"{api_url}/deployments/", json=released, timeout=60).raise_for_status()
    assert claim_name("old", bench.folder / "newcomer").startswith("old-")
    assert claim_name("old", bench.lake) == "old"
