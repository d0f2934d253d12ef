import json
from datetime import date, datetime, timedelta

import polars as pl
import pytest

from solarmet import InputError
from solarmet.sources.nasa_power.points import position_of, station_id_at
from solarmet.studies import load_study
from tests.support.grid_trial import POLE_FILE
from tests.support.networks import UNITS, made_up_hours, power_csv, power_json

PLACE, GLOBAL = (61.2, -149.9), "ALLSKY_SFC_SW_DWN"
DAY = made_up_hours(*PLACE, date(2020, 6, 1), date(2020, 6, 1))
SAM = """Source,Latitude,Longitude,Time Zone,Elevation
NASA/POWER,-75.1,123.35,8.0,3233.0
year,month,day,hour,ghi,dni,dhi,tdry,twet,Tdew,wspd,wdir,rh,pres,snow,albedo,aod
2021,1,1,12,700.5,1000.0,60.0,-30.5,-31.0,-32.0,3.5,0.0,85.0,650.5,,0.8,0.0
"""
DAILY_BY_DAY_OF_YEAR = """-BEGIN HEADER-
NASA/POWER Source Native Resolution Daily Data
Dates (month/day/year): 02/29/2020 through 03/01/2020 in LST
Location: latitude  61.2   longitude -149.9
elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 84.5 meters
The value for missing source data: -999
parameter(s):
ALLSKY_SFC_SW_DWN   Shortwave (MJ/m^2/day)
T2M_MIN     Minimum (C)
PRECTOTCORR     Precipitation (mm/day)
GWETTOP     Soil wetness (1)
-END HEADER-
YEAR,DOY,ALLSKY_SFC_SW_DWN,T2M_MIN,PRECTOTCORR,GWETTOP
2020,60,3.6,-20.5,1.5,0.5
2020,61,-999,-18,-999,0.5
"""


@pytest.mark.parametrize(
    ("place", "code"),
    [
        ((74.6581, -91.2951), "74.66N91.30W"),
        ((-90, 0), "90.00S0.00E"),
        ((-0.001, -0.001), "0.00N0.00E"),
        ((65, -180), "65.00N180.00E"),
        ((65, 179.999), "65.00N180.00E"),
    ],
)
def test_a_point_has_one_id(place, code):
    assert station_id_at(*place) == f"power:{code}"
    assert station_id_at(*position_of(code)) == f"power:{code}"


def test_a_study_can_spell_a_point_loosely_but_not_wrongly(bench):
    def stations(station_id):
        return load_study(str(bench.write("a.toml", f'name = "a"\nhourly.stations = ["{station_id}"]'))).station_ids

    assert stations("POWER:74.7n91w") == ["power:74.70N91.00W"]
    for wrong in ("power:94N10E", "power:74.66,-91.3"):
        with pytest.raises(InputError, match=r'is not a point on Earth, written as in "power:74\.66N91\.30W"'):
            stations(wrong)


@pytest.mark.parametrize("write", [power_csv, power_json])
@pytest.mark.parametrize(("clock", "shift_h"), [("UTC", 0), ("LST", -10)])
def test_each_layout_and_clock_gives_the_same_modelled_hours(bench, write, clock, shift_h):
    """Anchorage keeps UTC−9, and POWER's LST there is UTC−10."""
    bench.add(write(DAY.with_columns(pl.col("time") + timedelta(hours=shift_h)), *PLACE, clock=clock))
    assert bench.row("SELECT station_id, elevation_m, utc_offset_h, modelled FROM stations") == (
        "power:61.20N149.90W", 84.5, -9, True,
    )  # fmt: skip
    assert bench.rows("SELECT start_utc, ghi_w_m2 FROM radiation WHERE NOT ghi_measured") == DAY["time", GLOBAL].rows()
    weather = "time_utc, temp_c, dew_point_c, rh_pct, wind_m_s, wind_dir_deg, pressure_kpa, precip_mm"
    assert bench.rows(f"SELECT {weather} FROM hourly") == DAY.drop(GLOBAL).rows()


@pytest.mark.parametrize("shift_h", [0, -10])
def test_the_sun_tells_a_clock_that_the_file_does_not_name(bench, shift_h):
    bench.add(power_csv(DAY.with_columns(pl.col("time") + timedelta(hours=shift_h)), *PLACE, clock=None))
    assert bench.value("SELECT min(start_utc) FROM radiation") == datetime(2020, 6, 1)


def test_without_the_sun_an_unnamed_clock_is_the_default_with_a_warning(bench):
    (warning,) = bench.add(power_csv(DAY["time", "T2M"], *PLACE, clock=None)).warnings
    assert "default of LST is assumed" in warning
    assert bench.value("SELECT min(time_utc) FROM hourly") == datetime(2020, 6, 1, 10)


@pytest.mark.parametrize(
    ("parameter", "unit", "given", "column", "stored"),
    [
        (GLOBAL, "W/m^2", 250, "ghi_w_m2 FROM radiation", 250),
        (GLOBAL, "MJ/hr", 0.9, "ghi_w_m2 FROM radiation", 250),
        (GLOBAL, "kW-hr/m^2", 0.25, "ghi_w_m2 FROM radiation", 250),
        ("PRECTOTCORR", "mm/day", 12, "precip_mm FROM hourly", 0.5),
        ("PS", "hPa", 990, "pressure_kpa FROM hourly", 99),
    ],
)
def test_units_are_read_from_the_file(bench, parameter, unit, given, column, stored):
    bench.add(power_json(DAY.head(1).select("time", **{parameter: float(given)}), *PLACE, {parameter: unit}))
    assert bench.value(f"SELECT {column}") == pytest.approx(stored)


@pytest.mark.parametrize("write", [power_csv, power_json])
def test_fill_is_not_yet_published_and_erases_nothing(bench, write):
    late = DAY.with_columns(pl.when(pl.col("time").dt.hour() < 6).then(GLOBAL))
    assert list(bench.add(write(late, *PLACE)).warnings) == ["radiation from 2020-06-01 on is not published yet"]
    assert bench.row("SELECT (SELECT count(*) FROM radiation), count(temp_c) FROM hourly") == (6, 24)
    bench.add(write(DAY, *PLACE))
    nothing = DAY.with_columns(pl.when(False).then(pl.exclude("time")))
    assert list(bench.add(write(nothing, *PLACE)).warnings) == [
        "POWER has not yet published any values for this period"
    ]
    assert bench.value("SELECT count(ghi_w_m2) FROM radiation") == 24


def test_sam_s_layout_has_its_own_clock_and_units(bench):
    bench.add(SAM)
    assert bench.row("SELECT station_id, time_utc, temp_c, pressure_kpa, wind_dir_deg FROM hourly") == (
        "power:75.10S123.35E", datetime(2021, 1, 1, 4), -30.5, 65.05, 360,
    )  # fmt: skip
    # Saturation over ice at −32 °C is 30.8 Pa, and over water 42.
    assert bench.value("SELECT vapour_pressure_kpa FROM hourly") == pytest.approx(0.0308, abs=1e-4)
    assert bench.row("SELECT ghi_w_m2, dni_w_m2, dhi_w_m2, ghi_measured FROM radiation") == (700.5, 1000, 60, False)


@pytest.mark.parametrize(("unit", "mj_m2"), [("MJ/m^2/day", 3.6), ("kW-hr/m^2/day", 12.96), ("W m-2", 0.31104)])
def test_daily_files_of_each_community(bench, unit, mj_m2):
    outcome = bench.add(DAILY_BY_DAY_OF_YEAR.replace("MJ/m^2/day", unit).replace("61.2", "31.2"))
    assert list(outcome.warnings) == ["solarmet has no column for GWETTOP"]
    assert bench.rows("SELECT date, temp_min_c, precip_mm FROM daily") == [
        (date(2020, 2, 29), -20.5, 1.5),
        (date(2020, 3, 1), -18, None),
    ]
    assert bench.row("SELECT date, ghi_mj_m2, modelled_fraction FROM radiation_daily") == (
        date(2020, 2, 29), pytest.approx(mj_m2), 1,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (power_csv(DAY, *PLACE, UNITS | {"T2M": "F"}), 'T2M is in "F", which is not a unit'),
        (power_csv(DAY, *PLACE, clock="EST"), 'the time standard is "EST"'),
        (power_csv(DAY, *PLACE)[:300], "the heading has no end"),
        (power_json(DAY, *PLACE)[:-50], "damaged or cut short"),
        (DAILY_BY_DAY_OF_YEAR.replace("2020,61", "2021,366"), '"366" under "DOY" is not a day of the year'),
        (DAILY_BY_DAY_OF_YEAR.replace("Daily Data", "Monthly and Annual"), "only POWER's hourly and daily series"),
        (power_csv(DAY.select("time", QV2M="T2M"), *PLACE, {"QV2M": "g/kg"}), "none of the hourly parameters"),
    ],
    ids=["unit", "clock", "cut CSV", "cut JSON", "day", "monthly", "parameters"],
)
def test_what_cannot_be_read_is_refused(bench, content, message):
    assert message in bench.refusal(content)


def test_the_service_s_own_replies(bench, data):
    folder = data / "power"
    assert "POWER refused the request: 'A maximum of 20" in bench.refusal(next(folder.glob("error_422*")).read_bytes())
    recordings = [json.loads(path.read_text())["http_interactions"][0] for path in folder.glob("cassette_*")]
    bench.add(*(each["response"]["body"]["string"] for each in recordings))
    assert bench.row("SELECT station_id, date, temp_min_c, temp_max_c FROM daily") == (
        "power:89.50S179.50W", date(1983, 1, 1), -25.37, -22.7,
    )  # fmt: skip
    bench.add((folder / "jakarta_hourly_utc.json").read_bytes())
    assert bench.row("SELECT station_id, start_utc, ghi_w_m2 FROM radiation ORDER BY ghi_w_m2 DESC LIMIT 1") == (
        "power:6.20S106.85E", datetime(2023, 1, 1, 6), 527.53,
    )  # fmt: skip


def test_denver_s_hours_are_on_the_longitude_s_clock(real):
    real.load("power/denver_hourly_lst_2020_2024.csv.gz")
    assert real.row(
        "SELECT count(*), min(time_utc), arg_min(temp_c, time_utc) FROM hourly WHERE station_id = 'power:39.74N104.99W'"
    ) == (43_848, datetime(2020, 1, 1, 7), -3.52)


def test_the_south_pole_s_year(real):
    real.load(POLE_FILE, utc_offset=0)
    in_2021 = "station_id = 'power:90.00S0.00E' AND year({} + INTERVAL 14 HOUR) = 2021"
    assert real.value(f"SELECT avg(ghi_w_m2) FROM radiation WHERE {in_2021.format('start_utc')}") == pytest.approx(
        127.574, abs=5e-4
    )
    coldest = real.row(f"SELECT min(temp_c), arg_min(time_utc, temp_c) FROM hourly WHERE {in_2021.format('time_utc')}")
    assert coldest == (-70.658, datetime(2021, 7, 21, 16))
