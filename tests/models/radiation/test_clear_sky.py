import numpy as np
import pytest

import solarmet
from solarmet.models.geography import distance_km, standard_utc_offset_h
from solarmet.models.radiation.clear_sky import optical_depth, path_length_km, sample_intervals
from solarmet.models.radiation.extinction import fit_extinction
from solarmet.models.sun.almanac import Place, almanac


def test_the_path_is_equations_2_and_3_with_the_sign_corrected():
    zenith = np.radians([1, 30, 60, 85, 90])
    angle = np.arcsin(6360 / 6370 * np.sin(zenith))
    assert path_length_km(np.cos(zenith)) == pytest.approx(6360 * np.sin(zenith - angle) / np.sin(angle))
    assert path_length_km(np.array([1.0])) == pytest.approx(10)


def test_with_the_sun_overhead_equation_1_is_equation_4():
    noon = np.datetime64("2021-03-20T12:07:30")
    sky = solarmet.clear_sky_irradiance(noon, 0, 0)
    expected = 1366 / 0.9960**2 * np.exp(-optical_depth(0.014))
    assert (sky.ghi_w_m2, sky.normal_w_m2) == pytest.approx((expected, expected), rel=1e-3)


def test_night_is_dark_on_both_surfaces():
    sky = solarmet.clear_sky_irradiance(np.datetime64("2021-12-21T12:00"), 80, 0)
    assert sky.ghi_w_m2 == sky.normal_w_m2 == 0


def test_gascoyne_inlet_has_192_days_of_100_ah_and_a_peak_of_721():
    charge_ah = almanac(Place(74.66, -91.3, -6), 2008)["clear_sky_ah"]
    assert (charge_ah >= 100).sum() == 192
    assert charge_ah.max() == pytest.approx(721, abs=1)


def test_the_confidence_interval_holds_the_true_coefficient_about_19_times_in_20():
    starts = np.arange("2021-05-01", "2021-06-20", dtype="M8[h]")
    sun, days = sample_intervals(starts, 3600, 75, 0), np.arange(starts.size) // 24
    random, hits = np.random.default_rng(3), 0
    for _ in range(60):
        haze = random.normal(1, 0.05, 50)[days]
        fit = fit_extinction(sun, sun.mean_ghi_w_m2(0.011) * haze, days)
        hits += fit.low <= 0.011 <= fit.high
    assert 52 <= hits < 60


@pytest.mark.parametrize(
    ("latitude", "longitude", "offset_h"),
    [(74.72, -94.97, -6), (47.3, -54.0, -3.5), (51.3, -116.98, -7), (71.32, -156.6, -9), (-33.87, 151.2, 10)],
)
def test_standard_time_ignores_daylight_saving(latitude, longitude, offset_h):
    assert standard_utc_offset_h(latitude, longitude) == offset_h


def test_gascoyne_inlet_is_107_km_from_resolute():
    assert distance_km(74.66, -91.3, 74.72, -94.97) == pytest.approx(107.5, abs=1)
