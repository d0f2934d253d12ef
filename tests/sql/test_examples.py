import csv
import subprocess
from datetime import date, datetime, timedelta
from importlib.resources import files
from pathlib import Path

import pytest

from solarmet.demo import archive
from solarmet.demo.weather import Climate
from solarmet.lake.dictionary import data_dictionary
from solarmet.lake.registry import TABLES, VIEWS
from tests.support.bench import Bench
from tests.support.processes import program
from tests.support.samples import days, eccc_daily, eccc_monthly

EXAMPLES = {
    file.name: file.read_text(encoding="utf-8") for file in files("solarmet.sql").joinpath("examples").iterdir()
}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    bench, climate = Bench(tmp_path_factory.mktemp("examples")), Climate()
    bench.add(
        archive.monthly_file(climate),
        archive.hourly_file(climate, 2001, 1),
        eccc_daily({day: {"max": "3", "min": "-3"} for day in days("2001-01-01", 365)}),
        eccc_monthly({date(2002, 3, 1): {"mean": "1"}}),
        *(archive.radiation_file(climate, datetime(1996, 6, 1) + timedelta(n)) for n in range(9)),
    )
    bench.analyse_into_the_lake(monthly={"stations": ["eccc:2400001"]})
    return bench


def bare_duckdb(bench, sql):
    """With no home folder to put an extension in, and no network to fetch one from."""
    command = [program("duckdb"), "-init", "catalog.sql", "-bail", "-csv", "-c", sql]
    ran = subprocess.run(
        command, cwd=bench.lake, env={"HOME": "/nonexistent"}, capture_output=True, text=True, check=True
    )
    return list(csv.DictReader(ran.stdout.splitlines()))


def test_each_example_gives_rows_here_and_in_the_bare_program(filled):
    counts = ", ".join(
        f'(SELECT count(*) FROM ({sql.strip().rstrip(";")})) AS "{name}"' for name, sql in EXAMPLES.items()
    )
    here = {name: len(filled.rows(sql)) for name, sql in EXAMPLES.items()}
    assert bare_duckdb(filled, f"SELECT {counts}") == [{name: str(count) for name, count in here.items()}]
    assert min(here.values()) > 0


def test_two_examples_by_hand(filled):
    assert filled.rows(EXAMPLES["freeze_thaw_days.sql"]) == [("eccc:2400001", 2001, 365)]
    assert [month for _, month in filled.rows(EXAMPLES["missing_months.sql"])] == [date(2002, 1, 1), date(2002, 2, 1)]


def test_the_catalog_has_results_and_every_column_of_the_registry_with_its_comment(filled):
    assert bare_duckdb(filled, "SELECT value FROM results.records WHERE variable = 'temp_max_c'") == [{"value": "3.0"}]
    columns = bare_duckdb(
        filled,
        "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal",
    )
    expected = {(table.name, column.name) for table in (*TABLES.values(), *VIEWS) for column in table.columns}
    assert {(row["table_name"], row["column_name"]) for row in columns} == expected
    assert all(row["comment"] not in ("", "NULL") for row in columns)


def test_the_data_dictionary_is_up_to_date():
    assert (Path(__file__).parents[2] / "docs/data-dictionary.md").read_text(encoding="utf-8") == data_dictionary()
