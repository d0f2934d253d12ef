"""Converting timestamps to UTC, from the time zone that the file or the user gives. If both do, they must agree."""

from dataclasses import dataclass
from importlib.resources import files
from zoneinfo import ZoneInfo

import polars as pl

from solarmet.errors import InputError
from solarmet.models.geography import ZONE_DATE
from solarmet.sources.base import Hints
from solarmet.sources.plain.columns import Column
from solarmet.sources.plain.times import PARTS
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.zones import offset_named, zone_of_pair
from solarmet.wording import utc_zone


@dataclass(frozen=True)
class ConvertedTimes:
    """``times`` are in UTC, or in solar time. Each local hour starts ``hour_starts_s`` after an hour of UTC."""

    times: pl.Series
    description: str
    hour_starts_s: int = 0


def zone_in_heading(columns: list[Column]) -> float | str | None:
    """The time zone in a time column's heading: a UTC offset in hours, or the name of a zone with daylight saving."""
    for column in columns:
        if column.name in PARTS:
            heading = column.heading
            for words in (*heading.notes, column.unit_text, "".join(heading.words[-2:]), *heading.words):
                stated = offset_named(words)
                if stated is not None or zone_of_pair(words):
                    return zone_of_pair(words) or stated
    return None


def standard_offset_h(name: str) -> float:
    """A time zone's UTC offset without daylight saving. An unknown name raises InputError."""
    known = {each.lower(): each for each in files("tzdata").joinpath("zones").read_text(encoding="utf-8").split()}
    if name not in known.values():
        nearest = [each for low, each in known.items() if name.lower() in (low, low.rpartition("/")[2])]
        raise InputError(
            f'--time-zone takes a name such as {nearest[0] if nearest else "America/Toronto"}, not "{name}".'
        )
    with files("tzdata.zoneinfo").joinpath(name).open("rb") as rules:
        zone = ZoneInfo.from_file(rules)
    offsets = (zone.utcoffset(ZONE_DATE.replace(month=month)) for month in (1, 7))
    return min(offset.total_seconds() for offset in offsets if offset is not None) / 3600


def to_utc(
    cells: Cells, name: str, timestamps: pl.DataFrame, heading_zone: float | str | None, hints: Hints
) -> ConvertedTimes:
    """The timestamps in UTC, and how they were converted. ``name`` is the column to quote in an error."""
    local, zone_h = timestamps["time"], timestamps["zone_h"]
    if hints.time_zone and hints.utc_offset not in (None, standard_offset_h(hints.time_zone)):
        raise cells.document.error(f"--utc-offset contradicts --time-zone {hints.time_zone}. Give only one of them.")

    if zone_h.count():
        cells.refuse(zone_h.is_null(), name, "has no time zone, although other rows do")
        offset_s = (3600 * zone_h).round().cast(pl.Int64)
        utc = pl.select(local - pl.duration(seconds=pl.lit(offset_s))).to_series()
        description = f"{' and '.join(map(utc_zone, zone_h.unique().sort()))}, as the timestamps state"
    elif isinstance(heading_zone, str):
        zone = hints.time_zone or heading_zone
        if standard_offset_h(zone) != standard_offset_h(heading_zone):
            raise cells.document.error(
                f"the heading gives the time zone {heading_zone}, which --time-zone {zone} contradicts"
            )
        utc, description = _by_rules(cells, name, local, zone), f"{zone} with daylight saving, as the heading states"
    elif heading_zone is not None:
        utc, description = _shifted(local, heading_zone), f"{utc_zone(heading_zone)}, as the heading states"
    elif hints.time_zone:
        return _converted(local, _by_rules(cells, name, local, hints.time_zone), f"{hints.time_zone}, from --time-zone")
    elif hints.utc_offset == "solar":
        return ConvertedTimes(local, "apparent solar time, from --utc-offset")
    elif hints.utc_offset is not None:
        return _converted(local, _shifted(local, hints.utc_offset), f"{utc_zone(hints.utc_offset)}, from --utc-offset")
    else:
        raise cells.document.error(
            "the file does not give its time zone. "
            "Give --utc-offset HOURS or solar, or --time-zone NAME if the clock keeps daylight saving."
        )
    _refuse_contradiction(cells, name, local, utc, description, hints)
    return _converted(local, utc, description)


def _converted(local: pl.Series, utc: pl.Series, description: str) -> ConvertedTimes:
    return ConvertedTimes(utc, description, round((utc[0] - local[0]).total_seconds()) % 3600)


def _shifted(local: pl.Series, offset_h: float) -> pl.Series:
    return pl.select(local - pl.duration(seconds=round(3600 * offset_h))).to_series()


def _refuse_contradiction(cells: Cells, name: str, local: pl.Series, utc: pl.Series, stated: str, hints: Hints) -> None:
    if hints.time_zone:
        option = f"--time-zone {hints.time_zone}"
        differs = (
            utc.dt.replace_time_zone("UTC").dt.convert_time_zone(hints.time_zone).dt.replace_time_zone(None) != local
        )
    elif hints.utc_offset == "solar":
        option, differs = "--utc-offset solar", local.is_not_null()
    elif hints.utc_offset is not None:
        option, differs = f"--utc-offset {hints.utc_offset:g}", _shifted(local, hints.utc_offset) != utc
    else:
        return
    cells.refuse(differs, name, f"contradicts {option}: the file's time zone is {stated}. Leave the option out.")


def _by_rules(cells: Cells, name: str, local: pl.Series, zone: str) -> pl.Series:
    """Convert by a zone's rules. The order of the rows separates the two passes of the hour that repeats in autumn."""
    utc = local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null")
    unresolved = utc.is_null().arg_true()
    if unresolved.len():
        ambiguous = local.gather(unresolved).to_frame("time")
        is_newest_first = local[0] > local[-1]
        time = pl.col("time")
        has_gone_back = (time < time.shift()).fill_null(False).cum_max().over(
            time.dt.date()
        ) | ~time.is_first_distinct()
        second_pass = (ambiguous.reverse() if is_newest_first else ambiguous).select(has_gone_back).to_series()
        second_pass = second_pass.reverse() if is_newest_first else second_pass
        which = second_pass.replace_strict({True: "latest", False: "earliest"}, return_dtype=pl.String)
        utc = utc.scatter(
            unresolved, ambiguous["time"].dt.replace_time_zone(zone, ambiguous=which, non_existent="null")
        )
    cause = f"does not exist in {zone}, where clocks went forward. If this clock did not, give --utc-offset instead."
    cells.refuse(utc.is_null(), name, cause)
    return utc.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
