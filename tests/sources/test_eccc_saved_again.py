"""ECCC's tables once R, pandas or `cat` has had them."""

from datetime import date, datetime

import pytest

from solarmet import InputError
from solarmet.lake.registry import DAILY, HOURLY, MONTHLY
from solarmet.sources import recognise
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from tests.sources.test_other_tools import read, read_all, rows
from tests.support import tools
from tests.support.samples import eccc_daily, eccc_hourly

TWO_PM = datetime(2021, 7, 1, 14)


@pytest.mark.parametrize(
    "content",
    [
        "ï..Longitude..x.,Climate.ID,Date.Time..LST.,Year,Month,Day,Time..LST.,Temp..Â.C.,Temp.Flag,Wind.Spd..km.h.\n"
        "-105.1,2400001,2021-07-01 14:00,2021,7,1,14:00,11.5,NA,36\n",
        "climate_id,date_time_lst,year,month,day,time_lst,temp_c,temp_flag,rel_hum_percent,wind_spd_km_h\n"
        "2400001,2021-07-01T14:00:00Z,2021,07,01,14:00:00,11.5,NA,80,36\n",
        ",Climate ID,Date/Time (LST),Temp (°C),Temp Flag,Wind Spd (km/h)\n0,2400001,2021-07-01 14:00,11.5,,36\n",
        "Climate ID,Year,Month,Day,Time (LST),Temp (°C),Temp Flag,Wind Spd (km/h)\n2400001,2021,7,1,14:00,11.5,,36\n",
        tools.WEATHERCAN,
        tools.WEATHERCAN.replace("T14:00", "T21:00"),  # With time_disp = "UTC".
        tools.WEATHERCAN.replace(",hour", "").replace("Z,14:00", "Z").replace("Z,15:00", "Z"),
    ],
)
def test_an_hour_is_the_same_however_it_was_saved(content):
    found = read(content)
    assert (found.station.station_id, found.clock, found.warnings) == ("eccc:2400001", "standard", ())
    assert rows(found, HOURLY, "time", "temp_c", "temp_flag", "wind_m_s")[0] == (TWO_PM, 11.5, None, 10)


def test_days_and_months_are_told_apart_without_their_parts():
    header = "climate_id,date_time,total_precip_mm,total_precip_flag\n"
    days = read(header + "2400001,2021-01-01,0,TRUE\n2400001,2021-01-02,3,NA\n")
    assert rows(days, DAILY, "precip_mm", "precip_flag") == [(0, "T"), (3, None)]
    assert rows(read(header + "2400001,2021-01,30,NA\n"), MONTHLY, "month", "precip_mm") == [(date(2021, 1, 1), 30)]
    gusts = read("climate_id,date,max_temp,spd_max_gust\n2400001,2021-01-02,-20,72\n")
    assert rows(gusts, DAILY, "date", "temp_max_c", "gust_m_s") == [(date(2021, 1, 2), -20, 20)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("climate_id,date_time,max_temp_f\n2400001,2021-01-02,5\n", '"max_temp_f" is not in °C'),
        ("climate_id,date,temp\n2400001,2021-01-02,5\n2400001,2021-01-02,6\n", "line 3: .* lost its time of day"),
    ],
)
def test_what_was_lost_in_saving_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize("header", ["datetime,year,month,day,hour,temp_c", "datetime,climate_id,temp_c,wind_m_s"])
def test_a_table_of_the_users_own_is_not_taken_for_ecccs(header):
    assert not recognise(Document("file", f"{header}\n".encode()), Hints()).name.startswith("eccc")


def test_joined_files_keep_their_own_stations_and_layouts():
    def day(n, **options):
        return eccc_daily({date(2001, 1, n): {"max": str(n)}}, **options)

    files = [
        day(1, preamble=True),
        day(2, preamble=True, climate_id="2400002"),
        day(3, preamble=True),
        day(4),
        eccc_hourly({TWO_PM: {"temp": "5"}}),
    ]
    first, second = read_all(b"".join(files))
    assert rows(first, DAILY, "temp_max_c") == [(1,), (3,), (4,)]
    assert rows(first, HOURLY, "time", "temp_c") == [(TWO_PM, 5)]
    assert (second.station.station_id, rows(second, DAILY, "temp_max_c")) == ("eccc:2400002", [(2,)])


def test_empty_rows_and_hard_spaces_do_no_harm():
    content = eccc_hourly({TWO_PM: {"temp": "5"}}, name="CAPE\xa0TEST").decode()
    empty_row = ",".join(['""'] * len(content.splitlines()[0].split(",")))
    found = read(f"{content}{empty_row}\n")
    assert (found.station.name, rows(found, HOURLY, "temp_c")) == ("CAPE TEST", [(5,)])


def test_a_column_that_the_user_added_is_not_taken_for_ecccs():
    found = read("Climate ID,Date/Time (LST),Temp (°C),temp_f\n2400001,2021-07-01 14:00,5,41\n")
    assert rows(found, HOURLY, "temp_c") == [(5,)]
    assert found.warnings == ('the column "temp_f" is unknown, and is not read',)


@pytest.mark.parametrize("written", ["2400001.0", "2.400001E+06", "2 400 001"])
def test_a_climate_id_survives_being_taken_for_a_number(written):
    assert read(tools.WEATHERCAN.replace("2400001", written)).station.station_id == "eccc:2400001"
