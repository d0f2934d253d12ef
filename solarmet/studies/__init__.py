"""Reading study files, and explaining their mistakes. The built-in studies are the TOML files in this folder."""

import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solarmet.errors import InputError
from solarmet.sources.text.document import Document
from solarmet.studies.schema import Study

MAX_STUDY_BYTES = 2**20


def built_in_names() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in files(__name__).iterdir() if file.name.endswith(".toml"))


def load_study(reference: str) -> Study:
    """A built-in study by its name, or a TOML file by its path."""
    path = Path(reference)
    if reference in built_in_names() and not path.is_file():
        content = files(__name__).joinpath(f"{reference}.toml").read_bytes()
    elif path.is_file():
        with path.open("rb") as file:
            content = file.read(MAX_STUDY_BYTES + 1)
    else:
        raise InputError(f"{reference}: this is neither a file nor a built-in study ({', '.join(built_in_names())})")

    document = Document(reference, content)
    if len(content) > MAX_STUDY_BYTES:
        raise document.error("it is over 1 MB, too large to be a study file")
    try:
        settings = _lower_case(tomllib.loads(document.text))
    except tomllib.TOMLDecodeError as error:
        curly = " Use straight quotes, not curly ones." if any(mark in document.text for mark in "“”") else ""
        raise document.error(f"this is not valid TOML: {error}.{curly}") from error
    except RecursionError:
        raise document.error("its values are nested too deeply") from None
    return _checked(document, {"name": path.stem} | settings, path.parent)


def study_of(settings: Mapping[str, Any]) -> Study:
    """A study from a program, with the keys of a study file."""
    return _checked(Document("The study", b""), {"name": "unnamed"} | _lower_case(dict(settings)), Path())


def _checked(document: Document, settings: dict[str, Any], folder: Path) -> Study:
    try:
        study = Study.model_validate(settings, context={"folder": folder})
    except ValidationError as error:
        # A value that fits no branch of a union is reported once for each branch.
        first_by_key = {_key(detail): detail for detail in reversed(error.errors())}
        raise InputError("\n".join(_explain(document, detail) for detail in reversed(first_by_key.values()))) from None
    if not (study.site or study.station_sections):
        raise document.error("the study has nothing to work on. Give it a `site`, or a section with `stations`.")
    return study


def _lower_case(value: Any, key: str = "") -> Any:
    """Keys and keywords in lower case. Names, station ids and file names keep theirs."""
    if isinstance(value, dict):
        return {name if ":" in name else name.lower(): _lower_case(each, name.lower()) for name, each in value.items()}
    keeps_case = key in ("name", "title", "stations", "fit_from", "horizon_deg")
    return value.lower() if isinstance(value, str) and not keeps_case else value


def _walk(location: tuple[int | str, ...]) -> tuple[list[str], list[str]]:
    """The part of an error's location that names keys, and the keys allowed beside the last of them."""
    model: type[BaseModel] | None = Study
    keys, allowed = [], []
    for part in location:
        if model is None or not isinstance(part, str):
            break
        keys.append(part)
        allowed = list(model.model_fields)
        annotation = model.model_fields[part].annotation if part in allowed else None
        options = (annotation, *get_args(annotation))
        model = next((each for each in options if isinstance(each, type) and issubclass(each, BaseModel)), None)
    return keys, allowed


def _key(detail: ErrorDetails) -> str:
    return ".".join(_walk(detail["loc"])[0])


def _explain(document: Document, detail: ErrorDetails) -> str:
    keys, allowed = _walk(detail["loc"])
    if detail["type"] == "extra_forbidden":
        close = get_close_matches(keys[-1], allowed, 1) or [key for key in allowed if key.startswith(keys[-1])]
        cause = (
            f"there is no such key. {f'Did you mean `{close[0]}`?' if close else 'The keys are ' + ', '.join(allowed)}"
        )
    elif detail["type"] == "missing":
        cause = "this is required"
    elif detail["type"] == "value_error":
        cause = detail["msg"].removeprefix("Value error, ")
    else:
        cause = f"{detail['msg'].replace('Input', 'it')}, not {str(detail['input'])[:60]}"
    return str(document.error(f"{_key(detail)}: {cause}", _line_of(document.text, keys)))


def _line_of(text: str, keys: list[str]) -> int | None:
    """Where the key stands, or else its section. TOML readers do not keep positions."""
    lines = [line.partition("#")[0].lower() for line in text.split("\n")]
    found = None
    for key in keys:
        start = found - 1 if found else 0
        holds = (
            n
            for n, line in enumerate(lines[start:], start + 1)
            if f"[{key}]" in line or f"{key}=" in line.replace(" ", "")
        )
        found = next(holds, found)
    return found
