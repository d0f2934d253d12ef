"""The [soil] section, the new parts of [drought], and the bulletin, on synthetic climates."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import solarmet
from solarmet.analyses import comparison
from solarmet.analyses.batch import Batch
from solarmet.analyses.land.bulletin import months_before
from solarmet.lake.results import Results
from solarmet.lake.writer import commit
from solarmet.models.hydrology.drought_classes import drought_class, seasonal_percentile
from solarmet.report import style
from solarmet.report.compose import compose
from solarmet.studies.schema import Study
from tests.support import years
from tests.support.bench import Bench, notes
from tests.support.networks import BARROW, uscrn_list
from tests.support.reports import page_of
from tests.support.samples import uscrn_day

DATE, MONTH = pl.col("date"), pl.col("date").dt.month()
PLACE = {"latitude": 50.0, "elevation_m": 500}


def climate(first="1991", last="2021", *, mean_c=4, swing_c=16, rain_mm=5, wet_days=0.25, seed=0):
    dates, random = np.arange(first, last, dtype="M8[D]"), np.random.default_rng(seed)
    day = (dates - np.datetime64("1991-01-15")).astype(int)
    daily_c = mean_c - swing_c * np.cos(2 * np.pi * day / 365.25) + random.normal(0, 3, dates.size)
    precip_mm = random.exponential(rain_mm, dates.size) * (random.random(dates.size) < wet_days)
    days = pl.DataFrame({"date": dates, "temp_max_c": daily_c + 6, "temp_min_c": daily_c - 6, "precip_mm": precip_mm})
    return days.with_columns(pl.col(pl.Float64).round(1))


def rainless(days, when):
    return days.with_columns(precip_mm=pl.when(when).then(0.0).otherwise("precip_mm"))


# The record ends in mid-month, in a drought that began in the previous autumn.
PRAIRIE = climate(last="2020-07-18").with_columns(
    (pl.col("precip_mm") * pl.when(date(2019, 9, 1) <= DATE).then(0.2).otherwise(1)).round(1)
)


def analysed(bench, days, name="farm", place=PLACE, soil=None, drought=None):
    section = {"stations": [years.add(bench, name, days, **place)]}
    return bench.analyse(soil=section | (soil or {}), drought=section | {"balance": "layered"} | (drought or {}))


def now(results):
    return {row["indicator"]: row for row in results.rows("drought_now")}


def headline(results):
    return compose(results).answers[0].headline


def draw(results):
    for figure in compose(results).figures:
        assert style.render(figure, synthetic=False)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("soil"))


@pytest.fixture(scope="module")
def prairie(shared):
    return analysed(shared, PRAIRIE)


def test_the_soil_section_runs_the_public_budget_with_its_settings(shared):
    settings = {"cover": "wheat", "awc_mm": 120, "snow_kept": 0.5}
    station = years.add(shared, "farm", PRAIRIE, **PLACE)
    days = shared.analyse(soil={"stations": [station], **settings})["soil_daily"]
    expected = solarmet.soil_water_budget(*PRAIRIE, **PLACE, **settings)
    assert days.select("^layer._mm$").to_numpy() == pytest.approx(expected.layers_mm, abs=1e-5)
    for name in ("water_pct", "snowpack_mm", "et_mm", "soil_temp_5cm_c", "frost_depth_cm"):
        assert days[name].to_numpy() == pytest.approx(getattr(expected, name), abs=1e-5)
    et0_mm = solarmet.reference_et(*PRAIRIE[:, :3], **PLACE, ghi_mj_m2=days["ghi_mj_m2"])
    assert days["et0_mm"].to_numpy() == pytest.approx(et0_mm, abs=1e-5)


def test_the_daily_table_accounts_for_all_the_precipitation(prairie):
    days = prairie["soil_daily"]
    lost_mm = days.select(pl.sum_horizontal("^(et|sublimation|blown_snow|runoff|drainage)_mm$")).to_series().sum()
    stored_mm = days["water_mm"][-1] + days["snowpack_mm"][-1] - 100
    assert days["precip_mm"].sum() == pytest.approx(lost_mm + stored_mm, abs=0.01)


def test_a_percentile_is_the_rank_over_one_more_than_the_years():
    values, season = np.array([3.0, 1, 2, 2, 0, np.nan, 9]), np.array([0, 0, 0, 0, 0, 0, 1])
    reference = np.array([True, True, True, True, False, True, True])
    expected = [100 * 4 / 5, 100 * 1 / 5, 50, 50, 100 * 1 / 6, np.nan, np.nan]
    assert seasonal_percentile(values, season, reference, 4) == pytest.approx(expected, nan_ok=True)


def test_each_class_includes_its_limit():
    classes = [drought_class(percentile) for percentile in (2, 2.1, 5, 10, 20, 30, 30.1)]
    assert classes == ["D4", "D3", "D3", "D2", "D1", "D0", "none"]


def test_the_bulletin_finds_the_drought_on_the_last_day(prairie):
    soil_water, days = now(prairie)["soil_water"], prairie["soil_daily"]
    assert (soil_water["date"], soil_water["rank"], soil_water["years"]) == (date(2020, 7, 17), 1, 29)
    assert (soil_water["percentile"], soil_water["class"]) == (pytest.approx(100 / 30), "D3")
    month_ago = days.row(by_predicate=date(2020, 6, 17) == DATE, named=True)
    assert soil_water["change"] == pytest.approx(days["water_pct"][-1] - month_ago["water_pct"], abs=0.002)
    assert soil_water["percentile_change"] == pytest.approx(100 / 30 - month_ago["percentile"], abs=1e-5)
    assert headline(prairie) == "Soil water at the 4th percentile (D3, extreme drought)"
    assert "With 29 years to rank, soil water cannot be classed as drier than D3" in page_of(prairie)
    draw(prairie)


def test_the_bulletins_periods_end_on_the_last_day_and_palmers_on_the_last_complete_month(prairie):
    day_of_year = DATE.dt.strftime("%m-%d")
    spring = PRAIRIE.filter(day_of_year.is_between(pl.lit("01-18"), pl.lit("07-17"))).group_by(DATE.dt.year()).sum()
    totals_mm = spring.sort("date")["precip_mm"]
    six_months = now(prairie)["precip_6"]
    assert six_months["amount_mm"] == pytest.approx(totals_mm[-1])
    assert six_months["value"] == pytest.approx(100 * totals_mm[-1] / totals_mm.mean())
    as_januaries = np.repeat(totals_mm.to_numpy(), 12)
    assert now(prairie)["spi_6"]["value"] == pytest.approx(solarmet.spi(as_januaries, 1)[-1], abs=1e-5)
    pdsi = now(prairie)["pdsi"]
    assert (pdsi["date"], pdsi["value"]) == (date(2020, 6, 30), prairie.value("drought_summary", "last_pdsi"))


def test_the_band_holds_the_other_years_and_not_this_one(prairie):
    last = prairie["soil_year"].row(-1, named=True)
    others = prairie["soil_daily"].filter(DATE.dt.strftime("%m-%d") == "07-17", ~pl.col("settling"))["water_pct"][:-1]
    assert (last["lowest_pct"], last["median_pct"], last["years"]) == pytest.approx((others.min(), others.median(), 28))
    assert last["water_pct"] < last["lowest_pct"]


@pytest.mark.parametrize("scale", [1, 3, 6, 12, 24])
def test_the_monthly_indices_are_those_of_the_public_functions(prairie, scale):
    monthly, ours = (prairie["drought_indices"].filter(scale_months=each) for each in (1, scale))
    assert monthly["month"][-1] == date(2020, 6, 1)
    spei = solarmet.spei(monthly["precip_mm"], monthly["pet_mm"], scale)
    for name, expected in (("spi", solarmet.spi(monthly["precip_mm"], scale)), ("spei", spei)):
        assert ours[name].to_numpy() == pytest.approx(expected[scale - 1 :], abs=1e-4)
    junes = ours.filter(pl.col("month").dt.month() == 6)
    assert junes["precip_pct_of_normal"].mean() == pytest.approx(100)


def test_the_layered_balance_is_the_soil_sections_budget_unless_drought_says_otherwise(shared):
    results = analysed(shared, PRAIRIE, soil={"cover": "fallow", "awc_mm": 300, "model": "mtclim"})
    months = results["drought_monthly"].filter("chosen")
    month_ends = results["soil_daily"].filter(DATE.dt.month_end() == DATE)
    assert months["soil_moisture_mm"].to_numpy() == pytest.approx(month_ends["water_mm"].to_numpy(), abs=1e-4)
    section = {"stations": ["local:farm"]}
    for given, expected in (
        ({"balance": "layered", "snow_kept": 0}, ("myers", "grass", 200, 0)),
        ({}, ("mtclim", None, 150, 1)),
    ):
        used = shared.analyse(drought=section | given)["drought_settings"]
        assert used.select("radiation_model", "cover", "awc_mm", "snow_kept").row(0) == expected


def test_measured_radiation_is_used_where_it_exists_and_a_model_fills_its_gaps(bench):
    days = climate(last="1994").with_columns(ghi_mj_m2=pl.when(MONTH != 7).then(2.0))
    results = analysed(bench, days, soil={"model": "measured"})
    by_july = dict(results["soil_daily"].group_by(MONTH == 7).agg(pl.col("ghi_mj_m2").unique()).rows())
    assert by_july[False] == [pytest.approx(2)]
    assert len(by_july[True]) > 31
    assert results.value("drought_sensitivity", "radiation_model", chosen=True) == "measured"
    unmeasured = analysed(bench, days.drop("ghi_mj_m2"), "other", soil={"model": "measured"})
    assert "needs measured radiation" in notes(unmeasured)


def test_reference_et_takes_humidity_and_wind_from_hourly_data(bench):
    days = climate("2001-06", "2001-07")
    hours = pl.DataFrame({"time": np.arange("2001-06-10", "2001-06-11", dtype="M8[h]").astype("M8[us]")})
    years.add(bench, "farm", hours.with_columns(dew_point_c=-5.0, wind_m_s=8.0), **PLACE)
    results = analysed(bench, days, soil={"wind_height_m": 3})
    day = results["soil_daily"].filter(date=date(2001, 6, 10))
    given = {"ghi_mj_m2": day["ghi_mj_m2"], "dew_point_c": -5, "wind_m_s": 8, "wind_height_m": 3}
    assert day["et0_mm"][0] == pytest.approx(solarmet.reference_et(*days[9, :3], **PLACE, **given)[0], abs=0.01)
    assert results["soil_summary"].select("humidity_days", "wind_days").row(0) == (1, 1)


def test_a_short_record_gives_what_needs_no_calibration(bench):
    results = analysed(bench, climate(last="2003"))
    assert headline(results) == f"Soil water is {results['soil_daily']['water_pct'][-1]:.0f} % of capacity"
    assert "1991–2002 at least one month is complete in only 12 years" in notes(results)
    assert "drought_summary" not in results
    counts = {
        **results["soil_daily"].select("water_pct", "percentile").count().row(0, named=True),
        **results["drought_monthly"].filter("chosen").select("soil_moisture_mm", "pdsi").count().row(0, named=True),
        **results["drought_indices"]
        .filter(scale_months=1)
        .select("precip_pct_of_normal", "spi")
        .count()
        .row(0, named=True),
    }
    assert list(counts.values()) == [4383, 0, 144, 0, 144, 0]


@pytest.mark.parametrize("last", ["2001-06-02", "2001-06-20", "2001-08-10"])
def test_a_record_of_days_or_weeks_claims_nothing(bench, last):
    results = analysed(bench, climate("2001-06-01", last))
    assert results["soil_daily"]["settling"].all()
    assert headline(results) == "No drought class can be given"
    draw(results)


def test_after_a_long_gap_nothing_that_depends_on_it_is_classed(bench):
    results = analysed(bench, PRAIRIE.filter(~DATE.is_between(date(2020, 5, 1), date(2020, 5, 31))))
    assert "started from a guess on 1 June 2020" in now(results)["soil_water"]["remark"]
    assert {name for name, row in now(results).items() if row["class"]} == {"pdsi", "z", "spi_1", "spei_1", "precip_1"}
    assert results["soil_daily"].filter(date(2020, 5, 1) < DATE)["percentile"].count() == 0


def test_an_indicator_that_rests_mostly_on_filled_days_is_not_classed(bench):
    missing = (date(2020, 6, 1) < DATE) & (DATE.dt.day() % 4 != 1)
    results = analysed(bench, PRAIRIE.with_columns(pl.when(~missing).then("precip_mm")))
    assert (now(results)["spi_1"]["class"], now(results)["soil_water"]["class"]) == (None, None)
    assert now(results)["spi_12"]["class"]
    assert "estimated on 34 of the last 366 days" in now(results)["spi_12"]["remark"]


def test_trailing_days_without_precipitation_data_are_not_the_last_day(bench):
    results = analysed(bench, PRAIRIE.with_columns(pl.when(date(2020, 7, 12) > DATE).then("precip_mm")))
    assert now(results)["soil_water"]["date"] == date(2020, 7, 11)


@pytest.mark.parametrize("balance", ["palmer", "layered"])
def test_no_index_applies_on_an_ice_cap(bench, balance):
    results = analysed(bench, climate(mean_c=-28), drought={"balance": balance})
    assert results["drought_now"].select("percentile", "class").count().row(0) == (0, 0)
    assert (results["drought_monthly"]["pdsi"].count(), results["soil_daily"]["percentile"].count()) == (0, 0)
    assert [answer.headline for answer in compose(results).answers] == ["No drought class can be given"]
    assert "stays frozen" in compose(results).warnings[0]


def test_a_record_of_winters_alone_is_not_taken_for_an_ice_cap(bench):
    assert "stays frozen" not in notes(analysed(bench, climate(last="2001").filter(MONTH.is_in([12, 1, 2]))))


@pytest.mark.parametrize("balance", ["palmer", "layered"])
def test_a_desert_has_no_palmer_index_and_its_dry_months_no_spi(bench, balance):
    desert = climate(mean_c=24, swing_c=10, rain_mm=4, wet_days=0.01)
    results = analysed(bench, desert, place={"latitude": 27.0}, drought={"balance": balance})
    assert "no meaning in so dry a desert" in compose(results).warnings[0]
    assert ("drought_summary" in results, results["drought_monthly"]["pdsi"].count()) == (False, 0)
    assert headline(results) == "No drought class can be given"
    assert "often rainless" in now(results)["spi_1"]["remark"]
    counts = dict(results["drought_indices"].group_by("scale_months").agg(pl.col("spi").count()).rows())
    assert (counts[1], counts[24]) == (0, 337)


def test_palmers_index_is_withheld_where_one_flood_takes_it_far_off_its_scale(bench):
    days = climate(mean_c=18, swing_c=10, rain_mm=4, wet_days=0.15)
    flood = pl.when(DATE.is_between(date(2020, 7, 1), date(2020, 7, 9))).then(90.0).otherwise("precip_mm")
    results = analysed(bench, days.with_columns(precip_mm=flood), drought={"calibration": [1991, 2019]})
    assert "on a scale where 4 is extreme" in now(results)["pdsi"]["remark"]


def test_palmers_index_is_withheld_where_a_monsoon_turns_its_weights_negative(bench):
    days = climate(mean_c=22, swing_c=4, rain_mm=8, wet_days=0.5)
    july_strength = pl.when(MONTH == 7).then(1 + 2.5 * (DATE.dt.year() % 4)).otherwise(1)
    results = analysed(bench, days.with_columns(pl.col("precip_mm") * july_strength), place={"latitude": 25.0})
    assert "wet months count as dry" in now(results)["pdsi"]["remark"]


@pytest.mark.parametrize(
    ("day", "months", "earlier"),
    [((2020, 3, 30), 1, (2020, 2, 29)), ((2021, 2, 28), 12, (2020, 2, 29)), ((2020, 4, 30), 4, (2019, 12, 31))],
)
def test_counting_back_by_months_keeps_to_the_ends_of_months(day, months, earlier):
    assert months_before(date(*day), months) == date(*earlier)


def test_a_dry_season_is_not_a_drought(bench):
    monsoon = rainless(climate(last="2020-04", mean_c=27, swing_c=3, rain_mm=12, wet_days=0.5), ~MONTH.is_between(6, 9))
    results = analysed(bench, monsoon, place={"latitude": 14.0})
    assert [now(results)[name]["class"] for name in ("soil_water", "spi_1", "spi_3")] == [None] * 3
    assert "nearly always this dry" in now(results)["soil_water"]["remark"]
    assert now(results)["spi_12"]["class"]
    assert results["soil_daily"]["green_fraction"].min() == 1


def test_a_soil_that_is_a_little_short_of_full_is_not_in_drought(bench):
    days = rainless(climate(mean_c=12, swing_c=6, rain_mm=15, wet_days=0.9), date(2020, 12, 26) < DATE)
    soil_water = now(analysed(bench, days))["soil_water"]
    assert (soil_water["value"] > 98, soil_water["class"]) == (True, None)
    assert "nearly full" in soil_water["remark"]


def test_years_that_tie_share_the_middle_rank(bench):
    days = climate(last="2003", mean_c=12, swing_c=6).with_columns(precip_mm=20.0)
    assert [now(analysed(bench, days))["precip_1"][name] for name in ("rank", "years")] == [7, 12]


def test_the_southern_hemisphere_dries_out_in_its_own_summer(bench):
    results = analysed(bench, climate(last="2001", swing_c=-16), place={"latitude": -50.0})
    by_month = results["soil_daily"].group_by(MONTH).agg(pl.mean("water_pct", "frost_depth_cm"))
    assert by_month.sort("water_pct")["date"][0] in (1, 2, 3)
    assert by_month.sort("frost_depth_cm")["date"][-1] in (7, 8, 9)


def test_probes_that_follow_one_model_score_it_highest(bench):
    days = climate("2010", "2015")
    budget = solarmet.soil_water_budget(*days, latitude=48.5)
    moisture = 0.1 + budget.layers_mm @ [1, 1, 1, 1 / 3] / 1000
    lines = (
        uscrn_day(day, (*weather, -9999), moisture=[round(wet, 5)] * 5, soil_c=[round(soil_c - 2, 3)] * 5)
        for (day, *weather), wet, soil_c in zip(days.rows(), moisture, budget.soil_temp_5cm_c, strict=True)
    )
    bench.add("".join(lines))
    results = bench.analyse(soil={"stations": ["uscrn:99001"], "model": "myers"})
    scores = results["soil_scores"].sort("unbiased_rmse_mm")
    best = scores.select("radiation_model", "correlation", "anomaly_correlation", "unbiased_rmse_mm").row(0)
    assert best == ("myers", pytest.approx(1), pytest.approx(1), pytest.approx(0, abs=0.01))
    assert scores["radiation_model"][-1] == "clear_sky"
    assert set(results["soil_probe_days"]["date"].dt.month()) == set(range(4, 11))
    shallowest = results.row("soil_scores_by_depth", depth_cm=5)
    assert (shallowest["temp_rmse_c"], shallowest["temp_bias_c"]) == pytest.approx((2, 2), abs=0.001)
    assert results.value("soil_summary", "humidity_days") == days.height
    assert "rebuild" not in notes(results)
    draw(results)


def test_probes_that_disagree_with_the_budget_bring_a_warning(bench):
    days, random = climate("2010", "2013"), np.random.default_rng(0)
    lines = (uscrn_day(day, (*weather, -9999), moisture=random.uniform(0.1, 0.3, 5)) for day, *weather in days.rows())
    bench.add("".join(lines))
    assert (
        "follows this station's probes poorly" in compose(bench.analyse(soil={"stations": ["uscrn:99001"]})).warnings[0]
    )


def test_a_uscrn_station_in_a_run_of_many_goes_by_its_name(bench):
    bench.add(uscrn_list(BARROW))
    (study,) = Batch(studies=["saskatoon"], stations=["uscrn:27516"]).expand(bench.lake)
    assert "Barrow" in study.title


def overview(bench, records):
    studies = []
    for at, (name, days) in enumerate(records.items()):
        station = years.add(bench, name, days, latitude=50.0 + at, longitude=-105.0 - at)
        studies.append(Study(name=name, soil={"stations": [station]}))
        bench.analyse_into_the_lake(**studies[-1].model_dump())
    commit(bench.lake, "compare", [comparison.compare(bench.lake, "all", studies)])
    return Results.load(bench.lake, "all")


def test_the_overview_ranks_current_stations_and_sets_aside_those_that_stop_early(bench):
    soaked = pl.when(date(2020, 6, 1) < DATE).then(20.0).otherwise("precip_mm")
    records = {
        "wet": PRAIRIE.with_columns(precip_mm=soaked),
        "closed": PRAIRIE.filter(date(2020, 7, 1) > DATE),
        "new": PRAIRIE.filter(DATE.dt.year() > 2014),
        "young": PRAIRIE.filter(DATE.dt.year() > 2005),
        "dry": PRAIRIE.filter(date(2020, 7, 15) > DATE),
    }
    results = overview(bench, records)
    assert results["stations_now"].select("study_name", "current", "position", "class").rows() == [
        ("dry", True, 1, "D3"),
        ("young", True, 2, None),
        ("wet", True, 3, "none"),
        ("new", True, None, None),
        ("closed", False, None, None),
    ]
    answer = compose(results).answers[0]
    assert (answer.topic, answer.headline) == ("Drought on 17 July 2020", "2 of 3 stations in drought")
    assert "At 1 station with under 20 years, this rests on the year's rank alone" in answer.detail
    assert "| closed | 30 June 2020 |" in page_of(results)
    draw(results)


def test_an_overview_of_short_records_ranks_them_by_their_water_and_says_so(bench):
    records = {"wet": climate("2015", rain_mm=15), "dry": climate("2015", rain_mm=3)}
    results = overview(bench, records)
    assert results["stations_now"].select("study_name", "position").rows() == [("dry", 1), ("wet", 2)]
    assert "also reflects differences in climate" in compose(results).answers[0].detail
    draw(results)
