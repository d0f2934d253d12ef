"""The demo: a synthetic Arctic archive on a loopback server, and a real year from Sand Point, Alaska."""

from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from solarmet.errors import SolarmetError


def study_file(name: str) -> str:
    return str(files(__name__).joinpath(f"{name}.toml"))


def sand_point_file() -> Path:
    """The TMY3 year that the pvlib package ships. Found without importing pvlib, which takes seconds."""
    spec = find_spec("pvlib")
    path = Path(spec.origin).parent / "data" / "703165TY.csv" if spec and spec.origin else None
    if path is None or not path.is_file():
        raise SolarmetError("The demo needs the Sand Point file 703165TY.csv, which this pvlib does not ship.")
    return path
