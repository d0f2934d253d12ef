from datetime import date

import pytest

from solarmet.report.compose import compose
from tests.support import years
from tests.support.samples import days, eccc_daily, eccc_monthly

STATION = {"stations": ["eccc:2400001"]}
GUMBEL_50 = 2.592


def answers(results):
    return {answer.topic: answer for answer in compose(results).answers}


def months(lows_by_year, **place):
    """Each year's low comes in February, and its high is 10 or 12 °C."""
    rows = {
        date(year, month, 1): {"min": str(low if month == 2 else -5), "max": str(10 + 2 * (year % 2))}
        for year, low in lows_by_year.items()
        for month in range(1, 13)
    }
    return eccc_monthly(rows, **place)


ALTERNATING = {year: -40 - 2 * (year % 2) for year in range(2001, 2011)}
# Five years at each of two values 2 °C apart.
SPREAD = (10 / 9) ** 0.5


def test_the_headline_is_the_fifty_year_value_with_its_interval_and_years(bench):
    bench.add(months(ALTERNATING))
    results = bench.analyse(monthly=STATION)
    low = results.row("design_extremes", variable="temp_min_c")
    assert (low["value"], low["record"]) == pytest.approx((-41 - GUMBEL_50 * SPREAD, -42), abs=0.001)
    answer = answers(results)["Temperature to design for"]
    assert answer.headline == "−43.7 to 13.7 °C, from 10 years"
    assert "The 50-year minimum is −43.7 °C (95 % interval −45.9 to −41.5)" in answer.detail


def test_a_design_value_is_never_milder_than_the_record(bench):
    bench.add(months(ALTERNATING), eccc_daily({date(2012, 1, 9): {"min": "-50", "max": "-40"}}))
    results = bench.analyse(monthly=STATION)
    assert results.value("design_values", "value", variable="temp_min_c", statistic="return_50y") > -44
    answer = answers(results)["Temperature to design for"]
    assert answer.headline.startswith("−50.0 to 13.7 °C")
    assert "the extreme on record (−50.0 °C in January 2012) is harsher" in answer.detail


def test_one_summer_month_gives_what_was_seen_and_no_design_value(bench):
    august = years.weather("2021-08-01", "2021-09-01").select("time", "temp_c")
    section = {"stations": [years.add(bench, "x", august)]}
    results = bench.analyse(monthly=section, hourly=section)
    report = compose(results)
    assert not results["design_extremes"]["value"].count()
    answer = answers(results)["Temperature on record"]
    assert answer.headline.endswith(f" to {august['temp_c'].max():.1f} °C, 1–31 August 2021")
    assert "Hourly climate, 1 August to 31 August" in [chapter.title for chapter in report.chapters]


def test_years_apply_to_borrowed_stations(bench):
    bench.add(months({1999: -60, 2000: -60} | ALTERNATING))
    results = bench.analyse(monthly=STATION, design_values={"years": [2001, 2020]})
    low = results.row("design_extremes", variable="temp_min_c")
    assert (low["n_years"], low["record"]) == (10, -42)
    assert results.value("records", "value", variable="temp_min_c") == -60
    assert results.value("coverage", "first_year", section="design_values") == 2001


def test_each_table_cites_the_files_that_it_read(bench):
    bench.add(months({2001: -60}), months(ALTERNATING, climate_id="2400002"))
    results = bench.analyse(monthly=STATION, design_values={"stations": ["eccc:2400002"]})
    cited = results["lineage"].join(results["inputs"], "section")
    for table, station_id in (("annual_extremes", "2"), ("design_values", "2"), ("records", "1")):
        assert set(cited.filter(table_name=table)["station_id"]) == {f"eccc:240000{station_id}"}


@pytest.mark.parametrize(
    ("first_day", "light_day", "kept"),
    [
        ("2019-01-01", {"max": "0", "gust": ("", "M")}, True),
        ("2019-01-01", {"max": ("", "M"), "gust": ("", "M")}, False),
        ("2017-01-01", {"max": "0", "gust": ("", "M")}, False),
    ],
    ids=["a light wind", "a day with no reading", "before the change"],
)
def test_since_2018_a_gust_flagged_missing_is_a_light_wind(bench, first_day, light_day, kept):
    windy = {"max": "0", "gust": "72"}
    record = {day: light_day if 10 <= day.day < 17 or day.month == 2 else windy for day in days(first_day, 90)}
    bench.add(eccc_daily(record))
    series = bench.analyse(monthly=STATION).rows("monthly_series")
    gusts = [(row["month"].month, row["value"]) for row in series if row["variable"].startswith("gust")]
    # February has no gust at all, so its anemometer may have been down.
    assert gusts == ([(1, 20), (3, 20)] if kept else [])


def test_estevans_gust_from_eight_years_and_from_all(real):
    def gust(**years):
        results = real.load("eccc/monthly_estevan").analyse(monthly={"stations": ["eccc:4012400"], **years})
        return results.row("design_extremes", variable="gust_m_s")

    short, whole = gust(years=[1989, 1996]), gust()
    assert (short["record"], short["n_years"]) == pytest.approx((28.9, 8), abs=0.05)
    assert short["record"] < short["value"] < short["high"]
    assert whole["value"] == pytest.approx(39.9, abs=0.05)


def test_cambridge_bays_years_survive_the_change_in_its_flags(real):
    results = real.load("eccc/daily_cambridge_bay").analyse(monthly={"stations": ["eccc:2400601"]})
    gust = results.row("design_extremes", variable="gust_m_s")
    assert (round(gust["record"], 1), gust["record_month"]) == (31.9, date(2021, 6, 1))
    assert results["annual_extremes"].filter(variable="gust_m_s")["year"].is_between(2019, 2025).sum() >= 4


@pytest.mark.parametrize(("latitude", "warnings"), [(70.5, 0), (71, 1)])
def test_extremes_from_far_away_are_warned_of(bench, latitude, warnings):
    bench.add(months(ALTERNATING, latitude="70", longitude="-100"))
    found = bench.analyse(monthly=STATION, site={"latitude": latitude, "longitude": -100}).rows(
        "notes", level="warning"
    )
    assert ["eccc:2400001 (111 km away)" in note["text"] for note in found] == [True] * warnings
