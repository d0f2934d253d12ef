"""A study's result tables."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.errors import InputError
from solarmet.lake import snapshot
from solarmet.lake.snapshot import RESULTS_PREFIX

# These say where the others came from. A report gives them as provenance.json, not as tables.
PROVENANCE_TABLES = ("basis", "inputs", "lineage")


@dataclass(frozen=True)
class Results:
    tables: Mapping[str, pl.DataFrame]

    @classmethod
    def load(cls, lake: Path, study_name: str, only: Container[str] | None = None) -> "Results":
        tables = {
            file.table.removeprefix(RESULTS_PREFIX): snapshot.read_parquet(lake, file).drop("study")
            for file in snapshot.load(lake).by_owner.get(study_name, ())
            if file.is_result and (only is None or file.table.removeprefix(RESULTS_PREFIX) in only)
        }
        if not tables:
            raise InputError(f"{lake} has no results for {study_name}. Analyse it first.")
        return cls(tables)

    def __contains__(self, name: str) -> bool:
        return name in self.tables

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self.tables[name]

    def rows(self, table: str, /, **where: object) -> list[dict[str, Any]]:
        """The matching rows; none if there is no such table."""
        if table not in self.tables:
            return []
        return (self.tables[table].filter(**where) if where else self.tables[table]).to_dicts()

    def row(self, table: str, /, **where: object) -> dict[str, Any]:
        """The first matching row, or an empty one."""
        return next(iter(self.rows(table, **where)), {})
