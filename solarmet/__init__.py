"""Weather and solar power at remote sites, from public archives.

The names in ``__all__`` are the public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solarmet.analyses.notebook import analyse
    from solarmet.errors import InputError, SolarmetError
    from solarmet.lake.reader import Lake
    from solarmet.models.hydrology.palmer import palmer
    from solarmet.models.radiation.clear_sky import clear_sky_irradiance
    from solarmet.models.radiation.kumar import kumar_net_radiation, layered_cloud_constant
    from solarmet.models.radiation.mtclim import mtclim
    from solarmet.models.sun.daylight import sun_events
    from solarmet.models.sun.position import solar_position

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Lake",
    "SolarmetError",
    "analyse",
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
    "analyse": "analyses.notebook",
    "clear_sky_irradiance": "models.radiation.clear_sky",
    "kumar_net_radiation": "models.radiation.kumar",
    "layered_cloud_constant": "models.radiation.kumar",
    "mtclim": "models.radiation.mtclim",
    "palmer": "models.hydrology.palmer",
    "solar_position": "models.sun.position",
    "sun_events": "models.sun.daylight",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'solarmet' has no attribute {name!r}")
    return getattr(import_module(f"solarmet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
