"""The demo, and then the README's examples in the order in which a reader meets them."""

import gzip
import os
import re
from pathlib import Path

import pytest

from tests.support.agencies import Agencies
from tests.support.examples import parse, run_examples, shell
from tests.support.processes import run_solarmet

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
pytestmark = pytest.mark.skipif(os.name == "nt", reason="the examples are for a POSIX shell")


@pytest.fixture
def reader(bench, monkeypatch):
    """A reader works in an empty folder, with the default lake."""
    monkeypatch.chdir(bench.folder)
    bench.lake = bench.folder / "data_lake"
    return bench


def test_the_demo_shows_the_whole_pipeline_and_the_examples_work_on_its_lake(reader, solarmet, prefect, request):
    # The tests' proxy refuses every connection, and here the user has not exempted loopback from it.
    demo = run_solarmet("demo", no_proxy="", NO_PROXY="", POLARS_MAX_THREADS="2")
    assert demo.returncode == 0, demo.stderr
    assert not re.search("INFO|WARNING|Warning|Traceback", demo.stderr)

    rows = "SELECT count(*) FROM {} JOIN stations USING (station_id) WHERE synthetic"
    total = sum(reader.value(rows.format(table)) for table in ("hourly", "radiation", "monthly_reported"))
    files = reader.value("SELECT count(*) FROM downloads")
    assert f"Downloaded {files} files. Normalised {total:,} rows" in demo.stderr
    assert re.search(r"Computed \d+ result tables", demo.stderr)

    headings = re.findall(r"^[A-Z][\w -]+(?=:|$)", demo.stdout, re.MULTILINE)
    assert headings == ["Climatology", "Calibration", "Model scores", "Off-grid design", "Report", "Try a query"]
    calibration = re.search(r"Calibration(.*)Model scores", demo.stdout, re.DOTALL)[1]
    fitted, low, high, planted = map(float, re.findall(r"0\.\d+", calibration))
    assert (low <= fitted <= high, planted, fitted) == (True, 0.012, pytest.approx(0.012, abs=5e-5))
    assert "eccc:SYN0001" in shell(demo.stdout.splitlines()[-1]).stdout

    synthetic, sand_point = (reader.lake / "reports" / name for name in ("demo-synthetic-arctic", "demo-sand-point"))
    assert f"Report: {synthetic / 'index.html'}" in demo.stdout
    for path in [synthetic / "index.html", synthetic / "report.md", *synthetic.glob("figures/*")]:
        assert "SYNTHETIC DATA" in path.read_text(encoding="utf-8")
    assert "SYNTHETIC" not in (sand_point / "report.md").read_text(encoding="utf-8")
    assert reader.rows("SELECT station_id FROM stations WHERE NOT synthetic") == [("tmy3:703165",)]
    assert reader.rows("SELECT DISTINCT verdict FROM results.claims") == [("not checked",)]

    request.getfixturevalue("prefect_here")  # Only now, so that the demo starts a server of its own.
    run_examples(README.partition("**Drought")[0], solarmet)


def test_the_drought_example_gives_what_it_shows_on_noaas_files(reader, solarmet, data, prefect_here, monkeypatch):
    agencies = Agencies()
    agencies.files["/uscrn/stations.tsv"] = (data / "uscrn/stations_2020.tsv").read_bytes()
    for path in (data / "uscrn/plains/SD_Sioux_Falls_14_NNE").iterdir():
        agencies.files[f"/uscrn/daily01/{path.name.split('-')[1]}/{path.stem}"] = gzip.decompress(path.read_bytes())
    with agencies.serving():
        agencies.use(monkeypatch)
        run_examples(README.partition("**Drought")[2], solarmet)


def test_the_commands_inside_sentences_are_valid():
    commands = re.findall(r"`(solarmet \w+ --[^`]+)`", README)
    assert commands
    for command in commands:
        parse(command)


def test_the_headline_figures_are_those_of_the_validation_page():
    validation = (ROOT / "docs/validation.md").read_text(encoding="utf-8")
    figures = re.findall(r"\d+\.\d+|\d+ of \d+", README.partition("## Accuracy")[2].partition("## Limits")[0])
    assert figures
    assert [figure for figure in figures if figure not in validation] == []
