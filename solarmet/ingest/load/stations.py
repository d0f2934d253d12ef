"""Keeping one description of each station, and one clock, as its files arrive."""

from itertools import combinations
from typing import TYPE_CHECKING, Any

import polars as pl

from solarmet.models.geography import SAME_PLACE_KM, distance_km, standard_utc_offset_h
from solarmet.sources.base import Hints, Station
from solarmet.wording import utc_zone

if TYPE_CHECKING:  # An import has no use for the schema, which is slow to load.
    from solarmet.studies.schema import Study

StationRow = dict[str, Any]

_POSITION = ("latitude", "longitude", "elevation_m")
_AUTHORITY = (None, "zone", "archive", "user")
# A stated zone further than this from the place's own is a slip in the list.
_MOST_FROM_THE_ZONE_H = 2


def described(stored: StationRow, station: Station, hints: Hints, inventory: pl.DataFrame) -> StationRow:
    """The station's row once a file has described it.

    Its position comes from the file, or else the user, the lake or the inventory, in that order. Its UTC
    offset comes from the user, or else the archive, or else the time zone at that position. The zone that ECCC's
    list states counts as the archive's, but only for a new station, so a list never moves stored hours.
    """
    listed = _listed(station.station_id, inventory) if station.latitude is None else {}
    row = dict(vars(station))
    for name in ("name", *_POSITION):
        options = (row[name], getattr(hints, name, None), stored.get(name), listed.get(name))
        row[name] = next((value for value in options if value is not None), None)
    row["name"] = row["name"] and "".join(filter(str.isprintable, row["name"]))[:200]
    if hints.merge and stored:  # Actual dates do not become a typical year because one is added to them.
        row["typical_year"] = row["typical_year"] and bool(stored.get("typical_year"))
    row["synthetic"] = bool(stored.get("synthetic")) or (row["name"] or "").upper().startswith("SYNTHETIC")
    if row["synthetic"]:
        row["credit"] = "Synthetic data"

    offset_h, source = None, None
    if isinstance(hints.utc_offset, float | int) and not station.station_id.startswith("local:"):
        offset_h, source = hints.utc_offset, "user"
    elif station.utc_offset_h is not None:
        offset_h, source = station.utc_offset_h, "archive"
    elif row["latitude"] is not None and row["longitude"] is not None:
        offset_h, source = standard_utc_offset_h(row["latitude"], row["longitude"]), "zone"
        if station.station_id.startswith("eccc:") and stored.get("utc_offset_h") is None:
            stated_h = _stated_offset_h(row, inventory)
            if stated_h is not None and abs(stated_h - offset_h) <= _MOST_FROM_THE_ZONE_H:
                offset_h, source = stated_h, "archive"
    earlier = stored.get("utc_offset_source")
    if _AUTHORITY.index(earlier) > _AUTHORITY.index(source) or earlier == source == "zone":
        offset_h, source = stored["utc_offset_h"], earlier
    return row | {"utc_offset_h": offset_h, "utc_offset_source": source}


def mixed_clocks(study: "Study", stations: pl.DataFrame) -> list[str]:
    """A line for each ECCC station that a section joins to a neighbour on another clock."""
    own = pl.col("station_id").is_in(study.station_ids) & pl.col("station_id").str.starts_with("eccc:")
    rows = {row["station_id"]: row for row in stations.filter(own).drop_nulls(["latitude", "longitude"]).to_dicts()}
    lines = {}
    for section in study.station_sections.values():
        for first, second in combinations((rows[each] for each in section.stations if each in rows), 2):
            if first["utc_offset_h"] != second["utc_offset_h"] and _apart_km(first, second) <= SAME_PLACE_KM:
                lines[second["station_id"]] = (
                    f"{first['station_id']} is on {utc_zone(first['utc_offset_h'])}, and {second['station_id']} beside "
                    f"it on {utc_zone(second['utc_offset_h'])}. If they kept one clock, set it in `utc_offsets`."
                )
    return list(lines.values())


def _listed(station_id: str, inventory: pl.DataFrame) -> StationRow:
    at = inventory["station_id"].index_of(station_id.replace("ahccd:", "eccc:"))
    return {} if at is None else inventory.row(at, named=True)


def _stated_offset_h(station: StationRow, inventory: pl.DataFrame) -> float | None:
    """The station's own zone, or else that of the newest station at the same place, to keep a chain on one clock."""
    stated = inventory.filter(pl.col("utc_offset_h").is_not_null())
    own = stated.filter(station_id=station["station_id"])
    if own.height:
        return float(own["utc_offset_h"][0])
    in_band = stated.filter((pl.col("latitude") - station["latitude"]).abs() < 1).drop_nulls("longitude")
    newest_first = in_band.sort("hourly_last_year", "hourly_first_year", "station_id", descending=True, nulls_last=True)
    beside = (row for row in newest_first.iter_rows(named=True) if _apart_km(station, row) <= SAME_PLACE_KM)
    return next((row["utc_offset_h"] for row in beside), None)


def _apart_km(first: StationRow, second: StationRow) -> float:
    return distance_km(first["latitude"], first["longitude"], second["latitude"], second["longitude"])
