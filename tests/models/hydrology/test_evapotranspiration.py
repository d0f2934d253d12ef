import numpy as np
import pytest

from solarmet import InputError
from solarmet.models.hydrology import evapotranspiration
from solarmet.models.hydrology.evapotranspiration import reference_et

UCCLE = {"dates": "2001-07-06", "temp_max_c": 21.5, "temp_min_c": 12.3, "latitude": 50.8, "elevation_m": 100}
UCCLE_MEASURED = {"rh_max_pct": 84, "rh_min_pct": 63, "wind_m_s": 2.078, "ghi_mj_m2": 22.07}
LYON = {"dates": "2001-07-15", "temp_max_c": 26.6, "temp_min_c": 14.8, "latitude": 45.717, "elevation_m": 200}


def test_fao_56_example_11_net_longwave():
    longwave = evapotranspiration.net_longwave_mj_m2(*np.array([[25.1], [19.1], [2.1], [14.5 / 18.8]]))
    assert longwave == pytest.approx(3.5, abs=0.05)


def test_fao_56_example_17_from_sunshine_and_vapour_pressure():
    given = {"vapour_pressure_kpa": 2.85, "wind_m_s": 2, "sunshine_h": 8.5, "soil_heat_mj_m2": 0.14}
    et0_mm = reference_et("2001-04-15", 34.8, 25.6, latitude=13.733, elevation_m=2, **given)
    assert et0_mm == pytest.approx(5.716, abs=0.003)


def test_fao_56_example_18_from_relative_humidity():
    assert reference_et(**UCCLE, **UCCLE_MEASURED) == pytest.approx(3.880, abs=0.003)


def test_fao_56_example_18_from_its_raw_observations():
    """The wind is 10 km/h at 10 m, and there are 9.25 hours of sunshine."""
    raw = {"rh_max_pct": 84, "rh_min_pct": 63, "wind_m_s": 10 / 3.6, "wind_height_m": 10, "sunshine_h": 9.25}
    assert reference_et(**UCCLE, **raw) == pytest.approx(3.880, abs=0.003)


def test_fao_56_example_20_from_temperature_alone():
    assert reference_et(**LYON) == pytest.approx(4.560, abs=0.003)


def test_each_day_falls_back_separately():
    gappy = {name: [value, np.nan, value] for name, value in UCCLE_MEASURED.items()}
    days = UCCLE | {"dates": ["2001-07-06"] * 3, "temp_max_c": [21.5, 21.5, np.nan]}
    expected = [3.880, float(reference_et(**UCCLE)), np.nan]
    assert reference_et(**days, **gappy) == pytest.approx(expected, abs=0.003, nan_ok=True)


@pytest.mark.parametrize(
    ("humidity", "vapour_kpa"),
    [
        ({"rh_max_pct": 82, "rh_min_pct": 54}, 1.702),
        ({"rh_mean_pct": 68}, 1.779),
        ({"rh_max_pct": 82}, 0.82 * 2.064),
        ({"dew_point_c": 17, "rh_mean_pct": 5}, 1.938),
    ],
)
def test_humidity_gives_the_vapour_pressure_of_fao_56_example_5(humidity, vapour_kpa):
    day = LYON | {"temp_max_c": 25, "temp_min_c": 18}
    expected = reference_et(**day, vapour_pressure_kpa=vapour_kpa)
    assert reference_et(**day, **humidity) == pytest.approx(expected, abs=0.002)


def test_the_polar_night_gives_a_number():
    assert 0 <= reference_et("2001-12-21", -20, -30, latitude=80, sunshine_h=0) < 0.3


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"temp_max_c": 5}, "must not be below"),
        ({"ghi_mj_m2": 250}, "ghi_mj_m2 must be from 0 to 60"),
        ({"wind_m_s": [1, 2]}, "one value for each"),
        ({"latitude": 120}, "latitude"),
    ],
)
def test_bad_input_is_refused(mistake, message):
    with pytest.raises(InputError, match=message):
        reference_et(**LYON | mistake)


def test_priestley_taylor_on_fao_56_example_18():
    """Uccle on 6 July: net radiation 13.28 MJ/m², Δ 0.122 and γ 0.0666 kPa/°C."""
    pet_mm = evapotranspiration.priestley_taylor_mm(*np.array([[22.07], [41.09], [21.5], [12.3], [0.23]]), 100)
    assert pet_mm == pytest.approx(1.26 * 0.122 / 0.1886 * 13.28 / 2.45, abs=0.03)
