"""Everything that a program can be written against, a line each. `python -m tests.support.interface` adds the new."""

import dataclasses
import inspect
from pathlib import Path
from typing import get_args, get_type_hints

import typer
from pydantic import BaseModel

import solarmet
from solarmet.cli import app
from solarmet.lake import catalog
from solarmet.lake.registry import TABLES, VIEWS
from solarmet.lake.snapshot import Snapshot
from solarmet.studies.schema import Study

LIST = Path(__file__).parents[1] / "interface.txt"


def commands(command, words="solarmet"):
    yield f"command {words}"
    for parameter in command.params:
        yield from (f"option {words} {name}" for name in parameter.opts if name.startswith("--"))
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{words} {name}")


def study_keys(model=Study, path=""):
    for name, field in model.model_fields.items():
        yield f"key {path}{name}"
        for option in (field.annotation, *get_args(field.annotation)):
            if isinstance(option, type) and issubclass(option, BaseModel):
                yield from study_keys(option, f"{path}{name}.")


def python_names():
    for name in solarmet.__all__:
        yield f"python {name}"
        thing = getattr(solarmet, name)
        if inspect.isfunction(thing):
            yield from arguments(name, thing)
            returned = get_type_hints(thing).get("return")
            if dataclasses.is_dataclass(returned):
                yield from (f"python {name}().{field.name}" for field in dataclasses.fields(returned))
    yield from arguments("Lake", solarmet.Lake)
    yield from arguments("Lake.query", solarmet.Lake.query)


def arguments(name, function):
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {at}"
        yield f"python {name}({parameter.name}){place}"


def lake_names():
    yield from (f"sql {name}" for name in catalog.definitions(Snapshot()) if not name.startswith("_"))
    for table in (*TABLES.values(), *VIEWS):
        yield from (f"column {table.name}.{column.name}" for column in table.columns)


def result_columns():
    from solarmet.analyses.registry import RESULT_TABLES

    for table in RESULT_TABLES:
        yield from (f"column results.{table.name}.{column.name}" for column in table.columns)


def today():
    return {*commands(typer.main.get_command(app)), *study_keys(), *python_names(), *lake_names(), *result_columns()}


def listed():
    return set(LIST.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    LIST.write_text("\n".join(sorted(listed() | today())) + "\n", encoding="utf-8")
