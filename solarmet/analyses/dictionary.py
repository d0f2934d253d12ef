"""Generates docs/result-tables.md: `python -m solarmet.analyses.dictionary > docs/result-tables.md`."""

import polars as pl

from solarmet.analyses.registry import RESULT_TABLES


def result_dictionary() -> str:
    lines = [
        "# Result tables",
        "",
        "Each result table is a view `results.NAME` in the lake, with the study's name in an extra column, `study`.",
        "It is also a CSV file in the report's `tables` folder.",
        "This page is generated from the tables' declarations by `python -m solarmet.analyses.dictionary`.",
    ]
    for table in RESULT_TABLES:
        key = f"Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else "It has one row."
        lines += ["", f"## {table.name}", "", f"{table.meaning}. {key}", ""]
        lines += ["| Column | Type | Unit | Meaning |", "|---|---|---|---|"]
        for column in table.columns:
            meaning = f"{column.label}. {column.meaning}" if column.meaning else column.label
            lines.append(f"| `{column.name}` | {_kind(table.schema[column.name])} | {column.unit} | {meaning} |")
    return "\n".join(lines) + "\n"


def _kind(dtype: pl.DataType) -> str:
    if dtype.is_integer():
        return "integer"
    return {"Float64": "number", "String": "text", "Boolean": "boolean", "Date": "date"}.get(str(dtype), "time")


if __name__ == "__main__":
    print(result_dictionary(), end="")
