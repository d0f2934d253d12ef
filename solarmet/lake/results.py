"""A study's result tables."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.errors import InputError
from solarmet.lake import snapshot
from solarmet.lake.snapshot import RESULTS_PREFIX

# These tables describe the others and where they came from. A report does not list them among its tables.
PROVENANCE_TABLES = ("basis", "dictionary", "inputs", "lineage")


@dataclass(frozen=True)
class Described:
    """A column's description, from the result table ``dictionary``."""

    label: str
    unit: str
    meaning: str

    @property
    def heading(self) -> str:
        """The label with its unit. A unit such as "the variable's" only refers to another column, so it is left out."""
        return f"{self.label} ({self.unit})" if self.unit and not self.unit.startswith("the ") else self.label


@dataclass(frozen=True)
class Results:
    """A study's result tables by name. Empty tables are left out, and a name that is not declared is a ``KeyError``."""

    tables: Mapping[str, pl.DataFrame]

    @classmethod
    def load(cls, lake: Path, study_name: str, only: Container[str] | None = None) -> "Results":
        tables = {
            file.table.removeprefix(RESULTS_PREFIX): snapshot.read_parquet(lake, file).drop("study")
            for file in snapshot.load(lake).by_owner.get(study_name, ())
            if file.is_result and (only is None or file.table.removeprefix(RESULTS_PREFIX) in only)
        }
        if not tables:
            raise InputError(
                f"{lake} has no results for {study_name}. Run the study first, with `solarmet run` or `report`."
            )
        return cls(tables)

    @cached_property
    def declared(self) -> dict[str, dict[str, Described]]:
        """The columns of every declared table, including those that are empty in this study."""
        found: dict[str, dict[str, Described]] = {}
        for row in self.tables["dictionary"].to_dicts():
            columns = found.setdefault(row["table_name"], {})
            columns[row["column_name"]] = Described(row["label"], row["unit"], row["meaning"])
        return found

    def __contains__(self, name: str) -> bool:
        if name not in self.tables and name not in self.declared:
            raise KeyError(f"No result table is called {name}")
        return name in self.tables

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self.tables[name]

    @property
    def is_synthetic(self) -> bool:
        return "sources" in self.tables and self.tables["sources"]["synthetic"].any()

    def marked(self, name: str) -> pl.DataFrame:
        """The table as it is published, with a column ``synthetic`` if any of the study's data are synthetic."""
        return self[name].with_columns(synthetic=pl.lit(True)) if self.is_synthetic else self[name]

    def rows(self, table: str, /, **where: object) -> list[dict[str, Any]]:
        if table not in self:
            return []
        return (self.tables[table].filter(**where) if where else self.tables[table]).to_dicts()

    def row(self, table: str, /, **where: object) -> dict[str, Any]:
        """The first matching row, or an empty one."""
        return next(iter(self.rows(table, **where)), {})

    def value(self, table: str, column: str, /, **where: object) -> Any:
        """That column of the first matching row, or None."""
        if column not in self.declared[table]:
            raise KeyError(f"{table} has no column {column}")
        return self.row(table, **where).get(column)
