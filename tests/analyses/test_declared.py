"""Declared tables: checked as they are written, and the source of every label, comment and headline figure."""

import re
from pathlib import Path

import openpyxl
import polars as pl
import pytest

from solarmet import analyses, versions
from solarmet.analyses import fingerprint, running
from solarmet.analyses.declared import DeclarationError, ResultTable, real, text, whole
from solarmet.analyses.dictionary import result_dictionary
from solarmet.analyses.registry import ANALYSES
from solarmet.analyses.running import run_all
from solarmet.ingest.importing import import_paths
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.report.compose import compose
from solarmet.report.grids import Number, grid
from solarmet.report.spreadsheets import as_workbook
from solarmet.studies.schema import Study
from tests.support import years
from tests.support.bench import Bench, analyse
from tests.support.samples import days, eccc_daily

TABLE = ResultTable("toy", "A toy", ("name",), (text("name", "Name"), whole("n", "Count"), real("x_m", "Length", "m")))
HERE = {"stations": ["local:x"]}
STUDY = Study(
    name="test",
    site={"latitude": 62, "longitude": -120},
    **dict.fromkeys(("monthly", "hourly", "insolation", "net_radiation", "daily_radiation"), HERE),
    power={"extinction_per_km": "fitted"},
    offgrid=HERE | {"load_w": 5, "panel_w": [300], "tilt_deg": [75]},
)


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("declared"))
    years.add(bench, "x", years.weather())
    return bench, analyse(bench.lake, STUDY)


def test_rows_are_put_in_order_typed_and_rounded():
    rows = TABLE.of([{"x_m": 1 / 3, "n": None, "name": "a"}, {"x_m": float("nan"), "n": None, "name": "b"}])
    assert rows.frame.rows() == [("a", None, 0.333333), ("b", None, None)]
    assert rows.frame.dtypes == [pl.String, pl.Int64, pl.Float64]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([{"name": "a", "n": 1}], r"differ in \['x_m'\]"),
        ([{"name": "a", "n": 1, "x_m": 1.0, "y": 2}], r"differ in \['y'\]"),
        ([{"name": "a", "n": 1.5, "x_m": 1.0}], "toy.n is declared as Int64"),
        ([{"name": "a", "n": 1, "x_m": 1.0}] * 2, "share their key"),
    ],
)
def test_rows_that_do_not_fit_are_refused(rows, fault):
    with pytest.raises(DeclarationError, match=fault):
        TABLE.of(rows)


def test_a_wrong_name_in_the_report_is_an_error_and_not_a_dash(analysed):
    _, results = analysed
    assert grid(results, "sun_daily", "", [Number("daylight_h")]).headings == ["Sunrise to sunset (h)"]
    assert results.rows("drought_summary") == []
    for mistake in (
        lambda: grid(results, "sun_daily", "", [Number("daylight")]),
        lambda: results.rows("drought_sumary"),
        lambda: results.value("drought_summary", "severe"),
    ):
        with pytest.raises(KeyError):
            mistake()


def test_the_catalog_and_the_workbook_say_what_each_column_is(analysed):
    bench, results = analysed
    comment = "SELECT comment FROM duckdb_columns() WHERE table_name = 'sun_daily' AND column_name = 'daylight_h'"
    assert bench.value(comment) == "Sunrise to sunset (h)"
    assert """results.sun_daily."daylight_h" IS 'Sunrise""" in (bench.lake / "catalog.sql").read_text(encoding="utf-8")
    content = as_workbook(compose(results), {"sun_daily": results["sun_daily"]}, results.declared)
    columns = openpyxl.load_workbook(bench.write("book.xlsx", content))["Columns"]
    assert ("sun_daily", "daylight_h", "Sunrise to sunset", "h", None) in columns.values


def test_the_manual_lists_every_result_table():
    assert (Path(__file__).parents[2] / "docs/result-tables.md").read_text(encoding="utf-8") == result_dictionary()


def test_every_figure_in_a_headline_is_in_a_table_that_it_cites(analysed):
    _, results = analysed
    answers = compose(results).answers
    assert len(answers) >= 8
    for answer in answers:
        cells = [cell for table in answer.tables for row in results.rows(table) for cell in row.values()]
        dates = [part for cell in cells if hasattr(cell, "year") for part in (cell.day, cell.year)]
        values = [cell for cell in cells if isinstance(cell, int | float)] + dates
        for figure in re.findall(r"−?\d[\d,]*(?:\.\d+)?", answer.headline.replace("95 % interval", "")):
            shown, decimals = float(figure.replace("−", "-").replace(",", "")), len(figure.partition(".")[2])
            assert any(abs(value - shown) < 10**-decimals for value in values), (answer.headline, figure)


def test_the_order_of_the_analyses_changes_no_row(analysed, monkeypatch):
    monkeypatch.setattr(running, "ANALYSES_AT_ONCE", 1)
    bench, results = analysed
    with Session(bench.lake, snapshot.load(bench.lake).observations_of(STUDY.station_ids), threads=1) as session:
        backwards = run_all(ANALYSES[::-1], STUDY, session)
    assert len(backwards) > 45
    for name, rows in backwards.items():
        assert rows.sort(pl.all()).equals(results[name].sort(pl.all())), name


def test_downloads_follow_from_the_declarations():
    study = Study(
        name="x",
        hourly={"stations": ["eccc:1"], "years": [2000, 2001], "season": ["07-01", "08-31"]},
        daily_radiation={"stations": ["eccc:2"], "fit_from": ["uscrn:3"]},
    )
    needs = [(need.station_id, need.kind, need.first_year, len(need.months)) for need in analyses.needs(study)]
    assert needs == [
        ("eccc:1", "hourly", 2000, 2),
        *((station, kind, None, 12) for station in ("eccc:2", "uscrn:3") for kind in ("daily", "radiation")),
    ]


def test_design_values_download_their_own_years_of_borrowed_stations():
    study = Study(
        name="x", monthly={"stations": ["eccc:1"], "years": [2000, 2001]}, design_values={"years": [1961, 1990]}
    )
    assert [(need.kind, need.first_year) for need in analyses.needs(study)] == [("monthly", 2000), ("monthly", 1961)]


def test_the_same_observations_give_the_same_fingerprint_in_any_lake(tmp_path):
    files = [eccc_daily({day: {"max": "1"} for day in days(f"{year}-01-01", 31)}) for year in (2001, 2002)]
    study, digests = Study(name="x", monthly={"stations": ["eccc:2400001"]}), []
    for name, order in (("one", (0, 1)), ("other", (1, 0)), ("less", (0,))):
        bench = Bench(tmp_path / name)
        for n in order:
            import_paths(bench.lake, [bench.write(f"{n}.csv", files[n])])
        digests.append(fingerprint.fingerprint(bench.lake, study, snapshot.load(bench.lake)))
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize("library", ["pvlib", "scipy", "duckdb"])
def test_an_upgrade_of_a_library_makes_the_results_stale(analysed, monkeypatch, library):
    bench, results = analysed

    def is_stale():
        versions.library_versions.cache_clear()
        return fingerprint.fingerprint(bench.lake, STUDY, snapshot.load(bench.lake)) != results.value(
            "basis", "fingerprint"
        )

    installed = versions.version
    with monkeypatch.context() as patch:
        patch.setattr(versions, "version", lambda name: "99" if name == library else installed(name))
        assert is_stale()
    assert not is_stale()
