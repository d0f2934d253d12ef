import gzip
import json
import re

import polars as pl
import pytest

from solarmet.demo.mirror import GML_PATH
from tests.support.agencies import Agencies
from tests.support.processes import ask_prefect, closed_port, run_solarmet, wait_for

REAL_STUDY = """
name = "real-files"
site = { latitude = 49.2, longitude = -103.0 }
monthly = { stations = ["eccc:4012400"], years = [1963, 2008] }
hourly = { stations = ["eccc:1108395"], years = [2017, 2019], season = ["07-01", "09-30"] }
insolation = { stations = ["gml:spo"], years = [2020, 2021] }
power = { load_ah_per_day = 100 }
"""


def test_with_no_network_the_sun_is_published_and_the_run_shows_on_the_server(bench, solarmet, prefect, prefect_here):
    ran = solarmet("run", "gascoyne-inlet")
    assert ran.code == 3, ran.err
    assert "cannot be reached" in ran.err
    assert "no solar radiation data or cloud observations from gml:brw" in ran.err
    assert "173 days a year" in (bench.lake / "reports/gascoyne-inlet/index.html").read_text(encoding="utf-8")

    def ask(route, **filters):
        return ask_prefect(prefect["PREFECT_API_URL"], route, **filters)

    states = {run["name"]: run["state_name"] for run in ask("flow_runs") if "gascoyne" in run["name"]}
    assert states == {
        "ingest gascoyne-inlet": "Failed",
        "analyse gascoyne-inlet": "Failed",
        "publish gascoyne-inlet": "Completed",
        "gascoyne-inlet": "Partial",
    }
    artifacts = {each["key"]: each["data"] for each in ask("artifacts", artifacts={"key": {"like_": "gascoyne"}})}
    assert "173 days a year" in artifacts["solarmet-gascoyne-inlet"]
    (power_days,) = json.loads(artifacts["solarmet-gascoyne-inlet-power-days"])
    assert tuple(power_days.values()) == bench.row("SELECT * EXCLUDE study FROM results.power_days")

    def log_of(task_name):
        (task, *_) = wait_for(lambda: ask("task_runs", task_runs={"name": {"any_": [task_name]}}), 30)
        return "\n".join(line["message"] for line in ask("logs", logs={"task_run_id": {"any_": [task["id"]]}}))

    assert re.search("gml:brw radiation: .* cannot be reached", log_of("download gml:brw"))
    assert re.search(r"Analysed gascoyne-inlet into \d+ tables: .*sun_daily", log_of("analyse gascoyne-inlet"))
    assert f"Published {bench.lake / 'reports/gascoyne-inlet/index.html'}" in log_of("publish gascoyne-inlet")


def test_a_server_that_is_down_is_named(bench, solarmet):
    ran = run_solarmet(
        "run",
        "gascoyne-inlet",
        "--lake",
        bench.lake,
        PREFECT_API_URL=f"http://127.0.0.1:{closed_port()}/api",
        PREFECT_HOME=str(bench.folder),
    )
    assert ran.returncode == 1
    assert f"127.0.0.1:{closed_port()}/api does not answer" in ran.stderr
    assert "Last run of gascoyne-inlet: Failed" in solarmet("lake", "status").out


def test_real_files_go_from_a_loopback_archive_to_a_report(bench, data, solarmet, prefect_here, monkeypatch):
    agencies = Agencies()
    agencies.numbers = {"2896": "4012400", "51442": "1108395"}
    agencies.files["/inventory.csv"] = next((data / "eccc/inventory").iterdir()).read_bytes()
    agencies.bulk["4012400", 3] = next((data / "eccc/monthly_estevan").iterdir()).read_bytes()
    for path in (data / "eccc/hourly_vancouver").iterdir():
        month, year = map(int, path.name.split("_")[5].split("-"))
        agencies.bulk["1108395", 1, year, month] = path.read_bytes()
    for path in sorted((data / "gml/spo_2021").iterdir())[:31]:
        agencies.files[f"{GML_PATH}/radiation/baseline/spo/2021/{path.stem}"] = gzip.decompress(path.read_bytes())

    with agencies.serving():
        study = bench.write("study.toml", REAL_STUDY)
        agencies.use(monkeypatch)
        ran = solarmet("run", study, "--out", bench.folder / "out")
    assert ran.code == 0, ran.err
    assert "the service has nothing for 2020" in ran.err
    # Two lists; the months; the hours; the probes of 2020, and the days of 2021.
    assert len(agencies.requests) == 2 + 1 + 9 + 13 + 365
    tables = bench.folder / "out/tables"
    assert pl.read_csv(tables / "monthly_summary.csv").filter(variable="temp_mean_c")["p95"][0] == 20.145
    assert pl.read_csv(tables / "weather_frequency.csv").filter(type="rain")["percent"][0] == pytest.approx(
        6.16, abs=0.005
    )
    assert bench.value("SELECT count(ghi_w_m2) FROM radiation") == 44_030
