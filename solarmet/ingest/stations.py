"""Keeping one description of each station, and one clock, as its files arrive."""

from typing import Any

from solarmet.models.geography import standard_utc_offset_h
from solarmet.sources.base import Hints, Station

StationRow = dict[str, Any]

_POSITION = ("latitude", "longitude", "elevation_m")
_AUTHORITY = (None, "zone", "archive", "user")


def described(stored: StationRow, station: Station, hints: Hints, listed: StationRow) -> StationRow:
    """The station's row once a file has described it.

    Its position comes from the file, or else the user, the lake or the inventory, in that order. Its UTC
    offset comes from the user, or else the archive, or else the time zone at that position.
    """
    row = dict(vars(station))
    for name in ("name", *_POSITION):
        options = (row[name], getattr(hints, name, None), stored.get(name), listed.get(name))
        row[name] = next((value for value in options if value is not None), None)
    row["name"] = row["name"] and "".join(filter(str.isprintable, row["name"]))[:200]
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
    earlier = stored.get("utc_offset_source")
    if _AUTHORITY.index(earlier) > _AUTHORITY.index(source) or earlier == source == "zone":
        offset_h, source = stored["utc_offset_h"], earlier
    return row | {"utc_offset_h": offset_h, "utc_offset_source": source}
