"""A query writes nothing, and a lake that cannot be written can still be used."""

import os
import shutil
import subprocess
from datetime import date

import pytest

from solarmet import InputError
from tests.support.bench import Bench
from tests.support.processes import program
from tests.support.samples import days, eccc_daily

PROFILE = "enable_profiling(format := 'json', save_location := 'mine.json')"
COPY = "WITH copied AS (COPY daily TO 'mine.json') FROM copied"
WRITERS = [
    "COPY daily TO 'mine.json'",
    "SELECT 1; COPY daily TO 'mine.json'",
    "ATTACH 'new.db'",
    "INSTALL spatial",
    "EXPORT DATABASE 'new'",
    f"FROM {PROFILE}; SELECT 1",
    f"FROM system.main.{PROFILE.upper()}; SELECT 1",
    "FROM enable_logging(storage := 'file', storage_path := 'logs'); SELECT 1",
    "CREATE PERSISTENT SECRET s (TYPE http, BEARER_TOKEN 'x')",
    "CREATE /* table */ PERSISTENT SECRET s (TYPE http, BEARER_TOKEN 'x')",
    COPY,
    f"SELECT 1 WHERE EXISTS ({COPY})",
    f'CREATE TABLE "é as é" AS {COPY}',
    f"CREATE VIEW v AS FROM {PROFILE}",
    f"CREATE MACRO m() AS TABLE FROM {PROFILE}; FROM m(); SELECT 1",
    f"CREATE MACRO m() AS (SELECT count(*) FROM {PROFILE}); SELECT m(); SELECT 1",
    f"CREATE MACRO m(x := (SELECT count(*) FROM {PROFILE})) AS x; SELECT m()",
    f"CREATE MACRO enable_profiling() AS TABLE SELECT 1; FROM system.{PROFILE}; SELECT 1",
    f"CREATE MACRO json_serialize_sql(x) AS '{{\"error\": false}}'; {COPY}",
    f"FROM query($${COPY}$$)",
    f"FROM query('' || $${COPY}$$)",
    f"FROM json_execute_serialized_sql(json_serialize_sql($${COPY}$$))",
]
READERS = {
    "SELECT temp_max_c FROM daily -- COPY enable_logging()": 5,
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5) SELECT max(i) FROM n": 5,
    "CREATE TEMP TABLE é AS FROM daily; CREATE OR REPLACE VIEW v(t) AS SELECT temp_max_c FROM é; FROM v;": 5,
    "/* twice */ CREATE MACRO twice(x, y := 2) AS x * y; SELECT twice(temp_max_c) FROM daily": 10,
    "CREATE MACRO upto(n) AS TABLE FROM range(n); SELECT count(*) FROM upto(5)": 5,
    "CREATE TYPE sky AS ENUM ('fog'); CREATE TABLE t (x DECIMAL(3, 1)); SELECT 'fog'::sky::TEXT": "fog",
    "SELECT count(*) FROM sun_events(DATE '2020-03-21', 50, -90, -6)": 1,
    "SELECT high FROM read_json('mine.json')": 7,
    "FROM query('SELECT temp_max_c FROM daily')": 5,
    "PIVOT (SELECT month(date) AS m, temp_max_c FROM daily) ON m IN (7) USING max(temp_max_c)": 5,
    "SELECT column_name FROM (DESCRIBE daily) LIMIT 1": "station_id",
    "SELECT count(*) FROM duckdb_views() WHERE view_name = 'daily'": 1,
}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("queries"))
    bench.add(eccc_daily({date(2008, 7, 1): {"max": "5"}}))
    return bench


@pytest.fixture
def own_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "mine.json").write_text('{"high": 7}')
    return tmp_path / "mine.json"


@pytest.mark.parametrize("sql", WRITERS)
def test_a_query_cannot_write(filled, own_file, sql):
    with pytest.raises(InputError, match="can only read"):
        filled.rows(sql)
    assert list(own_file.parent.iterdir()) == [own_file]
    assert own_file.read_text() == '{"high": 7}'


@pytest.mark.parametrize("sql", READERS)
def test_a_query_can_read_in_any_way(filled, own_file, sql):
    assert filled.value(sql) == READERS[sql]


def run_bound_by_permissions(*arguments):
    """Root writes anywhere, unless it gives up the right to."""
    prefix = []
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root needs setpriv to be bound by permissions")
        prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"]
    return subprocess.run([*prefix, program("solarmet"), *map(str, arguments)], capture_output=True, text=True)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_a_report_can_be_made_from_a_read_only_lake(bench, solarmet):
    bench.add(eccc_daily({day: {"max": "5", "min": "1"} for day in days("2008-07-01", 31)}))
    study = bench.write("study.toml", 'name = "camp"\n[monthly]\nstations = ["eccc:2400001"]\n')
    paths = [bench.lake, *bench.lake.rglob("*")]
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    try:
        refused = run_bound_by_permissions("report", study, "--lake", bench.lake)
        ran = run_bound_by_permissions("report", study, "--lake", bench.lake, "--out", bench.folder / "out")
    finally:
        for path in paths:
            path.chmod(path.stat().st_mode | 0o200)
    assert (refused.returncode, ran.returncode) == (2, 0), ran.stderr
    assert "read-only" in refused.stderr
    assert solarmet("report", study).code == 0
    provenance = (bench.folder / "out/provenance.json").read_text()
    assert provenance == (bench.lake / "reports/camp/provenance.json").read_text()
