from datetime import date, datetime, timedelta

import pytest

from solarmet.sources.text import timestamps
from tests.support.reading import column, dataset, refusal, stamps, table

TORONTO = {"time_zone": "America/Toronto"}
OWN_CLOCK = {"utc_offset": None}


def with_temps(header, *rows):
    return f"{header},temp_c\n" + "".join(f"{row},{n}\n" for n, row in enumerate(rows))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Year,Month,Day,Hour,Minute", "2021,6,21,14,30"),
        ("yyyy,mm,dd,hh,mm", "2021,06,21,14,30"),
        ("yy,month,day,time", "21,June,21,2:30 PM"),
        ("year,doy,hhmm", "2021,172,1430"),
        ("year,day,hour", "2021,172,14.5"),
        ("year,doy", "2021,172.604167"),
        ("date,hour", "2021-06-21,1430"),
        ("date,time", "21/06/2021,0.604167"),
        ("date,time,year,month,day", "2021-06-21,2021-06-21T14:30:00,2021,6,21"),
        ("time", "06/21/21 02:30:00 PM"),
        ("time", "21-Jun-21 14:30"),
        ("Time (yy-mm-dd hh:mm)", "21-06-21 14:30"),
        ("time", "44368.60417"),
        ("time", "1624285800"),
        ("time", "20210621:1430"),
        ("time", "2021-06-21 10:30 EDT"),
        ('"Date Time, GMT-07:00"', "2021-06-21 07:30"),
        ("Time UTC -7", "2021-06-21 07:30"),
        ("Time,DateTime", "14:30,2021-06-21 14:30"),
        ("time_utc", "2021-06-21 14:30"),
    ],
)
def test_one_instant_in_every_spelling(header, row):
    has_zone = any(zone in header + row for zone in ("EDT", "GMT", "UTC", "utc"))
    assert stamps(with_temps(header, row), **OWN_CLOCK if has_zone else {}) == ["2021-06-21 14:30"]


def test_the_rows_settle_the_order_of_a_date_where_they_can():
    evening = [f"03/04/98 {hour}:00" for hour in (20, 21, 22, 23)]
    assert stamps(with_temps("time", *evening, "03/05/98 0:00"))[-1] == "1998-03-05 00:00"
    assert stamps(with_temps("time", *evening, "04/04/98 0:00"))[0] == "1998-04-03 20:00"
    assert stamps(with_temps("time", "21-07-22 23:00", "21-07-23 01:00"))[0] == "2021-07-22 23:00"
    assert "--date-order dmy or --date-order mdy" in refusal(with_temps("time", *evening))
    assert "--date-order ymd" in refusal(with_temps("time", "21-07-22 23:00"))


@pytest.mark.parametrize("layout", ["%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M:%S", "%Y-%m-%dT%H:%M:%S+00:00", "%Y%m%d:%H%M"])
def test_a_long_column_of_stamps_reads_as_a_short_one(monkeypatch, layout):
    monkeypatch.setattr(timestamps, "_MANY_ROWS", 10)
    times = [datetime(2020, 12, 30) + timedelta(hours=5 * n) for n in range(60)]
    rows = [f"{time:{layout}}" for time in times]
    assert column(with_temps("time", *rows), "time") == times
    assert refusal(with_temps("time", *rows[:40], "soon", *rows[40:])).startswith('file, line 42: "soon"')


def test_daylight_saving_time():
    autumn = [f"2020-11-01 0{hour}:00" for hour in (0, 1, 1, 2)]
    read = dataset(with_temps("time", *autumn), longitude=-79.4, **TORONTO)
    assert [(time.hour, temp) for time, temp in table(read).select("time", "temp_c").rows()] == [
        (4, 0),
        (5, 1),
        (6, 2),
        (7, 3),
    ]
    assert read.station.utc_offset_h == -5
    assert column(with_temps("time", *autumn[::-1]), "temp_c", **TORONTO) == [3, 2, 1, 0]
    spring = with_temps("time", "2021-03-14 01:00 EST", "2021-03-14 03:00 EDT")
    assert stamps(spring, **TORONTO) == stamps(spring, **OWN_CLOCK) == ["2021-03-14 06:00", "2021-03-14 07:00"]


def test_the_repeated_hour_is_told_by_the_order_of_its_rows():
    rows = [f"2020-11-01 01:{minute}" for minute in (20, 40, 10, 50)]
    times = stamps(with_temps("time", *rows).replace("temp_c", "ghi_w_m2"), "radiation", **TORONTO)
    assert [time[-5:] for time in times] == ["05:20", "05:40", "06:10", "06:50"]


@pytest.mark.parametrize(
    ("header", "row", "hints", "message"),
    [
        ("time", "2021-07-01T14:00:00Z", {"utc_offset": -7.0}, "contradicts --utc-offset -7"),
        ("time (UTC)", "2021-07-01 14:00", {"utc_offset": "solar"}, "contradicts --utc-offset solar"),
        ("time", "2021-07-01 14:00 EST", TORONTO, "contradicts --time-zone America/Toronto"),
        ("time", "2021-07-01 14:00", TORONTO | {"utc_offset": -7.0}, "--utc-offset contradicts --time-zone"),
        ("time", "2021-03-14 02:30", TORONTO, "does not exist in America/Toronto"),
        ("time", "2021-07-01 14:00", {"time_zone": "toronto"}, "such as America/Toronto"),
        ("time", "2021-07-01 14:00 XYZ", {}, "a time zone that is not known"),
        ("time", "13/07/2021 14:00", {"date_order": "mdy"}, "is not a date in the order mdy"),
        ("TIMESTAMP_END", "202107011400", {"stamp": "start"}, "--stamp start contradicts"),
        ("year,doy,hour", "2021,366,1", {}, "is not a day of that year"),
        ("date,hour", "2021-07-01,25", {}, "is not an hour"),
    ],
)
def test_a_clock_that_cannot_be_right_is_refused(header, row, hints, message):
    assert message in refusal(with_temps(header, row), **hints)


def test_stamps_can_end_their_days():
    days = "date,temp_min_c,ghi_mj_m2\n2021-01-02,-30,8.64\n"
    assert column(days, "date", "daily", stamp="end") == [date(2021, 1, 1)]
    assert stamps(days, "radiation", stamp="end") == ["2021-01-01 00:00"]


def radiation_at(*minutes):
    start = datetime(2021, 6, 1)
    return "time,ghi_w_m2\n" + "".join(f"{start + timedelta(minutes=each)},500\n" for each in minutes)


@pytest.mark.parametrize(
    ("minutes", "stamp", "expected"),
    [
        ((0, 10, 20, 30, 90, 150), "start", [10, 10, 10, 60, 60, 60]),
        ((0, 10, 20, 30, 90, 150), "end", [10, 10, 10, 10, 60, 60]),
        ((0, 60, 120, 130, 140, 150), "start", [60, 60, 10, 10, 10, 10]),
        ((0, 10, 20, 80, 90, 100), "start", [10] * 6),
        ((0, 10, 20, 40, 60, 70, 80), "end", [10] * 7),
        ((0, 10, 20, 500, 560, 620), "start", [10, 10, 10, 60, 60, 60]),
        ((0, 10, 20, 500, 560, 620), "end", [10, 10, 10, 60, 60, 60]),
    ],
)
def test_a_new_interval_is_followed_and_a_gap_is_not(minutes, stamp, expected):
    assert column(radiation_at(*minutes), "interval_s", "radiation", stamp=stamp) == [60 * each for each in expected]


def test_radiation_that_comes_too_seldom_is_left_out_with_a_warning():
    read = dataset(radiation_at(*range(0, 600, 60), *range(600, 1800, 180)))
    assert table(read, "radiation").height == 10
    assert read.warnings == ("the radiation of 7 rows is left out, because they are more than an hour apart",)


def test_a_gauge_read_each_morning_gives_days():
    gauge = "time,precip_mm\n2021-06-02 07:00,4\n2021-06-03 07:00,0\n"
    assert column(gauge, "date", "daily", stamp="end") == [date(2021, 6, 1), date(2021, 6, 2)]


def test_hours_numbered_from_one_are_pointed_out():
    content = "date,hour,ghi_w_m2\n" + "".join(f"2021-06-01,{hour},1\n" for hour in range(1, 25))
    assert "import again with --stamp end" in dataset(content).warnings[0]
    assert not dataset(content, stamp="end").warnings
