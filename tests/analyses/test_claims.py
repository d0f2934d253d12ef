import re
from datetime import date

import pytest

from solarmet.demo import archive
from solarmet.demo.weather import Climate
from solarmet.studies import load_study
from solarmet.studies.published import papers_of, publications
from solarmet.studies.schema import Study
from tests.support.bench import analyse
from tests.support.samples import eccc_hourly, eccc_monthly, hours, uscrn_daily


def verdicts(bench):
    return {row["id"]: row for row in analyse(bench.lake, load_study("gascoyne-inlet")).rows("claims")}


def resolute_months(years, **place):
    """A record whose lowest monthly mean is Forand's, and whose highest is not."""
    rows = {date(y, m, 1): {"mean": "-40.9" if m == 2 else "0", "gust": "158"} for y in years for m in range(1, 13)}
    return eccc_monthly(rows, **{"climate_id": "2403500"} | place)


def test_with_no_data_only_claims_about_the_sun_are_checked(bench):
    claims = verdicts(bench)
    assert claims["forand.midnight_sun_first"]["verdict"] == "reproduced"
    assert (claims["forand.no_twilight_first"]["verdict"], claims["forand.no_twilight_first"]["computed"]) == (
        "erratum",
        333,
    )
    assert claims["forand.days_met"]["computed"] == 192
    assert "does not have those data" in claims["forand.table1.temp_mean_c.min"]["reason"]
    assert [sum(f".table{n}." in name for name in claims if name.startswith("forand")) for n in (1, 2, 3)] == [
        45,
        22,
        90,
    ]


def test_each_verdict_can_be_reached(bench):
    bench.add(resolute_months(range(1963, 2009)))
    claims = verdicts(bench)
    names = ("table1.temp_mean_c.min", "table1.temp_mean_c.max", "design_gust", "table1.rain_mm.max")
    assert [claims[f"forand.{name}"]["verdict"] for name in names] == [
        "reproduced",
        "differs",
        "erratum",
        "not checked",
    ]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (resolute_months(range(1986, 2009)), "lacks 1963–1985"),
        (resolute_months(range(1963, 2009), name="SYNTHETIC"), "synthetic"),
    ],
    ids=["other years", "synthetic"],
)
def test_a_claim_is_not_judged_on_other_data(bench, content, reason):
    bench.add(content)
    claim = verdicts(bench)["forand.table1.temp_mean_c.min"]
    assert (claim["verdict"], claim["computed"]) == ("not checked", None)
    assert reason in claim["reason"]


def test_with_most_of_the_years_the_verdict_is_indicative_and_names_them(bench):
    bench.add(resolute_months([*range(1970, 1980), *range(1981, 2009)]))
    claims = verdicts(bench)
    lowest, highest = (claims[f"forand.table1.temp_mean_c.{end}"] for end in ("min", "max"))
    assert (lowest["verdict"], lowest["computed"], highest["verdict"]) == ("indicative", -40.9, "indicative")
    assert (
        lowest["reason"]
        == "The published value is for 1963–2008. solarmet's is for 1970–1979 and 1981–2008, and agrees."
    )
    assert highest["reason"].endswith("and differs.")


def test_a_day_that_spills_over_the_new_year_is_no_year_of_record(bench):
    bench.add(eccc_hourly({hour: {"temp": "-30"} for hour in hours("1997-12-31 15:00", 24 * 30)}))
    results = bench.analyse(hourly={"stations": ["eccc:2400001"], "years": [1995, 1998]})
    assert results["coverage"]["missing_years"].to_list() == ["1995–1997"]


def test_most_of_the_years_are_not_enough_if_they_are_thin(bench):
    rows = {date(year, month, 1): {"mean": "0"} for year in range(1970, 2009) for month in range(1, 9)}
    bench.add(eccc_monthly(rows, climate_id="2403500"))
    assert "has only 57 %" in verdicts(bench)["forand.table1.temp_mean_c.min"]["reason"]


def test_every_query_finds_its_figure_when_the_data_are_there(bench, monkeypatch):
    """The real files are not to hand, so the objection to stand-ins is lifted for this test alone."""
    monkeypatch.setattr("solarmet.analyses.claims._why_not_comparable", lambda study, tables, scope: None)
    monkeypatch.setattr("solarmet.analyses.claims._missing_years", lambda tables, scope: set())
    climate = Climate()
    sunshine = uscrn_daily(
        {date(year, month, day): year - 2000 for year in (2013, 2014) for month in (5, 6) for day in range(1, 29)}
    )
    bench.add(
        archive.monthly_file(climate), sunshine, *(archive.hourly_file(climate, 2002, month) for month in (7, 8, 9))
    )
    station = {"stations": ["eccc:SYN0001"]}
    results = bench.analyse(
        site={"latitude": 75, "longitude": -94},
        monthly=station,
        hourly=station,
        insolation={"stations": ["uscrn:27516"]},
        power={},
    )
    assert [row["id"] for row in results.rows("claims", verdict="not checked") if row["id"].startswith("forand")] == []


def test_only_a_figure_from_one_of_our_tables_can_be_reproduced(bench):
    claims = {row["id"]: row for row in analyse(bench.lake, load_study("tar-sands")).rows("claims")}
    assert {row["verdict"] for name, row in claims.items() if ".table4." in name} == {"consistent"}
    assert claims["kumar.appendix.1.declination"]["verdict"] == "reproduced"
    for publication in publications().values():
        for claim in publication.all_claims():
            assert not claim.query or (" FROM " in claim.query) != publication.scopes[claim.scope].arithmetic, claim.id


def test_an_erratum_does_not_contradict_the_figure_beside_it(bench):
    """In a common year the days without twilight start on day 332, and in Forand's leap year on 333."""
    claims = bench.analyse(site={"latitude": 74.66, "longitude": -91.3, "year": 2025}).rows("claims", verdict="erratum")
    assert [round(claim["computed"], 1) for claim in claims] == [332, 13, 47, 8.2]
    quoted = {figure for claim in claims for figure in re.findall(r"\d+(?:\.\d+)?", claim["reason"])}
    assert quoted <= {f"{claim['published']:g}" for claim in claims}


def test_a_paper_is_reproduced_by_its_stations_and_years_or_asked_for():
    built_in = {name: papers_of(load_study(name)) for name in ("gascoyne-inlet", "tar-sands", "saskatoon")}
    assert built_in == {"gascoyne-inlet": {"forand"}, "tar-sands": {"kumar"}, "saskatoon": {"myers"}}
    own = {"name": "own", "site": {"latitude": 74.66, "longitude": -91.3}, "monthly": {"stations": ["eccc:2403500"]}}
    assert papers_of(Study(**own)) == set()
    assert papers_of(Study(**own, papers="forand")) == {"forand"}
