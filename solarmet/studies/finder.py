"""Chains of stations: stations that follow each other at one place, and together best represent a site."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from statistics import fmean

import polars as pl

from solarmet.models.geography import SAME_PLACE_KM, distance_km
from solarmet.sources import service_of
from solarmet.wording import year_span

# Beyond this distance, gridded data at the site represent it better than a station does.
REACH_KM = 200
# A record's score falls by two thirds over this distance, and stops growing at this length.
SCORE_FADES_KM, LONG_ENOUGH_YEARS = 150, 40
# Staffed stations also report visibility and weather, and their cloud observations give an estimate of irradiance.
CLOUD_OBSERVATIONS_BONUS = 0.2
# Each station adds requests and a join in the record, so it must add this many years or bring the record up to date.
FEWEST_YEARS_ADDED = 3
CANDIDATES = 80


@dataclass(frozen=True)
class Link:
    """One station of a chain: its row of the catalogue, with its years for the kind of data in question."""

    station_id: str
    name: str | None
    latitude: float
    longitude: float
    distance_km: float
    first_year: int
    last_year: int
    names_sky: bool = False
    has_wind: bool = False
    utc_offset_h: float | None = None
    study_line: str | None = None
    gridded: bool = False

    def __str__(self) -> str:
        name = "".join(filter(str.isprintable, self.name or ""))
        return f"{name}, {self.distance_km:.0f} km away, {year_span(self.first_year, self.last_year)}"

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def most_years(self) -> int | None:
        """The most years that a new study should download, if the archive sets a limit."""
        service = service_of(self.station_id)
        return service.years_in_a_new_study if service else None

    def is_beside(self, other: "Link") -> bool:
        return distance_km(self.latitude, self.longitude, other.latitude, other.longitude) <= SAME_PLACE_KM


def links(nearest_first: pl.DataFrame, *holdings: str) -> list[Link]:
    """The stations within reach that have any of these kinds of data, from a catalogue searched from a place."""
    years = {
        "first_year": pl.min_horizontal(f"{each}_first_year" for each in holdings),
        "last_year": pl.max_horizontal(f"{each}_last_year" for each in holdings),
    }
    holding = nearest_first.filter(pl.col("distance_km") <= REACH_KM).with_columns(**years)
    holding = holding.filter(pl.col("first_year") <= pl.col("last_year")).head(CANDIDATES)
    columns = [field.name for field in fields(Link) if field.name in holding]
    return [Link(**row) for row in holding.select(columns).to_dicts()]


def years_in(chain: Iterable[Link]) -> set[int]:
    return {year for link in chain for year in link.years}


def monthly_chain(stations: Sequence[Link]) -> list[Link]:
    """The chain with the best score, followed by any station at the site itself that adds years."""
    chains = (_extended([head], _beside(head, stations)) for head in stations)
    best = max(chains, key=lambda chain: _score(chain, stations), default=[])
    return _extended(best, _at_the_site(stations))


def hourly_chain(stations: Sequence[Link]) -> list[Link]:
    """Like ``monthly_chain``, but with the staffed stations first."""

    def score(chain: list[Link]) -> float:
        observed_share = len(years_in(link for link in chain if link.names_sky)) / len(years_in(chain))
        return _score(chain, stations) * (1 + CLOUD_OBSERVATIONS_BONUS * observed_share)

    chains = {head: _observers_first(_beside(head, stations)) for head in stations}
    best = max((chain for head, chain in chains.items() if head in chain), key=score, default=[])
    return _extended(best, _at_the_site(stations))


def successor(station: Link, stations: Sequence[Link], years: Iterable[int]) -> Link | None:
    """The neighbour with most of these years. Ties go to a station of the same kind, and then to the next in time."""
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
    """Keep adding the station that adds the most years. Ties go to the longest record."""
    chain = list(chain)
    while True:
        covered = years_in(chain)
        last_year = max(covered, default=0)
        added = {each: len(set(each.years) - covered) for each in candidates}
        useful = [each for each in candidates if added[each] >= FEWEST_YEARS_ADDED or each.last_year > last_year]
        if not useful:
            return chain
        chain.append(max(useful, key=lambda each: (added[each], len(each.years))))


def _score(chain: Sequence[Link], stations: Sequence[Link]) -> float:
    """A higher score means a longer, more recent and nearer record. Each further year adds less."""
    covered, lengths = years_in(chain), [len(link.years) for link in chain]
    length = math.sqrt(min(len(covered), LONG_ENOUGH_YEARS))
    age_years = max(each.last_year for each in stations) - max(covered)
    recency = 0.5 + 0.5 * math.exp(-age_years / 20)
    nearness = math.exp(-fmean((link.distance_km for link in chain), lengths) / SCORE_FADES_KM)
    # The first station is preferred wherever it has data, so it should be the place's main station.
    leads = 1 if lengths[0] == max(lengths) else 0.9
    return length * recency * nearness * leads
