from datetime import date, datetime

import pvlib
import pytest

from solarmet import Lake
from solarmet.demo import sand_point_file
from tests.support.bench import Bench


def epw(*rows):
    heading = "LOCATION,Cape Test,NU,CAN,WYEC2-B-1,719999,74.7,-95.0,-6.0,67\n" + "COMMENTS,none\n" * 6
    lines = [
        f"1976,6,17,{hour},60,__________{flag}_,-0.6,-0.6,100,98400,0,9999,0,{ghi},28,65,0,0,0,0,0,5.8,{cloud},10,0.2"
        + ",0" * 10
        for hour, flag, ghi, cloud in rows
    ]
    return heading + "DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n" + "\n".join(lines)


def test_epw_keeps_whether_radiation_was_measured(bench):
    bench.add(epw((1, "_", 71, 10), (2, "M", 90, 99), (24, "_", 9999, 3)))
    assert bench.rows("SELECT start_utc, ghi_w_m2, ghi_measured FROM radiation ORDER BY 1") == [
        (datetime(1976, 6, 17, 6), 71, True),
        (datetime(1976, 6, 17, 7), 90, False),
        (datetime(1976, 6, 18, 5), None, True),
    ]
    assert bench.rows("SELECT time_lst, cloud_fraction, pressure_kpa, wind_dir_deg FROM hourly ORDER BY 1") == [
        (datetime(1976, 6, 17, 1), 1, 98.4, 360),
        (datetime(1976, 6, 17, 2), None, 98.4, 360),
        (datetime(1976, 6, 18), 0.3, 98.4, 360),
    ]


@pytest.mark.parametrize(
    ("observed", "codes", "tenths", "words"),
    [
        (0, "909999099", 10, "Rain,Fog"),
        (0, "999199949", 10, "Moderate Snow,Blowing Snow"),
        (0, "999799199", 2, "Ice Crystals,Ice Fog"),
        (0, "39999999", 9, "Thunderstorms,Rain Showers"),
        (0, "'996999999", 10, "Freezing Drizzle"),
        ("0.0", "909999099.0", 10, "Rain,Fog"),
        (0, "9.09999099E+08", 10, "Rain,Fog"),
        (0, "009999999", 10, "Thunderstorms,Rain"),
        (0, "999999999", 0, "Clear"),
        (0, "999999999", 4, "Mainly Clear"),
        (0, "999999999", 5, "Mostly Cloudy"),
        (0, "999999999", 10, "Cloudy"),
        (0, "999999999", 99, None),
        (9, "909999999", 10, None),
        (0, "0", 10, None),
    ],
)
def test_epw_weather_codes_are_read_in_the_agencys_words(bench, observed, codes, tenths, words):
    bench.add(epw((1, "_", 71, tenths)).replace(",10,0.2,0,0,0", f",10,0.2,0,{observed},{codes}"))
    assert bench.value("SELECT weather FROM hourly") == words


def test_tmy3_agrees_with_pvlibs_reader(bench):
    bench.add(sand_point_file().read_bytes())
    theirs = pvlib.iotools.read_tmy3(sand_point_file())[0].sort_index()
    ours = Lake(bench.lake).query(
        "SELECT time_utc, temp_c, wind_m_s, ghi_w_m2, ghi_measured FROM hourly "
        "JOIN radiation ON time_utc = start_utc + INTERVAL 1 HOUR ORDER BY 1"
    )
    # pvlib moves the midnight that ends 28 February of a leap year; Sand Point's February is from 1995.
    assert ours["time_utc"].to_list() == list(theirs.index.tz_convert(None))
    assert ours.select("temp_c", "wind_m_s", "ghi_w_m2").rows() == list(
        theirs[["temp_air", "wind_speed", "ghi"]].itertuples(index=False)
    )
    assert not ours["ghi_measured"].any()


def test_ahccd_values_can_touch_and_a_short_month_has_no_31st(bench):
    heading = (
        "2400001, CAPE TEST, NU, station joined, Homogenized daily maximum temperature, Deg Celcius\n Year Mo  Day 01\n"
    )
    bench.add(heading + " 1990  4   -27.8a-9999.9M" + "   -10.0 " * 28 + "-9999.9M\n")
    assert bench.rows("SELECT date, temp_max_c, temp_max_flag FROM daily ORDER BY 1 LIMIT 2") == [
        (date(1990, 4, 1), -27.8, "a"),
        (date(1990, 4, 2), None, "M"),
    ]
    assert bench.value("SELECT count(*) FROM daily") == 30
    assert "line 3: a year, a month and 31 daily values" in bench.refusal(heading + " 1990  5   -27.8 ")


def test_only_resolutes_typical_year_is_measured(data, tmp_path):
    # A lake of its own, since other tests add typical years to the shared one.
    lake = Bench(tmp_path, data)
    shares = lake.load("typical_year").rows(
        "SELECT station_id, avg(ghi_measured::INTEGER) FROM radiation JOIN stations USING "
        "(station_id) WHERE typical_year GROUP BY 1"
    )
    assert dict(shares) == {
        "epw:719240": pytest.approx(0.983, abs=0.001),
        "epw:719320": 0,
        "epw:718660": 0,
        "tmy3:700260": 0,
    }
