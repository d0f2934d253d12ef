"""Only what is stale is made again, and what is reused is what would have been made."""

import shutil

import polars as pl
import pytest

import solarmet
from solarmet import analyses, versions
from solarmet.analyses import running
from solarmet.lake import snapshot
from solarmet.lake.cache import Cache
from solarmet.report import style
from solarmet.report.publish import publish
from solarmet.studies.schema import Study
from tests.support import years
from tests.support.bench import Bench
from tests.support.samples import days, eccc_daily

WEATHER = {"stations": ["eccc:2400002", "eccc:2400001"]}
POWER = {"stations": ["local:x"], "load_w": 5, "panel_w": [300], "tilt_deg": [75]}


def january(high, **station):
    return eccc_daily({day: {"max": high, "min": "-9"} for day in days("2001-01-01", 31)}, **station)


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("reuse"))
    years.add(bench, "x", years.weather())
    bench.add(january("1"))
    bench.analyse_into_the_lake(monthly=WEATHER, offgrid=POWER)
    return bench


@pytest.fixture
def bench(bench, analysed):
    shutil.copytree(analysed.lake, bench.lake)
    return bench


@pytest.fixture
def ran(monkeypatch):
    sections, run = [], running._run

    def noted(analysis, *rest):
        sections.append(analysis.section)
        return run(analysis, *rest)

    monkeypatch.setattr(running, "_run", noted)
    return sections


def test_a_new_load_sizes_again_and_gives_the_tables_of_a_fresh_start(bench, ran):
    settings = {"monthly": WEATHER, "offgrid": POWER | {"load_w": 2}}
    reused = bench.analyse_into_the_lake(**settings)
    assert ran == ["offgrid", "claims"]
    fresh = analyses.compute(bench.lake, Study(name="test", **settings), snapshot.load(bench.lake))
    assert fresh.tables.keys() == reused.tables.keys()
    assert [name for name in fresh.tables if not fresh[name].equals(reused[name])] == []


@pytest.mark.parametrize("climate_id", ["2400001", "2400002"], ids=["revised", "absent until now"])
def test_new_data_are_analysed_again_with_all_that_needs_them(bench, ran, climate_id):
    bench.add(january("7", climate_id=climate_id))
    results = bench.analyse_into_the_lake(monthly=WEATHER, offgrid=POWER)
    assert ran == ["monthly", "design_values", "claims"]
    assert results.value("records", "value", variable="temp_max_c") == 7


def test_a_site_that_moves_changes_every_distance(bench):
    for latitude in (60, 61):
        site = {"latitude": latitude, "longitude": -120}
        results = bench.analyse_into_the_lake(monthly={"stations": ["local:x"]}, site=site)
        assert results.value("sources", "distance_km") == pytest.approx(111.2 * (62 - latitude), abs=0.2)


def test_the_cache_gives_nothing_that_is_stale_or_damaged(tmp_path, monkeypatch):
    cache = Cache(tmp_path)
    cache.put("x", b"key", b"120 Ah")
    assert (cache.get("x", b"key"), cache.get("x", b"other"), cache.get("y", b"key")) == (b"120 Ah", None, None)
    for name in ("code_digest", "library_versions"):
        with monkeypatch.context() as patch:
            patch.setattr(versions, name, lambda: "newer")
            assert cache.get("x", b"key") is None
    (tmp_path / "x").write_bytes((tmp_path / "x").read_bytes().replace(b"120", b"128"))
    assert cache.get("x", b"key") is None


def test_only_the_figures_that_change_are_drawn_again(bench, monkeypatch):
    drawn = []

    def render(figure, *, synthetic):
        drawn.append(figure.table)
        return f"<svg>{len(drawn)}</svg>".encode()

    monkeypatch.setattr(style, "render", render)
    for load_w in (5, 2):
        first = list(drawn)
        results = bench.analyse_into_the_lake(monthly=WEATHER, offgrid=POWER | {"load_w": load_w})
        publish(results, bench.folder / "out", cache=Cache.of(bench.lake, "test"))
    again = drawn[len(first) :]
    assert "offgrid_charge" in again
    assert any(table.startswith("monthly") for table in first)
    assert not any(table.startswith("monthly") for table in again)


def test_a_notebook_gets_the_tables_and_leaves_the_lake_as_it_was(bench):
    before = bench.contents()
    stored = bench.value("SELECT recommended_ah FROM results.offgrid_summary")
    by_file = solarmet.analyse(bench.write("test.toml", 'monthly.stations = ["eccc:2400001"]'), str(bench.lake))
    assert by_file["records"].filter(variable="temp_max_c")["value"].item() == 1
    doubled = POWER | {"load_w": 10, "panel_w": [600]}
    by_dict = solarmet.analyse({"name": "test", "offgrid": doubled}, bench.lake)
    assert all(isinstance(rows, pl.DataFrame) for rows in by_dict.values())
    assert by_dict["offgrid_summary"]["recommended_ah"].item() == pytest.approx(2 * stored, rel=0.01)
    assert bench.contents() == before


def test_a_notebook_is_told_what_is_missing_or_wrong(bench):
    with pytest.warns(UserWarning, match="The lake has no .* from eccc:2400001"):
        tables = solarmet.analyse({"monthly": {"stations": ["eccc:2400001"]}}, solarmet.Lake(bench.lake, as_of=1))
    assert "records" not in tables
    with pytest.raises(solarmet.InputError, match=r"monthly\.station: there is no such key\. Did you mean `stations`"):
        solarmet.analyse({"monthly": {"station": ["eccc:2400001"]}}, bench.lake)
    with pytest.raises(solarmet.InputError, match="There is no lake"):
        solarmet.analyse("gascoyne-inlet", bench.folder / "nowhere")
