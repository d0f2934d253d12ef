import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from solarmet.models.statistics.windows import bridged, moving_mean, moving_range, shifted

NAN = np.nan
SERIES = st.lists(st.none() | st.floats(-60, 60), min_size=1, max_size=40)


@given(SERIES, st.integers(0, 6))
def test_windows_agree_with_polars(values, side):
    series = pl.Series(values, dtype=pl.Float64)
    window = {"window_size": 2 * side + 1, "min_samples": 1, "center": True}
    ours = series.to_numpy()
    assert_allclose(moving_mean(ours, side, side), series.rolling_mean(**window), atol=1e-9)
    assert_allclose(moving_mean(ours, side, 0), series.rolling_mean(side + 1, min_samples=1), atol=1e-9)
    assert_allclose(moving_range(ours, side), series.rolling_max(**window) - series.rolling_min(**window))
    assert_allclose(shifted(ours, side - 3), series.shift(3 - side))


def test_only_short_gaps_are_bridged():
    known_at, values = np.array([0.0, 1, 3, 10]), np.array([0, NAN, 6, 20])
    found = bridged(known_at, values, np.array([-1, 1, 3, 3.4, 5, 9.6]), longest=3, nearest=0.5)
    assert_allclose(found, [NAN, 2, 6, 6, NAN, 20])
