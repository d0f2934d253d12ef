import numpy as np
import pandas as pd
import pytest
from pvlib import solarposition

import solarmet


def utc(instants):
    return pd.DatetimeIndex(instants, tz="UTC")


def test_position_is_within_two_hundredths_of_a_degree_of_spa():
    random = np.random.default_rng(1)
    for latitude in [90, -90, 0, 74.66, *random.uniform(-90, 90, 12)]:
        longitude = random.uniform(-180, 180)
        instants = np.datetime64("1950-01-01") + random.integers(101 * 365 * 86400, size=4000).astype("m8[s]")
        spa = solarposition.spa_python(utc(instants), latitude, longitude, delta_t=None)
        ours = solarmet.solar_position(instants, latitude, longitude)
        up = spa.apparent_elevation.to_numpy() > 1
        across = ((ours.azimuth_deg - spa.azimuth + 180) % 360 - 180) * np.cos(np.radians(ours.elevation_deg))
        assert np.hypot(ours.elevation_deg - spa.apparent_elevation, across)[up].max() < 0.02


def test_distance_agrees_with_spa():
    instants = np.arange("1990-01-01", "1992-01-01", 5, dtype="M8[D]").astype("M8[s]")
    expected = solarposition.nrel_earthsun_distance(utc(instants))
    assert solarmet.solar_position(instants, 0, 0).distance_au == pytest.approx(expected.to_numpy(), abs=1e-4)


def test_meeus_example_25a():
    sun = solarmet.solar_position(np.datetime64("1992-10-13T00:00"), 0, 0)
    assert sun.declination_deg == pytest.approx(-7.78507, abs=1e-4)
    assert sun.distance_au == pytest.approx(0.99766, abs=1e-5)


def test_a_missing_time_gives_a_missing_position():
    sun = solarmet.solar_position(np.array(["NaT", "2020-06-21T12:00"], "M8[ns]"), 45, 0)
    assert np.isnan(sun.elevation_deg).tolist() == [True, False]


@pytest.mark.parametrize("arguments", [("2020-01-01", 91, 0), ("2020-01-01", np.nan, 0), (1.6e9, 0, 0)])
def test_impossible_arguments_are_refused(arguments):
    with pytest.raises(solarmet.InputError):
        solarmet.solar_position(*arguments)


@pytest.mark.parametrize(
    ("latitude", "longitude", "offset_h"), [(49.9, -97.2, -6), (-33.9, 151.2, 10), (64.8, -147.7, -9)]
)
@pytest.mark.parametrize("depression_deg", [0.833, 6, 18])
def test_spa_finds_the_sun_at_the_depression_at_each_event(latitude, longitude, offset_h, depression_deg):
    dates = np.arange("2021-01-01", "2022-01-01", 9, dtype="M8[D]")
    events = solarmet.sun_events(dates, latitude, longitude, utc_offset_h=offset_h, depression_deg=depression_deg)
    crossings = np.concatenate([events.rise_utc, events.set_utc])
    spa = solarposition.spa_python(utc(crossings[~np.isnat(crossings)]), latitude, longitude)
    assert spa.elevation.to_numpy() == pytest.approx(-depression_deg, abs=0.02)
    noon_azimuth = solarposition.spa_python(utc(events.noon_utc), latitude, longitude).azimuth.to_numpy()
    assert np.abs(np.sin(np.radians(noon_azimuth))).max() < 0.002


@pytest.mark.parametrize("latitude", [90, -90])
def test_a_pole_has_one_sunrise_and_one_sunset_a_year(latitude):
    events = solarmet.sun_events(np.arange("2021", "2022", dtype="M8[D]"), latitude, 0)
    assert (~np.isnat(events.rise_utc)).sum() == (~np.isnat(events.set_utc)).sum() == 1
    assert events.always_up.sum() + events.always_down.sum() == 363
    assert set(events.duration_h[events.always_up]) == {24}
