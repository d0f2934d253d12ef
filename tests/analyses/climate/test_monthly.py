from datetime import date

import pytest

from solarmet import InputError
from tests.support.bench import five_numbers, notes
from tests.support.samples import days, eccc_daily, eccc_hourly, eccc_monthly, hours

STATION = {"stations": ["eccc:2400001"]}


def january(missing=()):
    return eccc_daily(
        {
            d: {"max": "-10", "min": str(-20 - d.day), "precip": "1"}
            for d in days("2001-01-01", 31)
            if d.day not in missing
        }
    )


@pytest.mark.parametrize(
    ("missing", "passes"),
    [
        (range(1, 4), {"wmo", "three_five"}),
        (range(28, 32), {"wmo"}),
        (range(27, 32), set()),
        (range(1, 11, 2), {"wmo", "three_five"}),
        (range(1, 13, 2), {"wmo"}),
        (range(1, 21, 2), {"wmo"}),
        (range(1, 23, 2), set()),
    ],
)
def test_a_derived_month_must_pass_the_named_rule(bench, missing, passes):
    bench.add(january(missing))
    for rule in ("wmo", "three_five"):
        variables = {row[0] for row in bench.rows(f"SELECT variable FROM monthly_values('{rule}')")}
        assert ("temp_mean_c" in variables) == (rule in passes)
        assert "precip_mm" not in variables


def test_a_whole_month_is_derived_from_days(bench):
    bench.add(january())
    row = bench.row("SELECT temp_mean_c, temp_mean_min_c, temp_min_c, temp_max_c, precip_mm, basis FROM monthly")
    assert row == (-23, -36, -51, -10, 31, "daily")


def test_a_month_is_derived_from_hours(bench):
    bench.add(eccc_hourly({t: {"temp": str(t.hour)} for t in hours("2001-02-01", 28 * 24)}))
    assert bench.row("SELECT temp_mean_c, temp_mean_min_c, temp_max_c, basis FROM monthly") == (11.5, 0, 23, "hourly")


def test_a_record_low_is_kept_although_its_month_is_void(bench):
    bench.add(january(), eccc_daily({date(2001, 2, 3): {"min": "-52.2"}}))
    results = bench.analyse(monthly=STATION)
    assert results.row("monthly_summary", variable="temp_min_c")["min"] == -51
    assert results.row("records", variable="temp_min_c")["value"] == -52.2


def test_a_successor_fills_only_what_the_first_station_lacks(bench):
    first, second = date(2001, 1, 1), date(2001, 2, 1)
    bench.add(
        eccc_monthly({first: {"mean": "-30"}}),
        eccc_monthly({first: {"mean": "-99"}, second: {"mean": "-20"}}, climate_id="2400002"),
    )
    results = bench.analyse(monthly={"stations": ["eccc:2400001", "eccc:2400002"], "years": [2000, 2001]})
    row = results.row("monthly_summary")
    assert (row["n"], row["min"], row["max"]) == (2, -30, -20)
    assert (results.row("coverage")["n"], results.row("coverage")["expected"]) == (2, 24)
    assert "no data for 2000" in notes(results)


def test_synthetic_and_real_stations_cannot_be_joined(bench):
    bench.add(january(), eccc_monthly({date(2001, 1, 1): {"mean": "1"}}, climate_id="SYN0002", name="SYNTHETIC B"))
    with pytest.raises(InputError, match="mixes synthetic and real stations"):
        bench.analyse(monthly={"stations": ["eccc:2400001", "eccc:SYN0002"]})


def test_estevan(real):
    results = real.load("eccc/monthly_estevan").analyse(monthly={"stations": ["eccc:4012400"], "years": [1963, 2008]})
    mean, gust = (results.row("monthly_summary", variable=name) for name in ("temp_mean_c", "gust_m_s"))
    assert (mean["n"], gust["n"], gust["n_censored"]) == (552, 456, 10)
    assert five_numbers(mean) == pytest.approx([-23.9, -16.3, 5.3, 20.145, 23.6])
    assert five_numbers(gust) == pytest.approx([10.83, 15.56, 21.11, 28.89, 38.33], abs=0.005)


def test_resolute_from_homogenised_days(real):
    results = real.load("eccc/resolute_ahccd").analyse(monthly={"stations": ["ahccd:2403498"], "years": [1963, 2008]})
    mean = results.row("monthly_summary", variable="temp_mean_c")
    assert mean["n"] == mean["n_derived"] == 552
    assert five_numbers(mean) == pytest.approx([-40.6, -33.99, -18.11, 4.09, 7.61], abs=0.006)
