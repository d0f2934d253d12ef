"""Finds the station that replaced or preceded an ECCC station, since ECCC gives a replacement a new id."""

from collections.abc import Collection

import polars as pl

from solarmet.lake.registry import INVENTORY, STATIONS
from solarmet.models.geography import SAME_PLACE_KM
from solarmet.records.reader import Reader
from solarmet.records.selection import Selection
from solarmet.studies import catalogue, finder
from solarmet.wording import year_span

_DAILY_SECTIONS = ("monthly", "daily_radiation", "drought", "soil")
_KM_PER_DEGREE = 111


def who_took_over(lake: Reader, selection: Selection, years: Collection[int] = ()) -> str:
    """A sentence that names a neighbouring station with these years (by default the selection's), or an empty one."""
    own = [each for each in selection.stations if each.startswith("eccc:")]
    if not own:
        return ""
    wanted = years or range(selection.years[0], selection.years[1] + 1)
    holdings = ("daily", "monthly") if selection.name in _DAILY_SECTIONS else ("hourly",)
    inventory = catalogue.of_eccc(lake.session.fetch(f"FROM {INVENTORY.name}"))
    stations = lake.session.fetch(f"FROM {STATIONS.name}")
    places = _places(inventory, stations, own)
    for station_id, latitude, longitude in places.rows():
        near = finder.links(catalogue.search(inventory, None, (latitude, longitude)), *holdings)
        listed = next((each for each in near if each.station_id == station_id), None)
        station = listed or finder.Link(station_id, None, latitude, longitude, 0, 0, 0)
        unlisted_years = [year for year in wanted if year not in station.years]
        other = finder.successor(station, [each for each in near if each.station_id not in own], unlisted_years)
        if other:
            verb = "took over from" if other.last_year > station.last_year else "came before"
            about = f"{other.name}, {year_span(other.first_year, other.last_year)}"
            return f"{other.station_id} ({about}) {verb} {station_id}: add it to {selection.name}.stations."
    return ""


def possible_neighbours(inventory: pl.DataFrame, stations: pl.DataFrame, station_ids: list[str]) -> pl.DataFrame:
    """All the rows of the inventory that ``who_took_over`` could name for these stations."""
    latitudes = _places(inventory, stations, station_ids)["latitude"]
    in_band = ((pl.col("latitude") - each).abs() <= SAME_PLACE_KM / _KM_PER_DEGREE for each in latitudes)
    return inventory.filter(pl.any_horizontal(pl.col("station_id").is_in(station_ids), *in_band))


def _places(inventory: pl.DataFrame, stations: pl.DataFrame, station_ids: list[str]) -> pl.DataFrame:
    places = pl.concat(each.select("station_id", "latitude", "longitude") for each in (inventory, stations))
    own = places.filter(pl.col("station_id").is_in(station_ids), pl.col("station_id").str.starts_with("eccc:"))
    return own.drop_nulls().unique("station_id", keep="first").sort("station_id")
