from datetime import date, datetime, timedelta

import pytest

import solarmet
from solarmet.ingest.importing import import_paths
from tests.support.samples import eccc_hourly, inventory

NOON = datetime(2008, 7, 1, 12)
XML = """<?xml version="1.0" encoding="utf-8"?><climatedata><stationinformation><name>CAPE TEST</name>
<latitude>74.72</latitude><longitude>-94.97</longitude><climate_identifier>2400001</climate_identifier></stationinformation>
<stationdata day="1" hour="12" minute="0" month="7" year="2008"><temp units="°C" flag="E">4.5</temp>
<windspd units="km/h">36</windspd><weather>Rain,Fog</weather></stationdata></climatedata>"""
FRENCH = (
    "Longitude (x),Latitude (y),Nom de la Station,ID climatologique,Date/Heure "
    "(HNL),Année,Mois,Jour,Heure (HNL),Indicateur,"
    "Temp (°C),Temp Indicateur,Vit. du vent (km/h),Refroid. éolien,Temps\n"
    '"-94,97","74,72",CAPE TEST,2400001,2008-07-01 12:00,2008,07,01,12:00,,"4,5",E,36,,"Pluie,Brouillard"\n'
)
GEOMET = (
    "x,y,WIND_SPEED,TEMP_FLAG,TEMP,LOCAL_DAY,LOCAL_HOUR,LOCAL_DATE,UTC_DATE,CLIMATE_IDENTIFIER,WEATHER_ENG_DESC,"
    "DEW_POINT_TEMP,RELATIVE_HUMIDITY,WIND_DIRECTION,VISIBILITY,STATION_PRESSURE\n"
    '-94.97,74.72,36,E,4.5,1,12,2008-07-01 12:00:00,2008-07-01T18:00:00,2400001,"Rain,Fog",,,,,\n'
)
ENGLISH = eccc_hourly({NOON: {"temp": ("4.5", "E"), "wind": "36", "weather": "Rain,Fog"}}).decode("utf-8-sig")
RESAVED = (
    ENGLISH.replace('","', ";").replace('"', "").replace("4.5", "4,5").replace("2008-07-01 12:00", "01.07.08 12:00")
)
LAYOUTS = {
    "XML": XML,
    "French": FRENCH,
    "Datamart in Latin-1": ENGLISH.encode("latin-1"),
    "GeoMet": GEOMET,
    "re-saved": RESAVED,
    "opened in the wrong code page": ENGLISH.encode("utf-8-sig").decode("cp1252"),
    "in capitals": ENGLISH.upper(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_hour_in_every_layout(bench, layout):
    bench.add(LAYOUTS[layout])
    assert bench.row("SELECT station_id, time_utc, temp_c, temp_flag, wind_m_s, weather FROM hourly") == (
        "eccc:2400001", NOON + timedelta(hours=6), 4.5, "E", 10, "Rain,Fog",
    )  # fmt: skip


def test_an_unknown_weather_word_is_kept_and_reported(bench):
    (warning,) = bench.add(FRENCH.replace("Pluie", "Grenouilles")).warnings
    assert '"Grenouilles" is unknown' in warning
    assert bench.value("SELECT weather FROM hourly") == "Grenouilles,Fog"


def test_an_added_column_is_reported_and_a_renamed_one_can_be_mapped(bench):
    added = ENGLISH.replace('"Weather"', '"Weather","Ozone"').replace('Fog"', 'Fog","31"')
    assert "Ozone" in next(iter(bench.add(added).warnings))
    bench.add(ENGLISH.replace('"Temp (°C)"', '"Air (°C)"').replace("4.5", "5.5"), renames={"Air (°C)": "Temp"})
    assert bench.value("SELECT temp_c FROM hourly") == 5.5


def test_a_file_without_its_station_takes_it_from_the_user_and_the_inventory(bench):
    headless = b"\r\n".join(eccc_hourly({NOON: {"temp": "1"}}, preamble=True).split(b"\r\n")[8:])
    assert "Give --station eccc:CLIMATE_ID" in bench.refusal(headless)
    assert "time zone is unknown" in bench.refusal(headless, station="eccc:2400001")
    bench.add(inventory(("2400001", "7", {})))
    bench.add(headless, station="eccc:2400001")
    assert bench.value("SELECT hour(time_utc) FROM hourly") == 18


def test_a_tab_separated_inventory(bench):
    bench.add(inventory(("702S006", "7", {"hourly": (2002, 2025)})).replace(b",", b"\t"))
    assert bench.row("SELECT latitude, hourly_first_year FROM inventory WHERE station_id = 'eccc:702S006'") == (
        74.72,
        2002,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (XML.replace("<climatedata>", '<!DOCTYPE x [<!ENTITY a "aaaa">]><climatedata>&a;'), "declares a document type"),
        (XML.replace("<weather>", "<a>" * 5000), "nested more than 16 deep"),
        (XML[:-20], "line 4: the XML is damaged or cut short"),
        (XML.replace('units="°C"', 'units="°F"'), "not in °C"),
    ],
)
def test_bad_xml_is_refused(bench, content, message):
    assert message in bench.refusal(content)


def bsrn_file(number):
    return (
        f"*C0001\n {number}  6 1996  1\n*U0004\n -1 -1 -1\n 1 1\nx\nx\nx\n 161.323  23.393    8 XXXXX\n*C0100\n"
        "  1 1320    317   0.7  316  318   -999 -99.9 -999 -999\n    315   0.5  314  316    261 "
        "  2.1  355  368  -99.9 -99.9 -999\n"
        "  1 1323    320   0.7  316  318      4   1.5    2    6\n    316   0.5  314  316    262 "
        "  2.1  355  368  -99.9 -99.9 -999\n"
        "*C0300\n  1 1320  250 1 1 1  300 1 1 1  28 1 1 1\n"
    )


def test_a_bsrn_station_file(bench):
    bench.add(bsrn_file(22))
    assert bench.row("SELECT station_id, latitude, longitude FROM stations") == ("bsrn:bar", 71.323, -156.607)
    assert bench.row("SELECT start_utc, interval_s, ghi_w_m2, dni_w_m2, dhi_w_m2, "
"net_w_m2 FROM radiation ORDER BY 1 LIMIT 1") == (
        datetime(1996, 6, 1, 22), 180, 317, None, 315, 28,
    )  # fmt: skip
    assert "Give --station with its three letters" in bench.refusal(bsrn_file(99))


def test_a_pangaea_table(bench):
    bench.add(
        "/* DATA DESCRIPTION:\nEvent(s):\tBAR (Barrow) * LATITUDE: 71.323 * LONGITUDE: "
        "-156.607 * ELEVATION: 8.0 m\n*/\n"
        "Date/Time\tHeight [m]\tSWD [W/m**2]\tDIF [W/m**2]\n1996-06-01T22:00\t2\t317\t\n1996-06-01T22:03\t2\t320\t316\n"
    )
    assert bench.rows(
        "SELECT station_id, minute(start_utc), interval_s, ghi_w_m2, dhi_w_m2 FROM radiation ORDER BY 2"
    ) == [
        ("bsrn:bar", 0, 180, 317, None),
        ("bsrn:bar", 3, 180, 320, 316),
    ]


def test_a_qcrad_file_is_placed_by_its_sun(bench):
    ends = [datetime(2005, 6, 1) + timedelta(minutes=3 * n) for n in range(200)]
    zeniths = solarmet.solar_position(ends, 71.316, -156.6).zenith_deg
    rows = (
        f"{end:%Y%m%d} {100 * end.hour + end.minute} 50 -9999.9 1 1 1 1 0 -1 0 0 0 0 {z:.1f}\n"
        for end, z in zip(ends, zeniths, strict=True)
    )
    bench.add("Date Time GSW DIF DIR SWup LWdn LWup qc1 qc2 qc3 qc4 qc5 qc6 Z\n" + "".join(rows))
    assert bench.row("SELECT station_id, max(start_utc), max(ghi_w_m2), count(dhi_w_m2) FROM radiation GROUP BY 1") == (
        "gml:brw", datetime(2005, 6, 1, 9, 54), 50, 0,
    )  # fmt: skip


def test_every_real_dialect_and_reply_is_read(bench, data):
    outcome = import_paths(
        bench.lake, [data / name for name in ("eccc/dialects", "eccc/replies", "bsrn", "gml/surfrad")]
    )
    assert [message.partition(":")[0].partition(",")[0].rpartition("/")[2] for message in outcome.refused] == [
        "preamble-removed-eng-hourly-01012013-01312013.csv",
        "HEADERS.json",
    ]
    assert not [warning for warning in outcome.warnings if "unknown" in warning]

    def first(columns, view, station):
        return bench.row(f"SELECT {columns} FROM {view} WHERE station_id = '{station}' ORDER BY 1 LIMIT 1")

    assert first("date, temp_max_c, gust_dir_deg", "daily", "eccc:7022579") == (date(2009, 1, 1), -16.2, 300)
    assert first("time_utc, temp_c", "hourly", "eccc:3011240") == (datetime(1994, 2, 1, 7), -7.9)
    assert first("date, temp_min_c", "daily", "eccc:3062360") == (date(1943, 2, 1), -24.4)
    assert first("time_utc, time_lst", "hourly", "eccc:8400100") == (
        datetime(1965, 1, 1, 4),
        datetime(1965, 1, 1, 0, 30),
    )
    assert first("start_utc, ghi_w_m2, dhi_w_m2", "radiation", "bsrn:qiq") == (datetime(2024, 6, 1), 317, 315)
    assert first("start_utc, lw_down_w_m2", "radiation", "bsrn:spo") == (datetime(2017, 4, 1), 108)
    assert first("start_utc, interval_s, ghi_w_m2", "radiation", "gml:bon") == (datetime(1995, 5, 9, 23, 57), 180, 17.9)
    assert first("elevation_m", "stations", "eccc:1123970") == (429.5,)


def test_the_real_xml_and_csv_of_one_month_agree(bench, data):
    readings = []
    for name in ("xml/met_6358_hourly_2003_09_01.xml", "bulk_preamble/met_6358_hourly_2003_09_01.csv"):
        bench.lake = bench.folder / name[-3:]
        bench.add((data / "eccc/dialects" / name).read_bytes())
        readings.append(bench.rows("FROM hourly ORDER BY time_utc"))
    assert readings[0] == readings[1]
    assert len(readings[0]) == 720
