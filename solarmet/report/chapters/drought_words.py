"""How the bulletin and the overview of many stations name indicators, percentiles and drought classes."""

import math
from datetime import date

from solarmet.models.hydrology.drought_classes import CLASS_NAMES, NO_DROUGHT
from solarmet.report.document import Row
from solarmet.report.grids import ABSENT
from solarmet.wording import day_and_month, number

CLASSES_EXPLAINED = (
    "A percentile is the chance, in %, of conditions this dry at this time of year, and is rounded up. The classes are "
    "those of the drought monitors: D0 (abnormally dry) up to the 30th percentile, D1 (moderate drought) up to the "
    "20th, D2 (severe) up to the 10th, D3 (extreme) up to the 5th, and D4 (exceptional) up to the 2nd. The monitors "
    "weigh many indicators and local reports, so a class from one indicator is only an equivalent."
)
_NAMES = {
    "soil_water": "soil water",
    "topsoil_water": "water in the top 30 cm",
    "pdsi": "Palmer's index (PDSI)",
    "z": "Palmer's Z index",
}
_OVER_MONTHS = {"spi": "SPI", "spei": "SPEI", "precip": "precipitation"}


def indicator_name(indicator: str) -> str:
    kind, _, months = indicator.partition("_")
    return _NAMES.get(indicator) or f"{months}-month {_OVER_MONTHS[kind]}"


def full_date(day: date) -> str:
    return f"{day_and_month(day)} {day.year}"


def ordinal(count: int) -> str:
    ending = "th" if count % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
    return f"{count}{ending}"


def whole_percentile(percentile: float) -> int:
    """Round up, so that the number shown always falls within its class."""
    return min(math.ceil(percentile), 99)


def percentile_cell(percentile: float | None) -> str:
    return ABSENT if percentile is None else ordinal(whole_percentile(percentile))


def class_cell(row: Row) -> str:
    return "None" if row["class"] == NO_DROUGHT else row["class"] or ABSENT


def class_in_words(name: str) -> str:
    return CLASS_NAMES[name] if name == NO_DROUGHT else f"{name}, {CLASS_NAMES[name]}"


def rank_cell(row: Row) -> str:
    return ABSENT if (row["years"] or 0) < 2 else f"{row['rank']} of {row['years']}"


def rank_in_words(row: Row) -> str:
    """Say where a year stands, counted from the nearer end, as in "the 2nd wettest of 30 years"."""
    rank, side = min((row["rank"], "driest"), (row["years"] + 1 - row["rank"], "wettest"))
    return f"the {f'{ordinal(rank)} ' if rank > 1 else ''}{side} of {row['years']} years"


def signed(change: float | None, digits: int = 0) -> str:
    if change is None:
        return ABSENT
    return f"{'+' if round(change, digits) > 0 else ''}{number(change, digits)}"
