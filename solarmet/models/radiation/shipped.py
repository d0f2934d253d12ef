"""The built-in weights of the hourly and daily models. `solarmet refit` writes the two TOML files that hold them."""

import json
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from solarmet.models.arrays import floats
from solarmet.models.geography import distance_km
from solarmet.models.radiation.daily_pooled import DailyModel
from solarmet.models.radiation.sky_model import SkyModel
from solarmet.models.radiation.sky_terms import TERMS, Evidence

Name = Literal["sky", "daily"]


def sky_model() -> SkyModel:
    """The built-in model of hourly irradiance from cloud observations."""
    tables = _read("sky")
    return SkyModel({evidence: floats([tables[evidence][term] for term in TERMS]) for evidence in Evidence})


def daily_model() -> DailyModel:
    """The built-in model of daily insolation from temperature and precipitation."""
    return DailyModel(_read("daily")["weights"])


def km_from_fit(name: Name, latitude: float, longitude: float) -> float:
    """The distance in km from a position to the nearest station that the named model was fitted to."""
    return min(distance_km(latitude, longitude, *position) for position in _read(name)["fitted_at"].values())


def as_toml(model: SkyModel | DailyModel, fitted_at: Mapping[str, tuple[float, float]]) -> str:
    """Format a model's weights as TOML, with the latitude and longitude of each station that it was fitted to."""
    tables: dict[str, Mapping[str, object]] = {"fitted_at": {name: list(at) for name, at in fitted_at.items()}}
    weights = model.named_weights() if isinstance(model, SkyModel) else {"weights": model.weights}
    for title, named in weights.items():
        tables[title] = {term: round(weight, 4) + 0.0 for term, weight in named.items()}
    lines = ["# Written by `solarmet refit`. The pages in docs/methods explain the terms."]
    for title, table in tables.items():
        lines += ["", f"[{title}]"]
        lines += [f"{json.dumps(key, ensure_ascii=False)} = {value}" for key, value in table.items()]
    return "\n".join(lines) + "\n"


@cache
def _read(name: Name) -> dict[str, Any]:
    return tomllib.loads(files("solarmet.models.radiation").joinpath(f"shipped_{name}.toml").read_text("utf-8"))
