"""Names the spells of faulty or doubtful measured radiation in each section that read it."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from solarmet.analyses.analysis import Note
from solarmet.analyses.declared import Rows
from solarmet.analyses.provenance import SENSOR_FAULTS
from solarmet.analyses.warning_rule import level_for, size_ratio
from solarmet.lake.registry import RADIATION
from solarmet.records import Reader, Selection
from solarmet.records.sensor_faults import dates_of_spells
from solarmet.wording import counted, date_span, listed

MOST_SPELLS_NAMED = 5
_MONTH = pl.col("date").dt.month().alias("month")


def findings(lake: Reader) -> Iterator[Rows | Note]:
    """The table ``sensor_faults`` and its notes. Call it after the analysis has finished reading."""
    for selection, found in lake.sensor_faults.items():
        if found.is_empty():
            continue
        used = _days_used(lake, selection)
        spells = relevant_spells(found, used)
        yield SENSOR_FAULTS.of(spells.with_columns(section=pl.lit(selection.name)))
        for own in spells.partition_by("station_id", "excluded"):
            yield Note(_describe(own), level_for(_effect_on_a_month(own, used)))


def relevant_spells(spells: pl.DataFrame, used: pl.DataFrame) -> pl.DataFrame:
    """The spells that were left out, and those that were kept and supplied any ``station_id`` and ``date`` used."""
    supplied = dates_of_spells(spells).join(used, ["station_id", "date"], "semi")
    in_use = spells.join(supplied, ["station_id", "first_date"], "semi")
    return pl.concat([spells.filter("excluded"), in_use.filter(~pl.col("excluded"))]).sort("station_id", "first_date")


def named_dates(spells: pl.DataFrame) -> str:
    """The dates of the longest spells in order of time, and a count of the rest."""
    longest = spells.sort("days", descending=True, maintain_order=True).head(MOST_SPELLS_NAMED).sort("first_date")
    names = [_name(spell) for spell in longest.iter_rows(named=True)]
    if others := spells.height - longest.height:
        names.append(f"{counted(others, 'other spell')} listed under “Data and credits”")
    return listed(names)


def _name(spell: Mapping[str, Any]) -> str:
    dates = date_span(spell["first_date"], spell["last_date"])
    return dates if spell["sensor_fault"] == "dark" else f"{dates} ({spell['sensor_fault']})"


def _describe(spells: pl.DataFrame) -> str:
    station_id, days = spells["station_id"][0], counted(int(spells["days"].sum()), "day")
    if spells["excluded"][0]:
        return (
            f"The pyranometer of {station_id} was faulty on {days}: {named_dates(spells)}. Its readings then are "
            "left out, and treated as missing."
        )
    return (
        f"The radiation at {station_id} is doubtful on {days}: {named_dates(spells)}. It is far below the usual for "
        "the season. That could be a covered sensor or real weather, so those readings are kept."
    )


def _days_used(lake: Reader, selection: Selection) -> pl.DataFrame:
    usages = [
        usage.steps.select(pl.col("station_id").cast(pl.String), "date")
        for usage in lake.usages
        if usage.selection == selection and RADIATION.name in usage.lake_tables
    ]
    return pl.concat([pl.DataFrame(schema={"station_id": pl.String, "date": pl.Date}), *usages]).unique()


def _effect_on_a_month(spells: pl.DataFrame, used: pl.DataFrame) -> float:
    """The most that a calendar month's mean insolation differs, as a ratio, if the spells' days are dark or usual."""
    dates = dates_of_spells(spells).select("date", doubtful=True)
    days = pl.concat([dates, used.select("date", doubtful=False)]).unique("date", keep="first")
    share: float = days.group_by(_MONTH).agg(pl.mean("doubtful")).select(pl.max("doubtful")).item()
    return size_ratio(1, 1 - share)
