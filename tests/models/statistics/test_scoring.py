import numpy as np
import pytest

from solarmet.models.statistics.scoring import Folds, score


@pytest.mark.parametrize(
    ("first", "last", "typical", "validation"),
    [
        ("2001-01", "2003-01", False, "year held out"),
        ("2001-01", "2003-01", True, "month held out"),
        ("2000-12-31", "2002-01", False, "month held out"),
        ("2001-01", "2001-03", False, None),
    ],
)
def test_years_are_held_out_where_there_are_several(first, last, typical, validation):
    folds = Folds.of(np.arange(first, last, dtype="M8[D]"), typical_year=typical)
    assert (folds and folds.validation) == validation


def test_no_row_is_predicted_by_a_fit_that_saw_its_year():
    dates = np.arange("2001", "2004", dtype="M8[D]")
    years = dates.astype("M8[Y]").astype(int) + 1970
    sums = Folds.of(dates).predict(lambda seen, unseen: np.unique(years[seen]).sum())
    assert np.array_equal(sums, 2001 + 2002 + 2003 - years)


def test_the_scores():
    expected = {
        "n": 2,
        "rmse": 5**0.5,
        "mae": 2,
        "bias": -1,
        "rmse_over_range_pct": 5**0.5 * 10,
        "rmse_over_mean_pct": 5**0.5 * 20,
    }
    assert score(np.array([1.0, 7]), np.array([0.0, 10])) == pytest.approx(expected)
