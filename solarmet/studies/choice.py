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
    """The stations for each section of a new study.

    ``insolation`` is None where no station nearby measures radiation. ``other_pyranometers`` are the nearby stations
    that also measure it, but were not chosen.
    """

    monthly: Source
    hourly: Source
    offgrid: Source
    insolation: Source | None = None
    other_pyranometers: tuple[Link, ...] = ()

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
    pyranometers = [link for link in links(nearest, "radiation") if link.distance_km <= RADIATION_REACH_KM]
    # USCRN publishes a year in two files and GML in 365, so GML is chosen only where there is no USCRN station.
    pyranometers.sort(key=lambda link: link.archive == "gml")
    measured, others = pyranometers[:1], pyranometers[1:]
    radiation_years = GML_YEARS if any(link.archive == "gml" for link in measured) else HOURLY_YEARS
    weather = [link for link in hourly if link.archive == "eccc" and link.distance_km <= OFFGRID_REACH_KM]
    return Choice(
        monthly=Source(tuple(months)),
        hourly=hours,
        offgrid=_latest([*measured, *weather, grid], radiation_years),
        insolation=_latest(measured, radiation_years) if measured else None,
        other_pyranometers=tuple(others),
    )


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
