"""Which stations a new study reads for each purpose. The grid at the site stands in for whatever they lack."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from solarmet.sources.nasa_power import points, service
from solarmet.studies.catalogue import search
from solarmet.studies.finder import Link, hourly_chain, links, monthly_chain, years_in

# Thirty years of hours make a normal.
HOURLY_YEARS = 30
# GML has a file for each day, and ten years of them are over a gigabyte.
GML_YEARS = 10
# A shorter record says too little of extremes without the grid's years beside it.
FEWEST_YEARS_ALONE = 10
# A pyranometer further off is no better than the grid's own cell. An observer's sky and air hold for longer.
RADIATION_REACH_KM, OFFGRID_REACH_KM = 50, 150


@dataclass(frozen=True)
class Source:
    """Stations in order of preference, and the years to read. Without ``years``, all that they have."""

    stations: tuple[Link, ...]
    years: tuple[int, int] | None = None


@dataclass(frozen=True)
class Choice:
    monthly: Source
    hourly: Source
    offgrid: Source

    @property
    def eccc_hours(self) -> list[Link]:
        both = (*self.hourly.stations, *self.offgrid.stations)
        return list({link.station_id: link for link in both if link.archive == "eccc"}.values())


def grid_alone(latitude: float, longitude: float, this_year: int) -> Choice:
    grid = _grid(latitude, longitude, this_year)
    hours = _latest([grid], HOURLY_YEARS)
    return Choice(Source((grid,)), hours, hours)


def choose(catalogue: pl.DataFrame, latitude: float, longitude: float, this_year: int) -> Choice:
    nearest = search(catalogue, None, (latitude, longitude))
    grid = _grid(latitude, longitude, this_year)
    # A station's months can be made from its days, which go on where the monthly files stop.
    monthly = monthly_chain(links(nearest, "daily", "monthly"))
    hourly = hourly_chain(links(nearest, "hourly"))
    if any((link.name or "").upper().startswith("SYNTHETIC") for link in hourly):
        # A study cannot join made-up stations to real ones.
        hours = _latest(hourly, HOURLY_YEARS)
        return Choice(Source(tuple(monthly or hourly)), hours, hours)

    has_wind = any(link.archive == "eccc" for link in hourly)
    months = monthly if _is_enough(monthly) else [*monthly, grid]
    hours = _latest(hourly if has_wind and _is_enough(hourly) else [*hourly, grid], HOURLY_YEARS)
    return Choice(Source(tuple(months)), hours, _for_the_battery(links(nearest, "radiation"), hourly, grid))


def _for_the_battery(pyranometers: Sequence[Link], hourly: Sequence[Link], grid: Link) -> Source:
    """Measured radiation, then the sky and the air of ECCC's stations, and last the grid, which always has both."""
    near = [link for link in pyranometers if link.distance_km <= RADIATION_REACH_KM]
    # USCRN's year is two files and GML's is 365, so GML serves only where it stands alone.
    measured = ([link for link in near if link.archive == "uscrn"] or near)[:1]
    weather = [link for link in hourly if link.archive == "eccc" and link.distance_km <= OFFGRID_REACH_KM]
    from_gml = any(link.archive == "gml" for link in measured)
    return _latest([*measured, *weather, grid], GML_YEARS if from_gml else HOURLY_YEARS)


def _grid(latitude: float, longitude: float, this_year: int) -> Link:
    station_id = points.station_id_at(latitude, longitude)
    return Link(station_id, "NASA POWER's grid", latitude, longitude, 0, service.FIRST_YEAR, this_year)


def _is_enough(chain: Sequence[Link]) -> bool:
    return len(years_in(chain)) >= FEWEST_YEARS_ALONE


def _latest(chain: Sequence[Link], count: int) -> Source:
    """The chain's last so many years, and the stations that have any of them."""
    last = max(link.last_year for link in chain)
    first = min(year for year in years_in(chain) if year > last - count)
    return Source(tuple(link for link in chain if link.last_year >= first), (first, last))
