import io
from datetime import date, datetime

import openpyxl
import pytest

CAMP = {"station": "camp", "latitude": 74.7, "longitude": -91.3}
TIMED = CAMP | {"utc_offset": -6.0}
TABLE = "time,temp_c,ghi_w_m2\n2020-06-13 23:00,-1.5,1200.5\n2020-06-14 00:00,,20\n"
READ = [(datetime(2020, 6, 14, 5), -1.5, 1200.5), (datetime(2020, 6, 14, 6), None, 20)]


def read(bench):
    return bench.rows(
        "SELECT start_utc, temp_c, ghi_w_m2 FROM radiation LEFT JOIN hourly ON time_utc = start_utc ORDER BY 1"
    )


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    rows = (
        ["Camp logger"],
        [],
        ["time", "temp_c", "ghi_w_m2"],
        [datetime(2020, 6, 13, 23), -1.5, 1200.5],
        [datetime(2020, 6, 14), None, 20],
    )
    for row in rows:
        book.active.append(row)
    book.create_sheet("notes").append(["Nothing to read here"])
    book.save(content)
    return content.getvalue()


AS_SAVED = {
    "as written": TABLE,
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "UTF-16": TABLE.encode("utf-16"),
    "UTF-16 without a mark": TABLE.encode("utf-16-le"),
    "Windows-1252 with a title": ("Relevé du camp\r\n\r\n" + TABLE.replace("\n", "\r\n")).encode("cp1252"),
    "old Mac line ends": TABLE.replace("\n", "\r"),
    "tabs": TABLE.replace(",", "\t"),
    "semicolons and decimal commas": TABLE.replace(",", ";").replace(".", ","),
    "thousands separator": TABLE.replace("1200.5", '"1,200.5"'),
    "case and spacing": TABLE.replace("time,temp_c,ghi_w_m2", " Time , TEMP C , GHI (W/m²)"),
    "empty rows and columns": TABLE.replace("\n", ",,\n,,,,\n"),
    "24:00": TABLE.replace("06-14 00:00", "06-13 24:00"),
    "day first": TABLE.replace("2020-06-13", "13.06.2020").replace("2020-06-14", "14.06.2020"),
    "month first, AM and PM": TABLE.replace("2020-06-13 23:00", "6/13/2020 11:00 PM").replace(
        "2020-06-14 00:00", "6/14/2020 12:00 AM"
    ),
    "month names": TABLE.replace("2020-06-13", "13-Jun-2020").replace("2020-06-14 00:00", '"June 14, 2020"'),
    "zones in the stamps": TABLE.replace("13 23:00", "13T23:00:00-0600").replace("14 00:00", "14T00:00-06:00"),
    "date and time apart": TABLE.replace("time,", "date,time,").replace(" ", ","),
    "NaN": TABLE.replace(",,", ",NaN,"),
    "logger code": TABLE.replace(",,", ",−9999,"),
    "spreadsheet error": TABLE.replace(",,", ",#DIV/0!,"),
    "a row of units": TABLE.replace("m2\n", "m2\n,°C,W m-2\n"),
    "blanks between the columns": TABLE.replace("time,", "date time  ").replace(",,", " NaN ").replace(",", " "),
    "workbook": workbook(),
}


@pytest.mark.parametrize("saved", AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(bench, saved):
    bench.add(AS_SAVED[saved], **TIMED)
    assert read(bench) == READ


def test_stamps_can_end_their_intervals(bench):
    bench.add(TABLE, stamp="end", **TIMED)
    assert bench.value("SELECT min(start_utc) FROM radiation") == datetime(2020, 6, 14, 4)


def test_solar_time_follows_the_equation_of_time(bench):
    bench.add("time,temp_c\n2020-11-03 12:00,1\n", **CAMP, utc_offset="solar")
    assert abs(bench.value("SELECT sun_hour_angle_deg(time_utc, -91.3) FROM hourly")) < 0.01


def test_importing_again_with_another_clock_replaces_the_rows(bench):
    bench.add(TABLE, **CAMP, utc_offset=0.0)
    bench.add(TABLE, **TIMED)
    assert read(bench) == READ


def test_a_daily_table_needs_no_clock(bench):
    bench.add(
        "Day,High,ghi_mj_m2\n03/04/2020,5,8.64\n",
        **CAMP,
        date_order="dmy",
        renames={"Day": "date", "High": "temp_max_c"},
    )
    assert bench.row("SELECT date, temp_max_c, ghi_mj_m2 FROM daily JOIN radiation_daily USING (date)") == (
        date(2020, 4, 3),
        5,
        pytest.approx(8.64),
    )


def test_ten_minute_weather_becomes_hourly(bench):
    rows = "".join(f"2020-06-13 10:{minute}0,{minute},0.5\n" for minute in range(6))
    assert bench.add("time,temp_c,precip_mm\n" + rows, **TIMED).warnings
    assert bench.rows("SELECT temp_c, precip_mm FROM hourly") == [(0, 3)]


def test_an_impossible_value_moves_into_its_flag(bench):
    outcome = bench.add("date,temp_min_c\n2020-01-01,-52.2\n2020-01-02,999\n", **CAMP)
    assert bench.rows("SELECT temp_min_c, temp_min_flag FROM daily ORDER BY date") == [
        (-52.2, None),
        (None, "impossible: 999.0"),
    ]
    assert outcome.impossible_values == {"local:camp": 1}


@pytest.mark.parametrize(
    ("text", "hints", "message"),
    [
        (TABLE.replace("2020-06-14 00:00", "#VALUE!"), TIMED, 'line 3: "#VALUE!" under "time" is not a date'),
        (TABLE, {}, "Give --station NAME, --lat and --lon"),
        (TABLE, CAMP, "Give --utc-offset"),
        (
            "date,temp_max_c\n03/04/2020,1\n",
            CAMP,
            'line 2: "03/04/2020" under "date" could be day first or month first. Say which with --date-order',
        ),
        ("date,temp_max_c\n2020-04-02,1\n43924,1\n", CAMP, "spreadsheet's day number"),
        ('date,precip_mm\n2020-01-01,"1,200"\n', CAMP, "decimal comma or a thousands separator"),
        (TABLE + "2020-06-14 00:00,5,30\n", TIMED, 'line 4: "2020-06-14 00:00" under "time" comes twice'),
        ("date,temp_c\n2020-01-01,1\n", CAMP, "is not a daily value"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_way_to_settle_it(bench, text, hints, message):
    assert message in bench.refusal(text, **hints)
