from datetime import datetime

import pytest

from solarmet.sources.eccc.columns import ENGLISH_WEATHER

MONTREAL = {"latitude": 45.47, "longitude": -73.75}


def line(hour, station="2400001", ghi=" 720  ", weather="00000000 ", temp="-123 ", wind=" 90   52 ", cloud=" 7 "):
    """Each argument is the field with its flag."""
    light = f"2000{ghi}1080Q  360M " + "   0Q" * 4
    return f"{station}A20010601{hour:02d}{light}9997777 0000  241 {weather}10137 {temp}-150 {wind}{cloud} 5 1 "


def wy3(*lines):
    return "\r\n".join(["CWEEDS2020,CAPE TEST, NORTH,NU,CAN,2400001,74.72,-94.97,-6.00, 67.0", *lines, ""])


def test_an_hour_ends_at_its_stamp_on_the_headings_clock(bench):
    bench.add(wy3(line(12), line(24, ghi="   0  ")))
    assert bench.row("SELECT station_id, name, latitude, elevation_m, utc_offset_h FROM stations") == (
        "cweeds:2400001", "CAPE TEST, NORTH", 74.72, 67, -6,
    )  # fmt: skip
    assert bench.rows("SELECT start_utc, ghi_w_m2, dni_w_m2, dni_flag, dhi_w_m2, dhi_flag FROM radiation") == [
        (datetime(2001, 6, 1, 17), 200, 300, "Q", 100, "M"),
        (datetime(2001, 6, 2, 5), 0, 300, "Q", 100, "M"),
    ]
    assert bench.row(
        "SELECT time_lst, temp_c, dew_point_c, pressure_kpa, wind_dir_deg, wind_m_s, visibility_km, cloud_fraction "
        "FROM hourly ORDER BY time_utc LIMIT 1"
    ) == (datetime(2001, 6, 1, 12), -12.3, -15, 101.37, 90, 5.2, 24.1, 0.7)


def test_only_radiation_without_a_flag_is_measured(bench):
    fields = [" 720  ", " 720E ", " 720I ", " 720M ", " 720S ", " 720N ", "99999 "]
    bench.add(wy3(*(line(hour, ghi=field) for hour, field in enumerate(fields, 8))))
    assert bench.rows("SELECT ghi_w_m2, ghi_flag, ghi_measured FROM radiation ORDER BY start_utc") == [
        (200, None, True),
        *((200, flag, False) for flag in "EIMSN"),
        (None, "9", None),
    ]


def test_nines_are_missing_and_a_calm_has_no_direction(bench):
    bench.add(wy3(line(1, temp="99999", wind="  0    0 ", cloud="999"), line(2, temp="  99T", wind="  0   99E")))
    assert bench.rows(
        "SELECT temp_c, temp_flag, wind_dir_deg, wind_m_s, cloud_fraction FROM hourly ORDER BY time_utc"
    ) == [
        (None, "9", None, 0, None),
        (9.9, "T", 360, 9.9, 0.7),
    ]


def test_weather_digits_become_eccc_s_words(bench):
    said = {
        ("00000000 ", " 0 "): "Clear",
        ("00000000 ", " 4 "): "Mainly Clear",
        ("00000000 ", " 5 "): "Mostly Cloudy",
        ("00000000 ", "10 "): "Cloudy",
        ("15000010 ", "10 "): "Thunderstorms,Moderate Rain Showers,Fog",
        ("07400000 ", "10 "): "Freezing Rain,Freezing Drizzle",
        ("00030005 ", "10 "): "Heavy Snow,Blowing Snow",
        ("00080020 ", " 2 "): "Ice Crystals,Ice Fog",
        ("999999999", "10 "): None,
        ("00000009 ", "10 "): "Code 8-9",
    }
    outcome = bench.add(wy3(*(line(hour, weather=digits, cloud=cloud) for hour, (digits, cloud) in enumerate(said, 1))))
    assert [words for (words,) in bench.rows("SELECT weather FROM hourly ORDER BY time_utc")] == list(said.values())
    assert list(outcome.warnings) == ['9 as weather digit 8 is unknown, and is kept as "Code 8-9"']


def test_the_older_layout_needs_its_position(bench):
    old = line(12, station="16603").rstrip()
    assert "Give --lat and --lon" in bench.refusal(old)
    bench.add(old, **MONTREAL)
    assert bench.row("SELECT station_id, time_utc, temp_c FROM hourly") == (
        "cweeds:16603",
        datetime(2001, 6, 1, 17),
        -12.3,
    )


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (line(13)[:96], "line 3: the line has 96 characters, but 120 are expected"),
        (line(13, station="2400002"), 'line 3: "2400002" under "station" is another station'),
        (line(13, temp="-1x3 "), 'line 3: "-1x3" under "columns 94-97" is not a number'),
        (line(25), "line 3: there is no such date or time"),
    ],
    ids=["cut", "two stations", "letter", "hour"],
)
def test_a_damaged_line_is_named(bench, second, message):
    assert message in bench.refusal(wy3(line(12), second))


@pytest.mark.parametrize(
    ("name", "station", "kwh_m2", "lowest_c", "measured_hours"),
    [("1996-1998.WY2", "94792", 3991.3, -28.3, 23_272), ("1998-2000.WY3", "7025251", 4047.3, -27.2, 275)],
)
def test_montreals_own_files(real, name, station, kwh_m2, lowest_c, measured_hours):
    real.load(f"cweeds/montreal_{name}.gz", **MONTREAL)
    own = f"WHERE station_id = 'cweeds:{station}'"
    assert real.row(f"SELECT count(*), sum(ghi_w_m2) / 1000, count_if(ghi_measured) FROM radiation {own}") == (
        26_304, pytest.approx(kwh_m2, abs=0.05), measured_hours,
    )  # fmt: skip
    assert real.row(f"SELECT count(*), min(temp_c) FROM hourly {own}") == (26_304, lowest_c)
    # An hour's error in the clock would part the radiation from the sun.
    height = "greatest(sin(radians(sun_elevation_deg(start_utc + to_minutes({}), 45.47, -73.75))), 0)"
    fits = ", ".join(f"corr(ghi_w_m2, {height.format(minutes)})" for minutes in (0, 30, 60))
    early, right, late = real.row(f"SELECT {fits} FROM radiation {own}")
    assert right > max(early, late)

    # The digits' meanings are borne out by the weather that they come with.
    words = real.rows(
        "SELECT word, avg(temp_c), avg(wind_m_s) "
        f"FROM (SELECT *, unnest(string_split(weather, ',')) AS word FROM hourly {own}) GROUP BY word"
    )
    temp_c, wind_m_s = ({row[0]: row[at] for row in words} for at in (1, 2))
    assert temp_c.keys() <= ENGLISH_WEATHER
    assert temp_c["Ice Crystals"] < -15 < temp_c["Snow"] < 0 < temp_c["Rain"] < 15 < temp_c["Thunderstorms"]
    assert max(temp_c["Freezing Rain"], temp_c["Freezing Drizzle"], temp_c["Ice Pellets"]) < 0
    assert wind_m_s["Blowing Snow"] > 2 * wind_m_s["Fog"]
