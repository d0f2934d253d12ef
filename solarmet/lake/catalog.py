"""The DuckDB catalog: views and macros over the files of one snapshot."""

import glob
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import polars as pl

from solarmet import sql
from solarmet.errors import SolarmetError
from solarmet.lake.files import write_atomically
from solarmet.lake.registry import DATE, INTEGER, NUMBER, TABLES, TEXT, TIME, VIEWS, Column, Table
from solarmet.lake.snapshot import RESULTS_PREFIX, DataFile, Snapshot, read_parquet

# Each of these SQL files depends only on those before it.
DEFINITIONS = (
    "macros/sun",
    "macros/five_numbers",
    "macros/monthly_values",
    "macros/radiation",
    "macros/sensor_faults",
    "views/monthly",
    "views/radiation",
)

_SQL_TYPES = {
    str(TEXT): "VARCHAR", str(NUMBER): "DOUBLE", str(INTEGER): "INTEGER", str(DATE): "DATE",
    str(TIME): "TIMESTAMP", "bool": "BOOLEAN", "int64": "BIGINT",
}  # fmt: skip


SETTINGS = "SET autoinstall_known_extensions = false;\nSET TimeZone = 'UTC';\nCREATE SCHEMA IF NOT EXISTS results;\n"
_DEFINITION = re.compile(r"(?:^--.*\n)*^CREATE OR REPLACE (?:MACRO|VIEW) (\w+)(?s:.*?);$", re.MULTILINE)


def definitions(snapshot: Snapshot, folder: str = "", *, from_variable: bool = False) -> dict[str, str]:
    """The SQL that defines each view and macro, by name and in dependency order.

    Each file's path is prefixed with ``folder``, or with the SQL variable ``lake_folder`` if ``from_variable`` is set.
    """
    prefix = "getvariable('lake_folder') || " if from_variable else ""
    paths: defaultdict[str, list[str]] = defaultdict(list)
    for file in snapshot.files:
        paths[file.table].append(prefix + _literal(folder + file.path))
    found = {table.name: _table_view(table, paths[table.name]) for table in TABLES.values()}
    for name in DEFINITIONS:
        found |= {match[1]: match[0] for match in _DEFINITION.finditer(sql.read(name))}
    for view in VIEWS:
        found[view.name] += "\n" + _comments(view)
    results = {name: files for name, files in paths.items() if name.startswith(RESULTS_PREFIX)}
    return found | {name: f"CREATE OR REPLACE VIEW {name} AS FROM {_scan(files)};" for name, files in results.items()}


def result_comments(root: Path, snapshot: Snapshot) -> list[str]:
    """The comments on each result view, from the dictionary that one of its studies was written with."""
    dictionaries = {file.owner: file for file in snapshot.files if file.table == f"{RESULTS_PREFIX}dictionary"}
    described_by: dict[str, DataFile] = {}
    for file in snapshot.files:
        if file.is_result and file.owner in dictionaries:
            described_by.setdefault(file.table, dictionaries[file.owner])

    comments = []
    for dictionary in dict.fromkeys(described_by.values()):
        with suppress(SolarmetError):  # A damaged file must not stop a write. `lake verify` reports it.
            for (name,), rows in read_parquet(root, dictionary).group_by("table_name", maintain_order=True):
                if described_by.get(RESULTS_PREFIX + name) == dictionary:
                    comments.append(_comments(_described(RESULTS_PREFIX + name, rows)))
    return comments


def _described(view: str, rows: pl.DataFrame) -> Table:
    columns = tuple(
        Column(name, TEXT, f"{label}. {meaning}" if meaning else label, unit)
        for name, label, meaning, unit in rows.select("column_name", "label", "meaning", "unit").rows()
    )
    return Table(view, rows["table_meaning"][0], (), columns)


def folder_pattern(root: Path) -> str:
    """The lake's folder with glob characters escaped, because DuckDB treats every path as a pattern."""
    return glob.escape(root.resolve().as_posix()) + "/"


def refresh(root: Path, snapshot: Snapshot) -> None:
    """Bring catalog.sql up to date."""
    content = _script(root, snapshot).encode()
    if content != _on_disk(root):
        write_atomically(root / "catalog.sql", content)


def is_current(root: Path, snapshot: Snapshot) -> bool:
    return _script(root, snapshot).encode() == _on_disk(root)


def snapshot_id(root: Path) -> int:
    """The snapshot that catalog.sql says it shows; 0 if it does not say."""
    heading = re.match(rb"-- solarmet lake, format \d+, snapshot (\d+)\. ", _on_disk(root, 100))
    return int(heading[1]) if heading else 0


def _on_disk(root: Path, most_bytes: int = -1) -> bytes:
    try:
        with (root / "catalog.sql").open("rb") as file:
            return file.read(most_bytes)
    except FileNotFoundError:
        return b""


def _script(root: Path, snapshot: Snapshot) -> str:
    """The text of catalog.sql. It works from any folder, or from inside the lake if the lake has been moved."""
    folder = root.resolve().as_posix()
    if "," in folder:
        # DuckDB splits its search path at commas, so the script itself looks for the files.
        here = _literal(snapshot.files[0].path if snapshot.files else "catalog.sql")
        there = _literal(folder_pattern(root))
        set_folder = f"SET VARIABLE lake_folder = (SELECT if(count(*) > 0, '', {there}) FROM glob({here}));"
        views = definitions(snapshot, from_variable=True)
    else:
        set_folder = f"SET file_search_path = {_literal(folder)};"
        views = definitions(snapshot)
    return (
        f"-- solarmet lake, format {snapshot.format}, snapshot {snapshot.id}. Generated: edits will be lost.\n"
        "-- From this folder, run: duckdb -init catalog.sql\n"
        "-- With one thread, sums have the same last digits every time. More threads are faster: SET threads = 8;\n"
        "SET threads = 1;\n"
        f"{SETTINGS}{set_folder}\n\n" + "\n\n".join([*views.values(), *result_comments(root, snapshot)]) + "\n"
    )


def _table_view(table: Table, paths: list[str]) -> str:
    # The empty first branch fixes the columns, also for an empty table or files that lack a newer column.
    typed = ", ".join(f'NULL::{_SQL_TYPES[str(column.type)]} AS "{column.name}"' for column in table.columns)
    rows = f"\nUNION ALL BY NAME FROM {_scan(paths)}" if paths else ""
    return f"CREATE OR REPLACE VIEW {table.name} AS\nSELECT {typed} WHERE false{rows};\n{_comments(table)}"


def _comments(table: Table) -> str:
    lines = [f"COMMENT ON VIEW {table.name} IS {_literal(table.meaning)};"]
    for column in table.columns:
        meaning = f"{column.meaning} ({column.unit})" if column.unit else column.meaning
        lines.append(f'COMMENT ON COLUMN {table.name}."{column.name}" IS {_literal(meaning)};')
    return "\n".join(lines)


def _scan(paths: list[str]) -> str:
    files = ",\n    ".join(paths)
    return f"read_parquet([\n    {files}\n], union_by_name = true, hive_partitioning = false)"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
