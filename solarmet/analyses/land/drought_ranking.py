"""The drought bulletin for many stations: which are current, and their order from the driest."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import polars as pl

from solarmet.analyses.declared import STATION_ID, ResultTable, Rows, day, flag, real, text, whole
from solarmet.analyses.land.bulletin import FEWEST_YEARS_TO_RANK
from solarmet.analyses.land.drought_tables import CLASS, PERCENTILE, PERCENTILE_CHANGE, RANK_IN_RECORD, REMARK

Row = Mapping[str, Any]
# Agencies publish some stations a few days later than others.
MOST_DAYS_BEHIND = 7
# Every station is ranked by the first of these that any current station has.
# The 3-month precipitation has the percentile of its SPI, and also a rank where the record is too short for SPI.
_PREFERRED_INDICATORS = ("soil_water", "precip_3")
_OF_THE_STUDY = ("study_name", "title", "station_id", "latitude", "longitude")
_OF_THE_INDICATOR = ("value", "unit", "percentile", "class", "percentile_change", "rank", "years", "remark")
_OTHER_INDICATORS = {"spi_3": "SPI-3", "spi_12": "SPI-12", "pdsi": "PDSI"}

STATIONS_NOW = ResultTable(
    "stations_now",
    "Current drought conditions at each station in a run of many studies, from the driest",
    ("study_name",),
    (
        text("study_name", "Report"),
        text("title", "Station"),
        STATION_ID,
        real("latitude", "Latitude", "°"),
        real("longitude", "Longitude", "°"),
        day("date", "Last day of data"),
        flag(
            "current",
            "Current",
            f"Its data end within {MOST_DAYS_BEHIND} days of the latest station's. If not, its conditions are null",
        ),
        whole("position", "Position", meaning="1 is the driest station. Null for a station that cannot be ranked"),
        text("indicator", "Indicator", "The row of drought_now by which all the stations are ranked"),
        real("value", "Value", "the row's"),
        text("unit", "Unit"),
        PERCENTILE,
        CLASS,
        PERCENTILE_CHANGE,
        *RANK_IN_RECORD,
        real(
            "chance_pct",
            "Chance",
            "%",
            "What the stations are ordered by: the percentile, or with only 10 to 19 years, 100 × rank / (years + 1)",
        ),
        *(real(name, label) for name, label in _OTHER_INDICATORS.items()),
        REMARK,
    ),
)


def rank(bulletins: Sequence[tuple[Row, Sequence[Row]]]) -> Rows:
    """Build ``stations_now``, from each study's row of ``stations_compared`` and its rows of ``drought_now``."""
    if not bulletins:
        return STATIONS_NOW.of([])
    last_days = [
        min((row["date"] for row in rows if row["indicator"] in _PREFERRED_INDICATORS), default=None)
        for _, rows in bulletins
    ]
    latest = max(filter(None, last_days), default=None)
    is_current = [bool(last and latest and latest - last <= timedelta(MOST_DAYS_BEHIND)) for last in last_days]
    conditions = [
        {row["indicator"]: row for row in rows} if current else {}
        for (_, rows), current in zip(bulletins, is_current, strict=True)
    ]
    indicator, has_chances = _common_indicator([row for each in conditions for row in each.values()])
    stations = STATIONS_NOW.of(
        [
            {name: study[name] for name in _OF_THE_STUDY}
            | {"date": last, "current": current, "position": None, "indicator": indicator}
            | {name: indicators.get(indicator, {}).get(name) for name in _OF_THE_INDICATOR}
            | {"chance_pct": _chance_pct(indicators[indicator]) if indicator in indicators else None}
            | {name: indicators.get(name, {}).get("value") for name in _OTHER_INDICATORS}
            for (study, _), last, current, indicators in zip(bulletins, last_days, is_current, conditions, strict=True)
        ]
    ).frame
    dryness = pl.col("chance_pct") if has_chances else pl.when(pl.col("rank").is_not_null()).then("value")
    stations = stations.sort(~pl.col("current"), dryness, "value", "study_name", nulls_last=True)
    return STATIONS_NOW.of(stations.with_columns(position=pl.when(dryness.is_not_null()).then(dryness.cum_count())))


def _chance_pct(row: Row) -> float | None:
    """Return the percentile, or failing that, the rougher estimate of it that the year's rank gives."""
    if row["percentile"] is None and (row["years"] or 0) >= FEWEST_YEARS_TO_RANK:
        return float(100 * row["rank"] / (row["years"] + 1))
    chance_pct: float | None = row["percentile"]
    return chance_pct


def _common_indicator(rows: Sequence[Row]) -> tuple[str, bool]:
    """Return the indicator to rank every station by, and whether any station has enough years for a chance."""
    with_chances = {row["indicator"] for row in rows if _chance_pct(row) is not None}
    for indicator in _PREFERRED_INDICATORS:
        if indicator in with_chances:
            return indicator, True
    return ("soil_water" if any(row["indicator"] == "soil_water" for row in rows) else "precip_3"), False
