"""The code and the libraries that a result is made with."""

import hashlib
import json
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution, version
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
    """A hash of the code that results depend on. The version number alone would miss a change in a checkout."""
    folders = (Path(__file__).parent, Path(sql.__file__).parent)
    kinds = {".py", ".sql", ".toml", ".jinja", ".css"}
    paths = {
        path for folder in folders for path in folder.rglob("*") if path.suffix in kinds and path.parent.name != "flows"
    }
    return hashlib.sha256(b"".join(sorted(hashlib.sha256(path.read_bytes()).digest() for path in paths))).hexdigest()


@cache
def commit() -> str | None:
    """The git commit of the code that is running. It is unknown for a wheel, and for a checkout with edited code."""
    checkout = Path(__file__).resolve().parents[1]
    return _commit_of_checkout(checkout) if (checkout / ".git").exists() else _commit_that_pip_installed()


def _commit_of_checkout(checkout: Path) -> str | None:
    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(checkout), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    with suppress(OSError, subprocess.CalledProcessError):
        if not git("status", "--porcelain", "--", "solarmet", "flows", "sql"):
            return git("rev-parse", "HEAD")
    return None


def _commit_that_pip_installed() -> str | None:
    """pip records the commit when it installs from a git URL."""
    with suppress(PackageNotFoundError, ValueError, KeyError):
        return str(json.loads(distribution("solarmet").read_text("direct_url.json") or "{}")["vcs_info"]["commit_id"])
    return None
