"""NSRDB and SAM, PVGIS, Open-Meteo, and the EPW files that tools write."""

import csv
import gzip
import io
import json
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pvlib
import pytest

from solarmet import InputError
from solarmet.demo import sand_point_file
from solarmet.ingest.read.parsing import parse
from solarmet.lake.registry import DAILY, HOURLY, RADIATION
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from tests.sources.test_nasa_power import DAILY_BY_DAY_OF_YEAR, SAM
from tests.support import tools
from tests.support.bench import notes

NOON = datetime(2021, 6, 1, 12)
SAND_POINT = "\n".join(sand_point_file().read_text().split("\n")[:4])


def read(content, **hints):
    (dataset,) = read_all(content, **hints)
    return dataset


def read_all(content, **hints):
    document = Document("file", content if isinstance(content, bytes) else content.encode())
    return parse(document, "file", Hints(**hints)).datasets


def rows(dataset, table, *names):
    return dataset.tables[table].select(names).rows()


def clear_sky(times_utc, latitude, longitude):
    sun = pvlib.solarposition.get_solarposition(pd.DatetimeIndex(times_utc, tz="UTC"), latitude, longitude)
    return pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"].round().to_list()


def test_nsrdb_instants_stand_for_the_interval_around_them():
    found = read(tools.sam([(NOON, 500, 41), (NOON + timedelta(minutes=30), 550, 32)], zones="0,-9", temp_unit="F"))
    station = found.station
    assert (station.station_id, station.utc_offset_h, station.modelled) == ("nsrdb:64.80N147.70W", -9, True)
    assert rows(found, RADIATION, "time", "interval_s", "ghi_w_m2", "ghi_measured") == [
        (datetime(2021, 6, 1, 11, 45), 1800, 500, False),
        (datetime(2021, 6, 1, 12, 15), 1800, 550, False),
    ]
    assert rows(found, HOURLY, "time", "temp_c", "temp_min_c", "pressure_kpa") == [(NOON, 5, 0, 99)]
    assert ("Temperature", "temp_c, from °F") in found.account.columns
    assert found.account.interval == "30 minutes; for irradiance it starts 15 minutes before the timestamp"


@pytest.mark.parametrize(("sun_at_minute", "starts_at_minute"), [(0, 30), (30, 0)])
def test_the_sun_tells_whether_a_stamp_on_the_hour_is_an_instant_or_a_start(sun_at_minute, starts_at_minute):
    times = [NOON + timedelta(hours=n) for n in range(24 * 8)]
    ghi = clear_sky([time + timedelta(hours=9, minutes=sun_at_minute) for time in times], 64.8, -147.7)
    found = read(tools.sam([(time, value, 5) for time, value in zip(times, ghi, strict=True)]))
    assert found.tables[RADIATION]["time"][0] == NOON + timedelta(hours=9, minutes=-starts_at_minute)


def test_a_typical_year_is_kept_apart_and_a_stations_weather_is_not_a_grids():
    months = [(datetime(2015, 1, 31, 23, 30), 0, -20), *((datetime(2009, 2, 1, n, 30), 0, -21) for n in (0, 1))]
    assert read(tools.sam(months)).station.station_id == "nsrdb:64.80N147.70W-tmy"
    found = read(tools.sam(months, source="TMY3"), station="fai")
    assert (found.station.station_id, found.station.typical_year, found.station.modelled) == ("sam:fai", True, False)
    assert not found.tables[RADIATION]["ghi_measured"].any()


def test_pvgis_gives_global_radiation_only_on_a_fixed_level_plane():
    level = read(tools.PVGIS_SERIES)
    assert level.station.station_id == "pvgis:65.00N20.00E"
    assert rows(level, RADIATION, "time", "ghi_w_m2", "dhi_w_m2")[0] == (datetime(2016, 6, 1, 10), 500, 100)
    assert rows(level, HOURLY, "temp_c", "wind_m_s") == [(9.5, 0), (10.5, 2.5)]
    for change in (("Slope: 0", "Slope: 30"), ("Azimuth: 0", "Azimuth: -")):
        other = read(tools.PVGIS_SERIES.replace(*change))
        assert list(other.tables) == [HOURLY]
        assert "tilted plane" in other.warnings[0]


def test_a_typical_year_from_pvgis_has_its_radiation_at_the_stated_offset():
    found = read(tools.PVGIS_JSON)
    assert (found.station.station_id, found.station.typical_year) == ("pvgis:65.00N20.00E-tmy", True)
    assert rows(found, RADIATION, "time", "ghi_w_m2")[0] == (datetime(2012, 6, 1, 9, 45), 500)
    assert rows(found, HOURLY, "time", "pressure_kpa")[0] == (datetime(2012, 6, 1, 10), 99)


@pytest.mark.parametrize("content", [tools.OPEN_METEO, tools.OPEN_METEO_JSON])
def test_open_meteo_gives_its_units_and_clock_and_ends_its_intervals(content):
    found = read(content)
    assert (found.station.station_id, found.station.elevation_m) == ("openmeteo:69.10N105.10W", 20)
    assert rows(found, HOURLY, "time", "temp_c", "gust_m_s", "cloud_fraction") == [
        (datetime(2021, 6, 1, 18), -10, 22.352, 0.4),
        (datetime(2021, 6, 1, 19), -5, None, 1),
    ]
    assert rows(found, DAILY, "date", "temp_min_c", "precip_mm") == [(date(2021, 6, 1), -15, 12.7)]
    assert rows(found, RADIATION, "time", "interval_s", "ghi_w_m2") == [
        (datetime(2021, 6, 1, 17), 3600, 500),
        (datetime(2021, 6, 1, 18), 3600, 550),
        (datetime(2021, 6, 1, 6), 86_400, 250),
    ]


def test_the_order_of_columns_and_keys_does_not_matter():
    reordered = json.dumps(dict(reversed(json.loads(tools.PVGIS_JSON).items())))
    assert rows(read(reordered), HOURLY, "temp_c") == [(9.5,), (10.5,)]
    place = "".join(tools.OPEN_METEO.splitlines(keepends=True)[:3])
    assert rows(read(place + "temperature_2m (°C),time\n4,2021-06-01T12:00\n"), HOURLY, "temp_c") == [(4,)]


def test_open_meteos_workbook_is_read_as_its_csv_is():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(tools.OPEN_METEO.splitlines()):
        book.active.append([datetime.fromisoformat(cell) if cell.startswith("2021-") else cell for cell in row])
    book.save(saved)
    assert all(
        read(saved.getvalue()).tables[table].equals(rows) for table, rows in read(tools.OPEN_METEO).tables.items()
    )


def test_open_meteo_for_several_places_is_split():
    places = "location_id,latitude,longitude,elevation,utc_offset_seconds\n0,60,10,5,0\n1,70,20,5,0\n\n"
    content = places + "location_id,time,temperature_2m (°C)\n0,2021-06-01T12:00,4\n1,2021-06-01T12:00,14\n"
    found = {each.station.latitude: each.tables[HOURLY]["temp_c"].item() for each in read_all(content)}
    assert found == {60: 4, 70: 14}
    with pytest.raises(InputError, match="is for 2 places"):
        read_all(content, station="x")


@pytest.mark.parametrize(
    ("content", "hints", "cause"),
    [
        (tools.OPEN_METEO.replace("(mp/h)", "(furlongs)"), {}, 'is in "furlongs"'),
        (tools.OPEN_METEO, {"utc_offset": 2.0}, "its times are in UTC−6"),
        (tools.OPEN_METEO.replace("T13:00", "T12:00"), {}, "line 6: .* repeats the time"),
        (tools.OPEN_METEO.replace(" (", "_era5 ("), {}, "several models side by side"),
        (tools.OPEN_METEO_JSON[:300], {}, "damaged or cut short"),
        (tools.PVGIS_SERIES.replace("Longitude", "Other"), {}, "Give --lat and --lon"),
        (tools.PVGIS_SERIES.replace("20160601:1130", "20160631:1130"), {}, "line 10: there is no such date"),
        (tools.PVGIS_JSON.replace("tmy_hourly", "monthly"), {}, "only PVGIS's hourly data and typical years"),
        (tools.sam([(NOON, 5, 5)]), {"utc_offset": -7.0}, "its times are in UTC−9"),
    ],
)
def test_what_cannot_be_right_is_refused(content, hints, cause):
    with pytest.raises(InputError, match=cause):
        read_all(content, **hints)


@pytest.mark.parametrize(
    ("written", "km"),
    [
        ([100, 400, 16000, 9999], [0.1, 0.4, 16, None]),
        ([0.1, 160, 777.7, 9999], [0.1, 160, None, None]),
        ([24.1] * 23 + [500], [24.1] * 4),
    ],
)
def test_epw_visibility_is_in_metres_only_where_it_cannot_be_kilometres(written, km):
    found = read(tools.epw([(2010, 1, 1)], visibility=lambda *stamp: written[(stamp[3] - 1) % len(written)]))
    assert found.tables[HOURLY]["visibility_km"][:4].to_list() == km


def test_an_epw_is_a_typical_year_by_its_dates_or_by_its_name():
    one_year = [(date(1999, 1, 1) + timedelta(days=n)).timetuple()[:3] for n in range(365)]
    assert not read(tools.epw([(2020, 12, 31), (2021, 1, 1)])).station.typical_year
    assert read(tools.epw([(2020, 1, 31), (2021, 2, 1)], source="custom")).station.typical_year
    assert read(tools.epw(one_year, source="IWEC Data")).station.typical_year
    assert not read(tools.epw(one_year, source="AMY")).station.typical_year


@pytest.mark.parametrize(("rows_ahead_of_utc_h", "clock"), [(0, "utc"), (1, "standard")])
def test_an_epw_from_pvgis_is_read_on_the_clock_that_the_sun_shows(rows_ahead_of_utc_h, clock):
    seen = [datetime(2010, 6, 1) + timedelta(hours=n + 0.25 - rows_ahead_of_utc_h) for n in range(24 * 8)]
    ghi = clear_sky(seen, 45, 15)
    content = tools.epw(
        [(2010, 6, day) for day in range(1, 9)],
        **{"name": "unknown", "number": "unknown", "source": "ECMWF/ERA", "place": "45,15,1"},
        comment="Irradiance Time Offset (h):-0.75",
        ghi=lambda year, month, day, hour: ghi[24 * (day - 1) + hour - 1],
    )
    found = read(content, station="po")
    assert (found.clock, found.station.station_id, found.station.modelled) == (clock, "epw:po", True)
    assert rows(found, RADIATION, "time", "ghi_measured")[0] == (datetime(2010, 5, 31, 23, 45), False)


def test_the_real_files_agree_with_pvlibs_readers(data):
    content = gzip.decompress((data / "gridded/nsrdb_2017.csv.gz").read_bytes())
    theirs = pvlib.iotools.read_nsrdb_psm4(io.StringIO(content.decode()))[0]
    ours = read(content).tables[RADIATION]
    assert (ours["time"] + timedelta(minutes=15)).to_list() == list(theirs.index.tz_convert(None))
    assert ours.select("ghi_w_m2", "dni_w_m2").rows() == list(theirs[["ghi", "dni"]].itertuples(index=False))

    content = gzip.decompress((data / "gridded/pvgis_tmy_45.000_8.000_2005_2023.csv.gz").read_bytes())
    theirs = pvlib.iotools.read_pvgis_tmy(io.BytesIO(content), pvgis_format="csv")[0]
    found = read(content)
    assert rows(found, HOURLY, "time", "temp_c") == sorted(theirs.tz_convert(None)[["temp_air"]].itertuples())
    assert found.tables[RADIATION]["ghi_w_m2"].to_list() == theirs["ghi"].to_list()

    berlin = read(gzip.decompress((data / "gridded/open_meteo_berlin_daily_2014_2024.csv.gz").read_bytes()))
    assert berlin.tables[DAILY]["temp_min_c"].min() == pytest.approx(-14.9, abs=0.05)


def test_a_battery_is_sized_on_a_tools_file_with_the_grids_allowance(bench):
    times = [datetime(2020, 7, 1, 0, 30) + timedelta(hours=n) for n in range(8760)]
    ghi = clear_sky([time + timedelta(hours=9) for time in times], 64.8, -147.7)
    bench.add(tools.sam([(time, value / 2, -5) for time, value in zip(times, ghi, strict=True)]), station="fai")
    offgrid = {"stations": ["nsrdb:fai"], "load_w": 5, "panel_w": [300], "tilt_deg": [90]}
    results = bench.analyse(offgrid=offgrid)
    assert results.row("offgrid_allowances", step="modelled_radiation")["factor"] > 1.05
    assert "the temperature comes from gridded data" in notes(results)


@pytest.mark.parametrize("content", [tools.epw([(2010, 1, 1)]), SAM, DAILY_BY_DAY_OF_YEAR, SAND_POINT])
def test_excels_line_about_the_separator_changes_nothing(content):
    plain, marked = read(content), read(f"sep=,\n{content}")
    assert marked.station == plain.station
    assert all(marked.tables[table].equals(rows) for table, rows in plain.tables.items())


def test_a_column_of_remarks_in_a_file_of_nasa_powers_is_left_unread():
    heading, end, table = DAILY_BY_DAY_OF_YEAR.partition("-END HEADER-")
    header, *lines = table.strip().splitlines()
    found = read("\n".join([heading + end, f"{header},Remarks", *(f"{line},checked" for line in lines)]))
    assert found.tables[DAILY].equals(read(DAILY_BY_DAY_OF_YEAR).tables[DAILY])
    assert any("REMARKS" in warning for warning in found.warnings)
