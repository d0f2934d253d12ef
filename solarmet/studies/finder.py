"""Chains of stations: those that follow each other at one place, and together speak best for a site."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from statistics import fmean

import polars as pl

from solarmet.models.geography import SAME_PLACE_KM, distance_km
from solarmet.wording import year_span

# Beyond this, the grid at the site says more of it than a station does.
REACH_KM = 200
# A record's worth falls by two thirds over this distance, and stops growing at this length.
WORTH_FADES_KM, LONG_ENOUGH_YEARS = 150, 40
# Reports of the sky bring visibility, weather and a second estimate of the sun.
WORTH_OF_THE_SKY = 0.2
# A station costs requests and a seam in the record, so it must add this much, or bring the record up to date.
FEWEST_YEARS_ADDED = 3
CANDIDATES = 80


@dataclass(frozen=True)
class Link:
    """A station, and its years of the data in question. ``utc_offset_h`` is the zone that its archive states."""

    station_id: str
    name: str | None
    latitude: float
    longitude: float
    distance_km: float
    first_year: int
    last_year: int
    names_sky: bool = False
    geomet_hourly: bool | None = None
    utc_offset_h: float | None = None

    def __str__(self) -> str:
        name = "".join(filter(str.isprintable, self.name or ""))
        return f"{name}, {self.distance_km:.0f} km away, {year_span(self.first_year, self.last_year)}"

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def archive(self) -> str:
        return self.station_id.partition(":")[0]

    def is_beside(self, other: "Link") -> bool:
        return distance_km(self.latitude, self.longitude, other.latitude, other.longitude) <= SAME_PLACE_KM


def links(nearest_first: pl.DataFrame, *holdings: str) -> list[Link]:
    """The stations within reach that hold any of these. The frame is the catalogue, searched from a place."""
    years = {
        "first_year": pl.min_horizontal(f"{each}_first_year" for each in holdings),
        "last_year": pl.max_horizontal(f"{each}_last_year" for each in holdings),
    }
    holding = nearest_first.filter(pl.col("distance_km") <= REACH_KM).with_columns(**years)
    holding = holding.filter(pl.col("first_year") <= pl.col("last_year")).head(CANDIDATES)
    return [Link(**row) for row in holding.select(field.name for field in fields(Link)).to_dicts()]


def years_in(chain: Iterable[Link]) -> set[int]:
    return {year for link in chain for year in link.years}


def monthly_chain(stations: Sequence[Link]) -> list[Link]:
    """The place whose record is worth most, and then any station at the site itself that adds years."""
    chains = (_extended([head], _beside(head, stations)) for head in stations)
    best = max(chains, key=lambda chain: _worth(chain, stations), default=[])
    return _extended(best, _at_the_site(stations))


def hourly_chain(stations: Sequence[Link]) -> list[Link]:
    """As ``monthly_chain``, with a place's observers first."""

    def worth(chain: list[Link]) -> float:
        observed_share = len(years_in(link for link in chain if link.names_sky)) / len(years_in(chain))
        return _worth(chain, stations) * (1 + WORTH_OF_THE_SKY * observed_share)

    chains = {head: _observers_first(_beside(head, stations)) for head in stations}
    best = max((chain for head, chain in chains.items() if head in chain), key=worth, default=[])
    return _extended(best, _at_the_site(stations))


def successor(station: Link, stations: Sequence[Link], years: Iterable[int]) -> Link | None:
    """The neighbour that has most of these years. Of equals, one of the station's own kind, and then the next."""
    wanted = set(years)

    def merit(other: Link) -> tuple[int, bool, int]:
        same_kind = other.names_sky == station.names_sky
        return len(wanted.intersection(other.years)), same_kind, -abs(other.first_year - station.last_year)

    others = [each for each in _beside(station, stations) if each.station_id != station.station_id]
    return max((each for each in others if wanted.intersection(each.years)), key=merit, default=None)


def _observers_first(neighbours: Sequence[Link]) -> list[Link]:
    chain = _extended([], [each for each in neighbours if each.names_sky])
    automatic = [each for each in neighbours if not each.names_sky]
    if chain and automatic:
        # Many airports are staffed only by day, so an automatic station is worth having even in the same years.
        latest = max(automatic, key=lambda each: (each.last_year, len(each.years)))
        if latest.last_year >= max(years_in(chain)):
            chain.append(latest)
    return _extended(chain, automatic)


def _beside(head: Link, stations: Sequence[Link]) -> list[Link]:
    return [each for each in stations if each.is_beside(head)]


def _at_the_site(stations: Sequence[Link]) -> list[Link]:
    return [each for each in stations if each.distance_km <= SAME_PLACE_KM]


def _extended(chain: list[Link], candidates: Sequence[Link]) -> list[Link]:
    """Add the station that adds most years, again and again. Of equals, the one with the longest record."""
    chain = list(chain)
    while True:
        covered = years_in(chain)
        last_year = max(covered, default=0)
        added = {each: len(set(each.years) - covered) for each in candidates}
        useful = [each for each in candidates if added[each] >= FEWEST_YEARS_ADDED or each.last_year > last_year]
        if not useful:
            return chain
        chain.append(max(useful, key=lambda each: (added[each], len(each.years))))


def _worth(chain: Sequence[Link], stations: Sequence[Link]) -> float:
    """A record should be long, recent and near. Its first years count for most."""
    covered, lengths = years_in(chain), [len(link.years) for link in chain]
    length = math.sqrt(min(len(covered), LONG_ENOUGH_YEARS))
    age_years = max(each.last_year for each in stations) - max(covered)
    recency = 0.5 + 0.5 * math.exp(-age_years / 20)
    nearness = math.exp(-fmean((link.distance_km for link in chain), lengths) / WORTH_FADES_KM)
    # The head is preferred wherever it has data, so it should be the place's main station.
    leads = 1 if lengths[0] == max(lengths) else 0.9
    return length * recency * nearness * leads
