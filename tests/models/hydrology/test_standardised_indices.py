import numpy as np
import polars as pl
import pytest
from scipy import stats

from solarmet import InputError
from solarmet.models.hydrology.standardised_indices import spei, spi

RAIN_MM = np.random.default_rng(0).gamma(2, 20, 12 * 4000)


@pytest.mark.parametrize("scale", [1, 3, 6, 12, 24])
def test_both_indices_match_the_climate_indices_package(data, scale):
    months = pl.read_csv(data / "reference/indices/swift_current_indices.csv")
    period = {"first_year": 1967, "calibration": (1981, 2010)}
    ours = {"spi": spi(months["precip_mm"], scale, **period)}
    ours["spei"] = spei(months["precip_mm"], months["pet_mm"], scale, **period)
    for name, values in ours.items():
        assert values == pytest.approx(months[f"{name}_{scale}"].to_numpy(), abs=1e-5, nan_ok=True)


@pytest.mark.parametrize("scale", [1, 12])
def test_spei_matches_the_r_package(data, scale):
    months = pl.read_csv(data / "reference/indices/wichita_r_spei.csv", infer_schema_length=None)
    expected = months[f"spei_{scale}"].to_numpy().clip(-3.09, 3.09)
    assert spei(months["precip_mm"], months["pet_mm"], scale) == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_spi_recovers_the_distribution_that_the_rain_was_drawn_from():
    true_index = stats.norm.ppf(stats.gamma.cdf(RAIN_MM, 2, scale=20))
    assert np.abs(spi(RAIN_MM, 1) - true_index).mean() < 0.03


@pytest.mark.parametrize("skew", [1, -1])
def test_spei_is_close_to_standard_normal_whichever_way_the_balance_is_skewed(skew):
    steady_mm = np.full(RAIN_MM.size, 50)
    index = spei(*(RAIN_MM, steady_mm)[::skew], 3)[2:]
    assert (index.mean(), index.std()) == pytest.approx((0, 1), abs=0.03)


def test_a_rainless_month_has_the_probability_of_all_the_rainless_ones():
    rain_mm = RAIN_MM[:240].copy()
    rain_mm[:48:12] = 0
    assert spi(rain_mm, 1)[0] == pytest.approx(stats.norm.ppf(4 / 20))


def test_a_missing_month_spoils_only_the_totals_that_include_it():
    rain_mm = RAIN_MM[:240].copy()
    rain_mm[100] = np.nan
    assert np.flatnonzero(np.isnan(spi(rain_mm, 3))).tolist() == [0, 1, 100, 101, 102]


def test_a_calendar_month_that_never_varies_has_no_index():
    rain_mm = RAIN_MM[:240].copy()
    rain_mm[6::12] = 0
    for index in (spi(rain_mm, 1), spei(rain_mm, np.full(240, 90), 1)):
        assert np.flatnonzero(np.isnan(index)).tolist() == list(range(6, 240, 12))


def test_a_total_far_outside_the_calibration_is_limited():
    rain_mm = np.append(RAIN_MM[:240] + 30, [0, 5000])
    period = {"first_year": 1981, "calibration": (1981, 2000)}
    assert spi(rain_mm, 1, **period)[-2:].tolist() == [-3.09, 3.09]
    assert spei(rain_mm, np.append(np.zeros(240), [900, 0]), 1, **period)[-2:].tolist() == [-3.09, 3.09]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spi(RAIN_MM[:96], 1), "has 8 years"),
        (lambda: spi(RAIN_MM, 0), "scale_months"),
        (lambda: spi(-RAIN_MM, 1), "not negative"),
        (lambda: spi(RAIN_MM, 1, calibration=(1981, 2010)), "needs first_year"),
        (lambda: spei(RAIN_MM, RAIN_MM[1:], 1), "same length"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
