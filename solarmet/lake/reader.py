"""Reading the lake."""

import glob
import os
from pathlib import Path

import duckdb
import polars as pl

from solarmet.errors import InputError, SolarmetError
from solarmet.lake import catalog, snapshot
from solarmet.lake.snapshot import Snapshot

# CREATE makes only in-memory objects here, and PIVOT needs it.
_HARMLESS = (duckdb.StatementType.SELECT, duckdb.StatementType.CREATE)


class Lake:
    """A lake on disk, read-only.

    Args:
        path: the lake's folder.
        as_of: a snapshot's number. By default each query sees the latest.
    """

    def __init__(self, path: str | os.PathLike[str], *, as_of: int | str | None = None) -> None:
        self.path = Path(path)
        self._as_of = as_of

    def query(self, sql: str) -> pl.DataFrame:
        """Run DuckDB SQL over the lake's views and macros."""
        with connect(self.path, existing_snapshot(self.path, self._as_of)) as connection:
            try:
                statements = connection.extract_statements(sql)
                if not statements:
                    raise InputError("The query is empty.")
                if refused := [each.type.name for each in statements if each.type not in _HARMLESS]:
                    raise InputError(f"Queries can only read: {refused[0]} is not allowed.")
                return fetch(connection, sql)
            except duckdb.Error as error:
                raise InputError(str(error)) from error


def fetch(connection: duckdb.DuckDBPyConnection, sql: str, parameters: dict[str, object] | None = None) -> pl.DataFrame:
    """The rows of the last statement; an empty frame if it gives none."""
    rows: duckdb.DuckDBPyRelation | None = connection.sql(sql, params=parameters or None)
    return pl.DataFrame() if rows is None else pl.DataFrame(rows.to_arrow_table())


def existing_snapshot(root: Path, as_of: int | str | None = None) -> Snapshot:
    found = snapshot.load(root, as_of)
    if not found.id:
        raise InputError(
            f"There is no lake at {root}. `solarmet import`, `run` or `demo` makes one; --lake names another."
        )
    return found


def connect(root: Path, over: Snapshot) -> duckdb.DuckDBPyConnection:
    """An in-memory DuckDB that holds the catalog of one snapshot."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(catalog.statements(over, glob.escape(root.resolve().as_posix()) + "/"))
    except duckdb.Error as error:
        connection.close()
        raise SolarmetError(f"Snapshot {over.id} of {root} cannot be opened: {error}") from error
    return connection
