"""The code and the libraries that a result is made with."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

from solarmet import sql

# Those whose upgrade can change a number, a figure or a page.
LIBRARIES = (
    "duckdb", "jinja2", "matplotlib", "numpy", "polars", "pvlib", "pyarrow", "scipy", "tzdata", "tzfpy", "xlsxwriter",
)  # fmt: skip


@cache
def library_versions() -> str:
    return json.dumps({name: version(name) for name in LIBRARIES})


@cache
def code_digest() -> str:
    """The version alone would miss a change in a checkout."""
    folders = (Path(__file__).parent, Path(sql.__file__).parent)
    kinds = {".py", ".sql", ".toml", ".jinja", ".css"}
    paths = {
        path for folder in folders for path in folder.rglob("*") if path.suffix in kinds and path.parent.name != "flows"
    }
    return hashlib.sha256(b"".join(sorted(hashlib.sha256(path.read_bytes()).digest() for path in paths))).hexdigest()
