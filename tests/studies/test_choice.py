import tomllib

import polars as pl
import pytest

from solarmet.ingest.read.parsing import parse
from solarmet.lake.registry import INVENTORY, USCRN_STATIONS
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from solarmet.studies.catalogue import catalogue, search
from solarmet.studies.choice import choose
from solarmet.studies.schema import Study
from solarmet.studies.starter import starter_study
from tests.support.networks import BARROW, FAIRBANKS, uscrn_list
from tests.support.world import geomet_list

HERE, GRID = (74.72, -94.97), "power:74.72N94.97W"
ELSEWHERE = ("2400000", "0", {"latitude": "50", "hourly": (1953, 2025)})


def rows_of(table, content):
    return table.conform(parse(Document("list", content), "list", Hints()).datasets[0].tables[table])


def catalogue_of(inventory, uscrn):
    lists = {INVENTORY: rows_of(INVENTORY, inventory), USCRN_STATIONS: rows_of(USCRN_STATIONS, uscrn)}
    return catalogue(lambda table: lists.get(table, table.schema.to_frame()), 2026)


def stations(*listed):
    return catalogue_of(geomet_list(ELSEWHERE, *listed), uscrn_list(BARROW, FAIRBANKS))


def study_at(place, known):
    return Study(**tomllib.loads(starter_study("any", *place, choose(known, *place, 2026))))


def station(number, first_year, last_year, **facts):
    years = first_year, last_year
    return f"240000{number}", str(number), {"hourly": years, "daily": years} | facts


def ids(*numbers):
    return tuple(f"eccc:240000{number}" for number in numbers)


def test_stations_are_added_by_the_years_that_they_add():
    listed = station(1, 1929, 1951), station(2, 1943, 2008), station(3, 2005, 2025), station(4, 1960, 1990)
    assert study_at(HERE, stations(*listed)).monthly.stations == ids(2, 3, 1)


def test_the_observer_leads_and_the_automatic_station_backs_it_up():
    automatic = station(1, 2000, 2025, name="CAPE A", type="Aviation-Auto")
    staffed = station(2, 2012, 2025, name="CAPE", type="Aviation-Staffed", latitude="74.75")
    study = study_at(HERE, stations(automatic, staffed))
    assert (study.hourly.stations, study.offgrid.stations) == (ids(2, 1), (*ids(2, 1), GRID))
    assert (study.eccc_route, study.design_values.min_visibility_km, study.power) == ("geomet", 5, None)


def test_beside_an_automatic_station_irradiance_comes_from_gridded_data():
    study = study_at(HERE, stations(station(1, 2000, 2025, name="LAKE CS", in_geomet="N")))
    assert (study.hourly.stations, study.offgrid.stations) == (ids(1), (*ids(1), GRID))
    assert (study.eccc_route, study.design_values.min_visibility_km) == ("bulk", None)


def test_a_short_record_is_followed_by_gridded_data():
    study = study_at(HERE, stations(station(1, 2021, 2025)))
    assert study.monthly.stations == study.hourly.stations == (*ids(1), GRID)


def test_a_station_that_closed_long_ago_gives_its_weather_but_not_the_battery():
    study = study_at(HERE, stations(station(1, 1957, 1975)))
    assert (study.hourly.stations, study.hourly.years) == (ids(1), (1957, 1975))
    assert (study.offgrid.stations, study.offgrid.years) == ((GRID,), (2001, 2026))


def test_a_chain_takes_its_newest_stations_utc_offset():
    study = study_at(HERE, stations(station(1, 1953, 2016, zone="EST"), station(2, 2016, 2025, zone="CST")))
    assert study.utc_offsets == {"eccc:2400001": -6}


@pytest.mark.parametrize(
    ("place", "offgrid", "first_year"),
    [
        ((71.29, -156.79), ("uscrn:27516", "power:71.29N156.79W"), 2001),
        ((-90, 0), ("gml:spo", "power:90.00S0.00E"), 2017),
        ((78.22, 15.65), ("power:78.22N15.65E",), 2001),
        ((-75.1, 123.35), ("power:75.10S123.35E",), 2001),
        ((71.2, -180), ("power:71.20N180.00E",), 2001),
    ],
    ids=["Utqiagvik", "South Pole", "Svalbard", "Dome C", "date line"],
)
def test_any_place_gets_radiation_and_wind(place, offgrid, first_year):
    study = study_at(place, stations())
    assert (study.offgrid.stations, study.offgrid.years) == (offgrid, (first_year, 2026))
    assert study.hourly.stations[-1] == offgrid[-1]


@pytest.mark.parametrize(
    ("place", "station_id", "years"),
    [((71.29, -156.79), "uscrn:27516", (2002, 2026)), ((-90, 0), "gml:spo", (2017, 2026))],
    ids=["Utqiagvik", "South Pole"],
)
def test_radiation_that_is_measured_nearby_gets_an_insolation_section(place, station_id, years):
    insolation = study_at(place, stations()).insolation
    assert (insolation.stations, insolation.years) == ((station_id,), years)


def test_there_is_no_insolation_section_where_nothing_measures_radiation():
    assert study_at(HERE, stations(station(1, 2000, 2025))).insolation is None


def test_barrows_study_mentions_the_observatory_that_was_not_chosen():
    place = 71.29, -156.79
    section = starter_study("any", *place, choose(stations(), *place, 2026)).partition("[insolation]")[2]
    assert "# gml:brw (" in section.partition("[design_values]")[0]


@pytest.fixture(scope="module")
def real_stations(data):
    inventory = next((data / "eccc/inventory").iterdir()).read_bytes()
    return catalogue_of(inventory, (data / "uscrn/stations_2020.tsv").read_bytes())


def test_churchill_arctic_bay_eureka_and_gascoyne_inlet(real_stations):
    assert study_at((58.77, -94.17), real_stations).monthly.stations[0] == "eccc:5060600"
    assert study_at((73.03, -85.15), real_stations).offgrid.stations[0] == "eccc:2400401"
    assert study_at((79.99, -85.93), real_stations).offgrid.stations[:2] == ("eccc:2401200", "eccc:2401203")
    assert study_at((74.66, -91.3), real_stations).hourly.stations[:2] == ("eccc:2403500", "eccc:2403498")


def years_held(rows, frequencies):
    spans = (span for each in frequencies for span in rows.select(f"^{each}_.*_year$").drop_nulls().rows())
    return {year for first, last in spans for year in range(first, last + 1)}


def test_no_northern_place_has_a_hole_that_a_neighbour_would_fill_or_lacks_radiation(real_stations):
    northern = real_stations.filter(pl.col("latitude") > 53)
    places = northern.filter(pl.col("latitude") > 55).drop_nulls("hourly_first_year").select("latitude", "longitude")
    assert places.n_unique() > 300
    for place in places.unique(maintain_order=True).rows():
        near = search(northern.filter((pl.col("latitude") - place[0]).abs() < 2), None, place)
        study = study_at(place, near)
        assert study.offgrid.stations[-1].startswith("power:")
        for section, frequencies in ((study.monthly, ("daily", "monthly")), (study.hourly, ("hourly",))):
            held = years_held(near.filter(pl.col("station_id").is_in(section.stations)), frequencies)
            offered = years_held(near.filter(pl.col("distance_km") <= 12), frequencies)
            hole = {year for year in offered - held if year >= (section.first_year or 0)}
            assert not any(set(range(year, year + 10)) <= hole for year in hole), (place, sorted(hole))
