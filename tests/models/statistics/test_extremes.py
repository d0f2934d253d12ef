import numpy as np
import pytest

from solarmet.models.statistics.extremes import YearOfHours, gumbel_factor, return_value, wind_chill_c


def test_ashraes_return_periods():
    assert [gumbel_factor(years) for years in (5, 10, 20, 50)] == pytest.approx([0.719, 1.305, 1.866, 2.592], abs=0.001)
    atlanta_lows = -9.5 + 2.6 * np.array([-1, 0, 1])
    assert return_value(atlanta_lows, 50, minima=True).value == pytest.approx(-16.1, abs=0.2)


def test_environment_canadas_wind_chill_table():
    assert wind_chill_c(np.array([-20.0, -40, 5]), np.array([30, 60, 60]) / 3.6).round().tolist() == [-33, -64, 5]


def test_uneven_coverage_does_not_bias_the_year():
    months = np.append(np.arange(12), np.zeros(100, int))
    assert YearOfHours(1.0 * (months == 0), np.zeros(112, int), months).mean().value == pytest.approx(31 / 365.25)
