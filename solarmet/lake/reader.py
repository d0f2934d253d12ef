"""Reading the lake."""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Self
from uuid import uuid4

import duckdb
import polars as pl

from solarmet.errors import InputError
from solarmet.lake import catalog, read_only, snapshot
from solarmet.lake.seal import DamagedError
from solarmet.lake.snapshot import Snapshot

_READS_THE_CATALOG = re.compile(r"\b(show|describe|pragma\w*|information_schema|pg_\w+|duckdb_\w+|sqlite_\w+)\b", re.I)
# A cursor does not inherit these settings from its connection.
_CURSOR_SETTINGS = "SET enable_progress_bar = false; SET TimeZone = 'UTC';"


class Lake:
    """Read-only access to a lake on disk.

    Args:
        path: the lake's folder.
        as_of: the number or tag of the snapshot to read. By default, each query reads the latest snapshot.
    """

    def __init__(self, path: str | os.PathLike[str], *, as_of: int | str | None = None) -> None:
        self.path = Path(path)
        self.as_of = as_of

    def query(self, sql: str) -> pl.DataFrame:
        """Run DuckDB SQL over the lake's views and macros. A statement that could write is refused.

        The query runs on one thread, because the last digits of a sum depend on how threads divide it.
        """
        with in_use(self.path, self.as_of) as current, Session(self.path, current, threads=1) as session:
            try:
                statements = session.connection.extract_statements(sql)
                if not statements:
                    raise InputError("The query is empty.")
                session.define_for(sql)
                for statement in statements:
                    read_only.check(session.connection, statement)
                    rows = _rows_of(session.connection, statement.query)
                return rows
            except duckdb.Error as error:
                raise InputError(str(error)) from error


class Session:
    """An in-memory DuckDB database over one snapshot, which `gc` does not remove until the session ends.

    Defining a view reads its files and plans its SQL, so each view is defined only when a query first mentions it.
    Threads can share ``fetch``, but not ``connection``.
    """

    def __init__(self, root: Path, over: Snapshot, *, threads: int | None = None) -> None:
        self._pin = snapshot.pinned(root, over.id)[1] if over.id else None
        self._label = f"Snapshot {over.id} of {root}"
        self._undefined = catalog.definitions(over, catalog.folder_pattern(root))
        self._result_comments = partial(catalog.result_comments, root, over)
        self._defining = threading.Lock()
        self.snapshot = over
        # What does not fit in memory would otherwise spill into the current folder.
        spill = Path(tempfile.gettempdir(), f"solarmet-{uuid4().hex}")
        self.connection = duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": str(spill)})
        self.connection.execute(f"{_CURSOR_SETTINGS}\n{catalog.SETTINGS}")
        if threads:
            self.connection.execute(f"SET threads = {threads}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()
        if self._pin:
            self._pin.release()

    def fetch(self, sql: str, parameters: dict[str, object] | None = None) -> pl.DataFrame:
        """Run SQL, and return the rows of its last statement, or an empty frame if that statement returns none."""
        self.define_for(sql)
        with self.connection.cursor() as cursor:
            cursor.execute(_CURSOR_SETTINGS)
            return _rows_of(cursor, sql, parameters)

    def define_for(self, sql: str) -> None:
        with self._defining:
            self._define(_words(sql))

    def _define(self, words: set[str]) -> None:
        everything = any(map(_READS_THE_CATALOG.fullmatch, words))
        needed = {}
        for name, definition in reversed(self._undefined.items()):
            if everything or words.issuperset(name.split(".")):
                without_comments = definition.partition("COMMENT ON")[0]
                needed[name] = definition if everything else without_comments
                words |= _words(without_comments)
        try:
            for name, definition in reversed(needed.items()):
                del self._undefined[name]
                self.connection.execute(definition)
            if everything and needed:
                for comments in self._result_comments():
                    self.connection.execute(comments)
        except duckdb.Error as error:
            raise DamagedError(f"{self._label} cannot be read: {error}") from error


def _rows_of(
    connection: duckdb.DuckDBPyConnection, sql: str, parameters: dict[str, object] | None = None
) -> pl.DataFrame:
    rows: duckdb.DuckDBPyRelation | None = connection.sql(sql, params=parameters or None)
    return pl.DataFrame() if rows is None else pl.DataFrame(rows.to_arrow_table())


def _words(sql: str) -> set[str]:
    return set(re.findall(r"\w+", re.sub(r"(?m)^\s*--.*|'[^'\n]*\.parquet'", "", sql).lower()))


def existing_snapshot(root: Path, as_of: int | str | None = None) -> Snapshot:
    found = snapshot.load(root, as_of)
    if not found.id:
        raise no_lake(root)
    return found


@contextmanager
def in_use(root: Path, as_of: int | str | None = None) -> Iterator[Snapshot]:
    """Load an existing snapshot, and keep `gc` from removing it until the end of the block."""
    found, pin = snapshot.pinned(root, as_of)
    if pin is None:
        raise no_lake(root)
    try:
        yield found
    finally:
        pin.release()


def no_lake(root: Path) -> InputError:
    return InputError(
        f"There is no lake at {root}. Create one with `solarmet run`, `import` or `demo`, or give the folder of an "
        "existing lake with --lake."
    )
