import numpy as np
import polars as pl
import pytest

import solarmet
from solarmet.models.radiation import kumar, kumar_calibration


@pytest.mark.parametrize(
    ("day", "degrees", "minutes"),
    [(1, -23, -3), (44, -13, -36), (80, 0, -4), (119, 14, 12), (172, 23, 26), (268, 0, -32), (355, -23, -25)],
)
def test_declination_matches_appendix_a(day, degrees, minutes):
    assert 60 * kumar.declination_deg(day) == pytest.approx(60 * degrees + minutes, abs=1)


def test_the_half_sine_peaks_at_solar_noon_and_lasts_pi_over_omega():
    minutes = np.arange("1977-07-15", "1977-07-16", dtype="M8[m]")
    net_w_m2 = solarmet.kumar_net_radiation(minutes, 0.5, latitude=57, longitude=0).net_w_m2
    assert net_w_m2.argmax() == pytest.approx(12 * 60 + 6, abs=1)
    assert net_w_m2.max() == pytest.approx(600 * (1 - 0.3 * 0.5) * np.cos(np.radians(57 - 21.65)), rel=1e-3)
    assert (net_w_m2 > 0).sum() / 60 == pytest.approx(np.pi / 0.21, abs=0.03)


def test_the_layered_cloud_constant():
    constants = solarmet.layered_cloud_constant([0.8, 0.5, 0.2], [[0.4, 0.2, 0.2], [0, 0, 0]], [0.8, 0])
    assert constants == pytest.approx([0.575, 0])


@pytest.mark.parametrize(
    ("method", "tolerance"), [(kumar_calibration.by_least_squares, 1e-3), (kumar_calibration.by_kumars_method, 0.08)]
)
def test_planted_constants_are_recovered(method, tolerance):
    middles = np.arange("1977-05-01", "1977-08-01", dtype="M8[h]").astype("M8[us]") + np.timedelta64(30, "m")
    geometry, cloud = kumar.Geometry.at(middles, 57, 0), np.repeat(np.resize([0, 0.6, 1], 92), 24)
    phase = np.minimum(np.abs(0.25 * geometry.hours_from_noon), 1.8)
    net_w_m2 = 500 * (1 - 0.4 * cloud) * geometry.noon_height * np.cos(phase)
    hours = pl.DataFrame(
        {
            **vars(geometry),
            "date": middles.astype("M8[D]"),
            "sunlit": phase < 1.8,
            "cloud_fraction": cloud,
            "net_w_m2": net_w_m2,
        }
    )
    constants = method(hours)
    assert [each[5] for each in vars(constants).values()] == pytest.approx([0.25, 500, 0.4], rel=tolerance)
    assert np.isnan(constants.ki_w_m2[0])
