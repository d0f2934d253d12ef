"""The same query on the same snapshot gives the same values, to the last digit."""

import subprocess

import pytest

from solarmet import Lake
from tests.support import years
from tests.support.bench import Bench
from tests.support.processes import program

QUERIES = ["FROM monthly ORDER BY station_id, month", "SELECT avg(temp_c), sum(wind_m_s), var_pop(temp_c) FROM hourly"]


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    """It has enough rows and files for DuckDB to divide a sum among threads."""
    bench = Bench(tmp_path_factory.mktemp("repeatable"))
    for seed in range(3):
        years.add(bench, f"mast{seed}", years.weather("1995-01-01", "2011-01-01", seed=seed).drop("ghi_w_m2"))
    return bench.lake


@pytest.mark.parametrize("sql", QUERIES)
def test_a_query_in_python_is_repeatable(lake, sql):
    first, *others = (Lake(lake).query(sql) for _ in range(6))
    assert first.height
    assert all(first.equals(other) for other in others)


@pytest.mark.parametrize("sql", QUERIES)
def test_a_query_in_the_duckdb_program_is_repeatable(lake, sql):
    command = [program("duckdb"), "-init", lake / "catalog.sql", "-csv", "-c", sql]
    assert len({subprocess.run(command, capture_output=True, check=True).stdout for _ in range(6)}) == 1
