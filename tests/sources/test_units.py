import pytest

from tests.support.reading import column, dataset, refusal


def one_value(heading, value=1, under=None):
    units = f',"{under}"\n' if under else ""
    return f'time,"{heading}"\n{units}2021-01-01 00:00,{value}\n2021-01-01 00:30,{value}\n'


@pytest.mark.parametrize(
    ("heading", "written", "name", "stored"),
    [
        ("Temp, °F", 14, "temp_c", -10),
        ("temp_f", 23, "temp_c", -5),
        ("AirTF_Avg", 212 - 180, "temp_c", 0),
        ("Air temperature 2 m [K]", 263.15, "temp_c", -10),
        ("temp_c (deg F)", 14, "temp_c", -10),
        ("Temp...F.", 14, "temp_c", -10),
        ("Max Temp (°F)", 50, "temp_max_c", 10),
        ("Wind Spd (km/h)", 72, "wind_m_s", 20),
        ("wind_km_h", 36, "wind_m_s", 10),
        ("wind_speed_10_m_kt", 36, "wind_m_s", 18.52),
        ("windspeedmph", 10, "wind_m_s", 4.4704),
        ("Wind speed in knots", 36, "wind_m_s", 18.52),
        ("Wind (km/h at 10 m)", 36, "wind_m_s", 10),
        ("Temperature (S-THB 20123456:20234567-1), *F, Camp", 14, "temp_c", -10),
        ("Gust (m s-1)", 7, "gust_m_s", 7),
        ("Wind Dir (10s deg)", 27, "wind_dir_deg", 270),
        ("Wind Dir", "wnw", "wind_dir_deg", 292.5),
        ("Pressure (mbar)", 999.9, "pressure_kpa", 99.99),
        ("Pressure (in)", 30, "pressure_kpa", 101.59167),
        ("Precip (inches)", 0.5, "precip_mm", 25.4),
        ("Visibility (miles)", 10, "visibility_km", 16.09344),
        ("Visibility (m)", 9999, "visibility_km", 9.999),
        ("Cloud (oktas)", 4, "cloud_fraction", 0.5),
        ("GHI (kW/m²)", 0.5, "ghi_w_m2", 500),
        ("GHI (MJ/m^2)", 0.9, "ghi_w_m2", 500),
        ("GHI (Wh/m2)", 250, "ghi_w_m2", 500),
    ],
)
def test_the_heading_gives_the_unit(heading, written, name, stored):
    of = "radiation" if name == "ghi_w_m2" else "hourly"
    assert column(one_value(heading, written), name, of)[0] == pytest.approx(stored)


@pytest.mark.parametrize(
    ("content", "hints"),
    [
        (one_value("Mast (km/h)", 36), {"renames": {"Mast (km/h)": "wind_m_s"}}),
        (one_value("Mast_kph_2", 36), {"renames": {"mast kph 2": "wind_m_s"}}),
        (one_value("Mast", 36, under="km/h"), {"renames": {"Mast": "wind_m_s"}}),
        (one_value("Mast", 36), {"renames": {"Mast": "wind_kmh"}}),
        (one_value("Mast", 36), {"renames": {"Mast": "wind_m_s"}, "units": {"Mast": "km/h"}}),
        (one_value("Mast", 36), {"renames": {"Mast": "wind_m_s"}, "units": {"wind_m_s": "kph"}}),
        (one_value("Mast (10 m)", 10), {"renames": {"Mast": "wind_m_s"}}),
        (one_value("Wind (kilom.)", 36), {"units": {"Wind": "km/h"}}),
        (one_value("wind", 36, under="(km/h)"), {}),
        (one_value("Ветер", 10).encode("cp1251"), {"renames": {"Ветер": "wind_m_s"}}),
    ],
)
def test_other_ways_to_give_it(content, hints):
    assert column(content, "wind_m_s", **hints) == [10]


@pytest.mark.parametrize("code_page", ["cp1252", "mac_roman", "cp437", "cp1251", "gbk", "cp932", "cp949"])
def test_the_degree_sign_in_any_code_page(code_page):
    assert column(one_value("Temp (°F)", 14).encode(code_page), "temp_c") == [-10]


@pytest.mark.parametrize(
    ("content", "hints", "message"),
    [
        (one_value("Wind (furlongs)"), {}, 'the unit "furlongs", which is not known. Give --unit'),
        (one_value("A (furlongs)"), {"renames": {"A (furlongs)": "wind_m_s"}}, '"furlongs", which is not known'),
        (one_value("wind_m_s", under="Bft"), {}, "does not fit wind_m_s"),
        (one_value("A (km/h)"), {"renames": {"A": "temp_c"}}, "does not fit temp_c. Its units are °C, °F and K"),
        (one_value("A_mph"), {"renames": {"A_mph": "temp_c"}}, "does not fit temp_c"),
        (one_value("Temp (°C)"), {"units": {"Temp": "°F"}}, 'is in °C, which --unit "°F" contradicts'),
        (one_value("Temp (°C)", under="°F"), {}, "in the row under it"),
        (one_value("temp"), {}, '"temp" does not give its unit'),
        (one_value("temp"), {"units": {"temp": "hPa"}}, "does not fit temp_c"),
        (one_value("TA_F"), {"renames": {"TA_F": "temp_c"}}, "may or may not be in °F"),
    ],
)
def test_a_unit_is_never_ignored(content, hints, message):
    assert message in refusal(content, **hints)


def test_values_that_belie_an_assumed_unit_are_pointed_out():
    warnings = dataset(one_value("P", 1013), renames={"P": "pressure_kpa"}).warnings
    assert any('"P" does not appear to be in kPa' in warning for warning in warnings)


def test_only_a_certain_name_is_read_and_the_rest_take_one_line():
    header = 'time,temp_c,"Air temp (°F)",Soil temp (°C),"Dew point (°C) (soil)",Battery'
    read = dataset(f"{header}\n2021-01-01 00:00,1,2,3,4,5\n")
    assert read.account.columns == [("time", "time"), ("temp_c", "temp_c, from °C")]
    (warning,) = read.warnings
    assert warning.startswith("4 columns are unknown and not read")
