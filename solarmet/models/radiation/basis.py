"""Where an hour's radiation comes from."""

from enum import StrEnum


class Basis(StrEnum):
    """The origins of a radiation value, in order of preference, as the result tables' ``basis`` column names them."""

    MEASURED = "measured"
    MEASURED_DAILY = "measured daily"
    ARCHIVE = "modelled by the archive"
    SKY = "modelled from the sky"
    GRID = "modelled on a grid"
    DAILY_WEATHER = "modelled from daily weather"
    BRIDGED = "bridged"
    FILLED = "filled"
