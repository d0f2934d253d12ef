"""The DuckDB catalog: views and macros over the files of one snapshot."""

from collections import defaultdict
from pathlib import Path

from solarmet import sql
from solarmet.lake.files import write_atomically
from solarmet.lake.registry import DATE, INTEGER, NUMBER, TABLES, TEXT, TIME, Table
from solarmet.lake.snapshot import FORMAT_VERSION, RESULTS_PREFIX, Snapshot

# In the order of their dependence on each other.
DEFINITIONS = ("macros/sun", "macros/five_numbers", "macros/monthly_values", "views/monthly", "views/radiation_daily")

_SQL_TYPES = {
    str(TEXT): "VARCHAR", str(NUMBER): "DOUBLE", str(INTEGER): "INTEGER", str(DATE): "DATE",
    str(TIME): "TIMESTAMP", "bool": "BOOLEAN", "int64": "BIGINT",
}  # fmt: skip


def statements(snapshot: Snapshot, folder: str = "") -> str:
    """SQL that defines the lake, with ``folder`` in front of each file's path."""
    paths: defaultdict[str, list[str]] = defaultdict(list)
    for file in snapshot.files:
        paths[file.table].append(folder + file.path)
    return "\n".join(
        [
            "SET autoinstall_known_extensions = false;",
            "SET TimeZone = 'UTC';",
            *(_table_view(table, paths[table.name]) for table in TABLES.values()),
            *(sql.read(name) for name in DEFINITIONS),
            "CREATE SCHEMA IF NOT EXISTS results;",
            *(
                f"CREATE OR REPLACE VIEW {name} AS FROM {_scan(files)};"
                for name, files in paths.items()
                if name.startswith(RESULTS_PREFIX)
            ),
        ]
    )


def refresh(root: Path, snapshot: Snapshot) -> None:
    """Bring catalog.sql up to date. Its paths are relative, so that the lake can move."""
    content = (
        f"-- solarmet lake, format {FORMAT_VERSION}, snapshot {snapshot.id}. Generated: edits will be lost.\n"
        "-- From this folder, run: duckdb -init catalog.sql\n"
        f"SET file_search_path = {_literal(root.resolve().as_posix())};\n{statements(snapshot)}\n"
    ).encode()
    path = root / "catalog.sql"
    if not path.exists() or path.read_bytes() != content:
        write_atomically(path, content)


def _table_view(table: Table, paths: list[str]) -> str:
    # The empty first branch fixes the columns, also for an empty table or files that lack a newer column.
    typed = ", ".join(f'NULL::{_SQL_TYPES[str(column.type)]} AS "{column.name}"' for column in table.columns)
    rows = f"\nUNION ALL BY NAME FROM {_scan(paths)}" if paths else ""
    return f"CREATE OR REPLACE VIEW {table.name} AS\nSELECT {typed} WHERE false{rows};"


def _scan(paths: list[str]) -> str:
    files = ",\n    ".join(map(_literal, paths))
    return f"read_parquet([\n    {files}\n], union_by_name = true, hive_partitioning = false)"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
