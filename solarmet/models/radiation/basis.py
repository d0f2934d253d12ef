"""Where an hour's radiation comes from."""

from enum import StrEnum


class Basis(StrEnum):
    """In order of preference. The values are those of the ``basis`` column of the result tables."""

    MEASURED = "measured"
    MEASURED_DAILY = "measured daily"
    ARCHIVE = "modelled by the archive"
    SKY = "modelled from the sky"
    GRID = "modelled on a grid"
    DAILY_WEATHER = "modelled from daily weather"
    BRIDGED = "bridged"
    FILLED = "filled"
