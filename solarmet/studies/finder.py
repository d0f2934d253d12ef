"""Finding stations in ECCC's inventory, and choosing those that speak best for a place."""

import math
import unicodedata
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import polars as pl

from solarmet.models.geography import distance_km

# Stations this close are one place, and can follow each other.
SAME_PLACE_KM = 12
# A record's worth falls by two thirds over this distance, and stops growing at this length.
WORTH_FADES_KM, LONG_ENOUGH_YEARS = 150, 40
MOST_IN_A_CHAIN, CANDIDATES = 4, 80


@dataclass(frozen=True)
class Link:
    station_id: str
    name: str
    distance_km: float
    first_year: int
    last_year: int


def search(inventory: pl.DataFrame, name: str | None, place: tuple[float, float] | None) -> pl.DataFrame:
    """Stations whose name or id holds every word given, nearest first if there is a place."""
    found = inventory.sort("name", "station_id")
    for word in _plain(name or "").split():
        found = found.filter(
            pl.Series(
                [word in _plain(f"{name} {id_}") for name, id_ in found.select("name", "station_id").rows()],
                dtype=pl.Boolean,
            )
        )
    if place is None:
        return found
    found = found.drop_nulls(["latitude", "longitude"])
    distances = [distance_km(*place, *position) for position in found.select("latitude", "longitude").rows()]
    return found.with_columns(distance_km=pl.Series(distances, dtype=pl.Float64)).sort(
        "distance_km", maintain_order=True
    )


def best_chain(nearest_first: pl.DataFrame, *frequencies: str) -> list[Link]:
    """The run of stations with the most worth: long, recent and near. Data of any of the frequencies count."""
    years = {
        "first_year": pl.min_horizontal(f"{each}_first_year" for each in frequencies),
        "last_year": pl.max_horizontal(f"{each}_last_year" for each in frequencies),
    }
    listed = nearest_first.with_columns(**years).drop_nulls(list(years))
    stations, newest = listed.head(CANDIDATES).to_dicts(), max(listed["last_year"], default=0)

    def worth(chain: list[dict[str, Any]]) -> tuple[float, int]:
        covered = {year for station in chain for year in range(station["first_year"], station["last_year"] + 1)}
        lengths = [station["last_year"] - station["first_year"] + 1 for station in chain]
        away_km = fmean((station["distance_km"] for station in chain), lengths)
        recency = 0.5 + 0.5 * math.exp(-(newest - max(covered)) / 20)
        # The head is preferred wherever it has data, so it should be the place's main station.
        leads = 1 if lengths[0] == max(lengths) else 0.9
        return min(len(covered), LONG_ENOUGH_YEARS) * recency * leads * math.exp(-away_km / WORTH_FADES_KM), len(
            covered
        )

    chain = max((_chain(head, stations) for head in stations), key=worth, default=[])
    return [
        Link(*(station[name] for name in ("station_id", "name", "distance_km", "first_year", "last_year")))
        for station in chain
    ]


def _chain(head: dict[str, Any], stations: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The head, then those that carry on after it, starting with whichever took over, then those before it."""
    neighbours = [
        station
        for station in stations
        if distance_km(head["latitude"], head["longitude"], station["latitude"], station["longitude"]) <= SAME_PLACE_KM
    ]
    later = sorted(
        (s for s in neighbours if s["last_year"] > head["last_year"]),
        key=lambda s: (-s["last_year"], abs(s["first_year"] - head["last_year"])),
    )
    earlier = sorted(
        (s for s in neighbours if s["first_year"] < head["first_year"] - 5 and s not in later),
        key=lambda s: s["first_year"] - s["last_year"],
    )
    return [head, *later, *earlier[:1]][:MOST_IN_A_CHAIN]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper()
