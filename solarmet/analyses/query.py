"""SQL over frames. A query sees what it is given and nothing else, not even the lake."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache

import duckdb
import polars as pl

from solarmet import sql
from solarmet.analyses.declared import ResultTable, Rows


def computed(table: ResultTable, **given: object) -> Rows:
    """The table from its file in sql/results."""
    return table.of(query(table.name, **given))


def query(name: str, **given: object) -> pl.DataFrame:
    """Run a file of sql/results. Each frame is a table to it, and anything else a $parameter."""
    frames = {key: value for key, value in given.items() if isinstance(value, pl.DataFrame)}
    parameters = {key: value for key, value in given.items() if key not in frames}
    with seeing(frames) as connection:
        return pl.DataFrame(connection.sql(sql.read(f"results/{name}"), params=parameters or None).to_arrow_table())


@contextmanager
def seeing(frames: Mapping[str, pl.DataFrame]) -> Iterator[duckdb.DuckDBPyConnection]:
    with _database().cursor() as connection:
        for name, frame in frames.items():
            connection.register(name, frame.to_arrow())
        yield connection


@cache
def _database() -> duckdb.DuckDBPyConnection:
    # A sum's last digits depend on how threads divide it.
    database = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})
    database.execute(sql.read("macros/five_numbers"))
    return database
