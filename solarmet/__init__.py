"""A batch pipeline from public weather and radiation archives to a Parquet lake, calibrated models and a report.

The names in ``__all__`` are the public Python interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solarmet.analyses.notebook import analyse
    from solarmet.errors import InputError, SolarmetError
    from solarmet.lake.reader import Lake
    from solarmet.models.hydrology.evapotranspiration import reference_et
    from solarmet.models.hydrology.palmer import palmer
    from solarmet.models.hydrology.soil_budget import soil_water_budget
    from solarmet.models.hydrology.standardised_indices import spei, spi
    from solarmet.models.radiation.clear_sky import clear_sky_irradiance
    from solarmet.models.radiation.kumar import kumar_net_radiation, layered_cloud_constant
    from solarmet.models.radiation.mtclim import mtclim
    from solarmet.models.sun.daylight import sun_events
    from solarmet.models.sun.position import solar_position

__version__ = "0.2.0"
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
    "reference_et",
    "soil_water_budget",
    "solar_position",
    "spei",
    "spi",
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
    "reference_et": "models.hydrology.evapotranspiration",
    "soil_water_budget": "models.hydrology.soil_budget",
    "solar_position": "models.sun.position",
    "spei": "models.hydrology.standardised_indices",
    "spi": "models.hydrology.standardised_indices",
    "sun_events": "models.sun.daylight",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'solarmet' has no attribute {name!r}")
    return getattr(import_module(f"solarmet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
