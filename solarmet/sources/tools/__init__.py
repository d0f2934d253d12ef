"""Files that users bring from other tools. All of them are modelled."""

from solarmet.sources.archive import Archive
from solarmet.sources.tools import open_meteo, pvgis, sam

ARCHIVES = (
    Archive("nsrdb", (sam.FORMAT,), code_pattern=".+", named_by_user=True),
    Archive("sam", (), code_pattern=".+", named_by_user=True),  # The same layout, from any other source.
    Archive("pvgis", pvgis.FORMATS, code_pattern=".+", named_by_user=True),
    Archive("openmeteo", open_meteo.FORMATS, code_pattern=".+", named_by_user=True),
)
