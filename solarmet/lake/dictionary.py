"""The data dictionary, from the registry: `python -m solarmet.lake.dictionary > docs/data-dictionary.md`."""

from solarmet.lake.registry import TABLES, VIEWS


def data_dictionary() -> str:
    lines = ["# Data dictionary", "", "Generated from the column registry by `python -m solarmet.lake.dictionary`."]
    for table in (*TABLES.values(), *VIEWS):
        key = ", ".join(f"`{name}`" for name in table.key)
        lines += [
            "",
            f"## {table.name}",
            "",
            f"{table.meaning}. Key: {key}.",
            "",
            "| Column | Unit | Meaning |",
            "|---|---|---|",
        ]
        flags = {column.group: column.name for column in table.columns if column.role == "flag"}
        for column in table.columns:
            if column.role != "flag":
                flag = f" (flag: `{flags.pop(column.group)}`)" if column.group in flags else ""
                lines.append(f"| `{column.name}` | {column.unit} | {column.meaning}{flag} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(data_dictionary(), end="")
