"""Options and exit codes that the commands share."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

FAILED, BAD_INPUT, DONE_IN_PART = 1, 2, 3
DEFAULT_LAKE = Path("data_lake")


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    PARQUET = "parquet"


def number_option(name: str, low: float, high: float, help: str) -> Any:
    def check(value: float | None) -> float | None:
        if value is not None and (math.isnan(value) or not low <= value <= high):
            raise typer.BadParameter(f"it must be from {low:g} to {high:g}.")
        return value

    return typer.Option(name, callback=check, help=help)


LakeOption = Annotated[
    Path, typer.Option("--lake", envvar="SOLARMET_LAKE", file_okay=False, metavar="DIR", help="The data lake's folder.")
]
AsOf = Annotated[
    str | None, typer.Option(metavar="SNAPSHOT", help="Use the lake as it was at this snapshot number or tag.")
]
Out = Annotated[
    Path | None,
    typer.Option(file_okay=False, metavar="DIR", help="The report's folder. The default is reports/NAME in the lake."),
]
Offline = Annotated[bool, typer.Option("--offline", help="Download nothing, and use only the data in the lake.")]
FormatOption = Annotated[Format, typer.Option("--format", help="The output format.")]
LATITUDE = number_option("--lat", -90, 90, "Latitude in degrees, north positive.")
LONGITUDE = number_option("--lon", -180, 180, "Longitude in degrees, east positive.")
