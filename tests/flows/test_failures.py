"""What an operator sees in Prefect when part of a run fails."""

import pytest

from solarmet.analyses.climate import monthly
from solarmet.demo.mirror import Response
from tests.support.agencies import Agencies
from tests.support.processes import ask_prefect, wait_for
from tests.support.samples import days, eccc_daily

GOOD, REFUSED = "2400051", "2400052"


@pytest.fixture
def agencies(monkeypatch):
    with Agencies().serving() as serving:
        year = {day: {"max": "1", "min": "-9"} for day in days("2001-01-01", 365)}
        serving.bulk[GOOD, 2, 2001] = eccc_daily(year, climate_id=GOOD)
        serving.interfere = lambda path, query: Response(b"", 403) if query.get("climate_id") == REFUSED else None
        yield serving.use(monkeypatch)


@pytest.fixture
def final_state(prefect):
    """The name and message of the state in which the flow run or task run of that name ended."""

    def state_of(kind, name):
        ended = {"name": {"any_": [name]}, "state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        (run,) = wait_for(
            lambda: ask_prefect(prefect["PREFECT_API_URL"], f"{kind}_runs", **{f"{kind}_runs": ended}), 60
        )
        return run["state_name"], run["state"]["message"] or ""

    return state_of


def monthly_study(bench, name, *climate_ids):
    stations = [f"eccc:{each}" for each in climate_ids]
    return bench.write(f"{name}.toml", f"monthly = {{ stations = {stations}, years = [2001, 2001] }}")


def test_a_failed_download_fails_its_task_and_subflow_while_the_run_goes_on(
    bench, solarmet, prefect_here, agencies, final_state
):
    assert solarmet("run", monthly_study(bench, "half", REFUSED, GOOD)).code == 3

    state, message = final_state("task", f"download eccc:{REFUSED}")
    assert (state, f"eccc:{REFUSED}" in message, "403" in message) == ("Failed", True, True)
    assert final_state("task", f"download eccc:{GOOD}")[0] == "Completed"
    states = [final_state("flow", name)[0] for name in ("ingest half", "analyse half", "publish half", "half")]
    assert states == ["Failed", "Completed", "Completed", "Partial"]
    assert bench.value("SELECT max(max) FROM results.monthly_summary WHERE variable = 'temp_max_c'") == 1


def test_a_section_without_data_fails_its_task_even_when_the_results_are_up_to_date(
    bench, solarmet, prefect, prefect_here
):
    study = monthly_study(bench, "no-data", GOOD)
    assert [solarmet("run", study, "--offline").code for _ in range(2)] == [3, 3]

    def failed_tasks():
        failed = {"name": {"any_": ["analyse no-data"]}, "state": {"type": {"any_": ["FAILED"]}}}
        return ask_prefect(prefect["PREFECT_API_URL"], "task_runs", task_runs=failed)

    wait_for(lambda: len(failed_tasks()) == 2, 60)
    assert all("no-data, [monthly]: " in task["state"]["message"] for task in failed_tasks())


def test_a_crash_in_one_study_names_its_section_and_the_other_study_is_published(
    bench, solarmet, prefect_here, agencies, final_state, monkeypatch
):
    def crash(*arguments, **options):
        raise ZeroDivisionError("a bug")

    bench.add(agencies.bulk[GOOD, 2, 2001])
    monkeypatch.setattr(monthly, "computed", crash)
    sun_only = bench.write("sun-only.toml", "site = { latitude = 60, longitude = 0 }")
    with pytest.raises(ZeroDivisionError):
        solarmet("run", monthly_study(bench, "crashing", GOOD), sun_only, "--offline")

    assert final_state("task", "analyse crashing") == (
        "Failed",
        "ZeroDivisionError: a bug (in the [monthly] section of crashing)",
    )
    assert final_state("flow", "crashing and 1 more")[0] == "Failed"
    assert [path.parent.name for path in bench.lake.glob("reports/*/index.html")] == ["sun-only"]
    assert "Last run of crashing and 1 more: Failed" in solarmet("lake", "status").out
