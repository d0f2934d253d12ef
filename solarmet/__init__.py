"""Weather and solar power at remote sites, from public archives.

The names in ``__all__`` are the public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solarmet.errors import InputError, SolarmetError
    from solarmet.lake.reader import Lake
    from solarmet.models.clear_sky import clear_sky_irradiance
    from solarmet.models.daylight import sun_events
    from solarmet.models.drought import palmer
    from solarmet.models.kumar import kumar_net_radiation, layered_cloud_constant
    from solarmet.models.mountain_climate import mtclim
    from solarmet.models.sun import solar_position

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Lake",
    "SolarmetError",
    "clear_sky_irradiance",
    "kumar_net_radiation",
    "layered_cloud_constant",
    "mtclim",
    "palmer",
    "solar_position",
    "sun_events",
]

# Loaded on first use, so that `solarmet --help` does not wait for NumPy and DuckDB.
_HOMES = {
    "InputError": "errors",
    "Lake": "lake.reader",
    "SolarmetError": "errors",
    "clear_sky_irradiance": "models.clear_sky",
    "kumar_net_radiation": "models.kumar",
    "layered_cloud_constant": "models.kumar",
    "mtclim": "models.mountain_climate",
    "palmer": "models.drought",
    "solar_position": "models.sun",
    "sun_events": "models.daylight",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'solarmet' has no attribute {name!r}")
    return getattr(import_module(f"solarmet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
