import io
import shlex
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from solarmet.sources.plain import hours
from solarmet.sources.text import body, workbook
from tests.support.reading import PLACE, column, dataset, datasets, refusal, stamps, table

TOA5_HEAD = (
    '"TOA5","Ridge","CR1000","7","CR1000.Std.32","CPU:met.CR1","99","Met"\r\n'
    '"TIMESTAMP","RECORD","PTemp_C","AirTC_Avg","AirTC_Min","WS_kph_Max","WS_kph_TMx","SlrkW_Avg","SlrMJ_Tot","Rain_mm_Tot"\r\n'
    '"TS","RN","Deg C","Deg C","Deg C","kilometers/hour","","kW/m^2","MJ/m^2","mm"\r\n'
    '"","","Smp","Avg","Min","Max","TMx","Avg","Tot","Tot"\r\n'
)
HOBO = (
    '"Plot Title: Ridge"\n'
    '"#","Date Time, GMT-06:00","Temp, °F (LGR S/N: 10234, SEN S/N: 10234, LBL: mast)",'
    '"Solar Radiation, W/m² (LGR S/N: 10234, SEN S/N: 77)","Coupler Attached (LGR S/N: 10234)"\n'
    "1,08/19/22 11:00:00 AM,41.0,400,\n2,08/19/22 11:20:13 AM,,,Logged\n3,08/19/22 12:00:00 PM,-888.88,500\n"
)
OWN_CLOCK = {"utc_offset": None}


def toa5_row(stamp, temp=-20.5):
    return f'"{stamp}",1,3,{temp},-22,72,"{stamp}",0.25,0.45,0.2\r\n'


def toa5(step=timedelta(hours=1), rows=3):
    return TOA5_HEAD + "".join(toa5_row(datetime(2021, 1, 1) + n * step) for n in range(1, rows + 1))


def book(**sheets):
    made, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    made.save(content)
    return content.getvalue()


def test_a_campbell_file_needs_no_map():
    read = dataset(toa5())
    first = {"time": datetime(2021, 1, 1, 1), "temp_c": -20.5, "temp_min_c": -22, "gust_m_s": 20, "precip_mm": 0.2}
    assert table(read).row(0, named=True) == first
    assert table(read, "radiation").row(0) == (datetime(2021, 1, 1), 250, 3600, True)
    assert "stamps end their intervals, which --stamp start contradicts" in refusal(toa5(), stamp="start")


def test_a_campbell_table_of_days_gives_the_day_that_ended():
    first = {"date": date(2021, 1, 1), "temp_mean_c": -20.5, "temp_min_c": -22, "gust_m_s": 20, "precip_mm": 0.2}
    assert table(dataset(toa5(timedelta(days=1))), "daily").row(0, named=True) == first


def test_rain_that_ends_at_its_stamp_is_summed_to_the_hour():
    assert column(toa5(timedelta(minutes=10), 12), "precip_mm") == [None, 1.2, 1.2]


@pytest.mark.parametrize(
    ("damaged", "line"),
    [
        (toa5(rows=4)[:-40], 8),
        (toa5(rows=4)[:-3], 8),
        (toa5() + "\0" * 70_000, 8),
        (toa5().replace('"2021-01-01 02', "\0" * 300 + '\r\n"2021-01-01 02', 1), 6),
        (toa5().replace('"2021-01-01 01', '"2021-01-01 00:\r\n"2021-01-01 01', 1), 5),
        (toa5().replace('"2021-01-01 02', '"2021-01-01 01:30:00",1,3,-2\r\n"2021-01-01 02', 1), 6),
    ],
    ids=["cut", "cut in a number", "NUL at the end", "NUL", "open quote", "short row"],
)
def test_a_row_damaged_by_a_power_cut_is_named_and_the_rest_go_in(damaged, line):
    read = dataset(damaged)
    assert table(read)["temp_c"].to_list() == [-20.5] * 3
    assert read.warnings[0] == f"left out 1 row that was damaged or cut short: line {line}"


def test_downloads_joined_end_to_end_are_one_file():
    assert len(stamps(toa5() + toa5(rows=5).replace('"99"', '"100"'))) == 5
    assert "line 9: a table with different columns starts here" in refusal(toa5() + toa5().replace("PTemp_C", "BattV"))


def test_a_long_file_keeps_its_line_numbers(monkeypatch):
    monkeypatch.setattr(body, "BLOCK_BYTES", 1000)
    long = toa5(rows=100).replace('"2021-01-02 00', '\r\n# checked\r\n"2021-01-02 00', 1)
    assert len(stamps(long)) == 100
    assert refusal(long + toa5_row("2021-02-01 00:00:00", "x")).startswith('file, line 107: "x" under "AirTC_Avg"')


@pytest.mark.parametrize("odd_row", ["2021-01-09 24:00,1", "2021-01-10 00:00,n.a."])
def test_a_long_table_with_one_odd_row(monkeypatch, odd_row):
    monkeypatch.setattr(body, "BLOCK_BYTES", 300)
    times = [datetime(2021, 1, 1) + timedelta(hours=n) for n in range(60)]
    content = "time,temp_c\n" + "".join(f"{hour:%Y-%m-%d %H:%M},1\n" for hour in times) + f"#\n{odd_row}\n"
    in_parts = "year,month,day,hour,temp_c\n" + "".join(f"{hour:%Y,%m,%d,%H},1\n" for hour in times)
    assert column(content, "time") == column(in_parts + "2021,Jan,10,0,1\n", "time") == [*times, datetime(2021, 1, 10)]


def test_two_like_sensors_are_not_chosen_between():
    message = refusal(toa5().replace("PTemp_C", "AirTC_10m").replace("AirTC_Avg", "AirTC_2m").replace("Smp", "Avg"))
    assert '"AirTC_10m" and "AirTC_2m" could each be temp_c' in message
    assert shlex.split(message.splitlines()[-1])[-2:] == ["--map", "AirTC_10m=temp_c"]


def test_a_hobo_file_is_on_the_clock_of_its_heading():
    read = dataset(HOBO, **OWN_CLOCK)
    assert table(read).select("time", "temp_c", "temp_flag").rows() == [
        (datetime(2022, 8, 19, 17), 5, None),
        (datetime(2022, 8, 19, 18), None, "logger code: -888.88"),
    ]
    assert table(read, "radiation")["interval_s"].to_list() == [3600, 3600]
    assert "contradicts --utc-offset -7" in refusal(HOBO, utc_offset=-7.0)


def test_a_hobo_workbook_whose_clock_changes():
    header = ["#", "Date-Time (PST/PDT)"]
    data = [[*header, "Ch: 1 - Temperature   (°C )"], [1, datetime(2022, 1, 9), 1.5], [2, datetime(2022, 7, 9, 1), 9]]
    content = book(Events=[[*header, "Started"], [1, datetime(2022, 1, 9), "Logged"]], Data=data)
    assert stamps(content, **OWN_CLOCK) == ["2022-01-09 08:00", "2022-07-09 08:00"]


def test_a_workbook_is_read_to_its_last_column_and_by_the_sheet():
    wide = [["date", "time", *[None] * 150, "temp_c"], [date(2021, 6, 1), time(11), *[None] * 150, 1 / 3]]
    content = book(A=wide, B=[[], ["time", "temp_c"], [datetime(2021, 6, 1, 1), "warm"]])
    assert 'the worksheets "A" and "B" each hold data. Choose one with --sheet' in refusal(content)
    assert table(dataset(content, sheet="a")).rows() == [(datetime(2021, 6, 1, 11), 1 / 3)]
    assert 'line 3: "warm"' in refusal(content, sheet="B")
    assert 'no worksheet "C"' in refusal(content, sheet="C")


def test_times_of_day_in_a_workbook_that_counts_from_1904():
    made, content = openpyxl.Workbook(), io.BytesIO()
    made.epoch = datetime(1904, 1, 1)
    made.active.append(["date", "time", "temp_c"])
    made.active.append([date(2021, 6, 1), time(11), 1])
    made.save(content)
    assert stamps(content.getvalue()) == ["2021-06-01 11:00"]


def test_the_parts_of_a_wind_vector():
    names = '"TIMESTAMP","WS_ms_WVc(1)","WS_ms_WVc(2)"\n"TS","meters/second","meters/second"\n"","WVc","WVc"\n'
    content = names + '"2021-01-01 01:00:00",4,200\n'
    assert table(dataset(content)).columns == ["time", "wind_m_s"]
    assert column(content, "wind_dir_deg", renames={"WS_ms_WVc(2)": "wind_dir_deg"}) == [200]


def test_a_workbook_is_refused_at_its_limits(monkeypatch):
    content = book(A=[["time", "temp_c"], *[[]] * 1998, {"ZZZ": 1}])
    assert "2,000 rows and 18,278 columns, more than the limit of 20,000,000 cells" in refusal(content)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_MB", 0)
    assert "more than the limit of 0 MiB" in refusal(content)


def test_over_range_codes_are_flagged_and_counted_but_like_readings_are_kept():
    header = "time,wind_m_s,precip_mm,temp_c,ghi_w_m2,Pressure (hPa)\n"
    read = dataset(header + "2021-06-01 10:00,99.9,7999,-6999,999.9,999.9\n2021-06-01 11:00,4,999.9,-9999,INF,999\n")
    assert table(read).select("wind_m_s", "precip_mm", "temp_c", "pressure_kpa", "precip_flag").rows() == [
        (None, None, None, 99.99, "logger code: 7999"),
        (4, None, None, 99.9, "logger code: 999.9"),
    ]
    assert table(read, "radiation")["ghi_w_m2"].to_list() == [999.9, None]
    assert read.warnings[0].startswith("5 over-range codes flagged")


@pytest.mark.parametrize("rows_at_once", [2, 100])
def test_readings_within_the_hour_keep_their_extremes(monkeypatch, rows_at_once):
    monkeypatch.setattr(hours, "_ROWS_AT_ONCE", rows_at_once)
    rows = ["00:00,-20,5", "00:20,-27,24", "00:40,400,6", "01:00,NAN,NAN", "01:20,-17,4", "01:40,7999,3"]
    read = dataset("time,temp_c,wind_m_s\n" + "".join(f"2021-01-01 {row}\n" for row in rows), utc_offset=-3.5)
    assert table(read).select("time", "temp_c", "temp_min_c", "temp_max_c", "wind_max_m_s", "temp_flag").rows() == [
        (datetime(2021, 1, 1, 3, 30), -20, -27, -20, 24, None),
        (datetime(2021, 1, 1, 4, 30), -17, -17, -17, 4, None),
    ]
    assert "left out 1 impossible reading from the hourly values" in read.warnings


def test_words_and_values_without_limits_pass_through_the_hour():
    content = "time,weather,vapour_pressure_kpa\n2021-01-01 00:00,,\n2021-01-01 00:30,Fog,0.5\n"
    assert table(dataset(content)).select("weather", "vapour_pressure_kpa").rows() == [("Fog", 0.5)]


def test_sites_never_share_a_station():
    sites = "time,temp_c,site,lat,lon\n2021-07-01 12:01,4,ridge,69.2,-105\n2021-07-01 12:02,14,valley,68,-104\n"
    unplaced = datasets(sites, station=None, latitude=None, longitude=None, utc_offset=0.0)
    assert [(each.station.station_id, each.station.latitude, table(each)["temp_c"][0]) for each in unplaced] == [
        ("local:ridge", 69.2, 4),
        ("local:valley", 68, 14),
    ]
    without_positions = sites.replace("lat,lon", "a,b")
    assert 'the column "site" names 2 sites' in refusal(without_positions)
    assert column(without_positions, "temp_c", station="valley") == [14]
    assert len(stamps(without_positions.replace("valley", "RIDGE."))) == 1
    assert '"lat" and "lon" give places 139 km apart' in refusal(sites.replace("site", "who"))


def test_a_footer_is_left_out_by_its_lines():
    read = dataset("date,precip_mm\n2021-01-01,1\n2021-01-02,2\nTotal,3\n\nRead at 09:00 by the cook\n")
    assert table(read, "daily")["precip_mm"].to_list() == [1, 2]
    assert read.warnings == ("the totals or notes under the table are left out: lines 4 and 6",)


def test_real_loggers(bench, data):
    renames = {"Asp_temp_L": "temp_c", "WindSpeed_S_L": "wind_m_s", "SWUpper": "ghi_w_m2"}
    bench.add((data / "loggers/toa5_ten_minutes.dat.gz").read_bytes(), **PLACE, utc_offset=0.0, renames=renames)
    assert bench.row("SELECT min(temp_min_c), max(temp_max_c), max(wind_max_m_s) FROM hourly") == (8.7, 30, 6.659)
    assert bench.value("SELECT rows + empty_rows FROM raw_files WHERE table_name = 'radiation'") == 11_163
    assert bench.value("SELECT min(start_utc) FROM radiation") == datetime(2022, 5, 16, 12, 20)
