"""What a report opens with: the purchase in an off-grid study, and otherwise the climate and the calibration."""

import pytest

from solarmet.report.chapters.offgrid_words import purchase
from solarmet.report.compose import compose
from solarmet.report.labels import extinction
from solarmet.studies.schema import Offgrid
from tests.support import years
from tests.support.bench import Bench
from tests.support.reports import page_of
from tests.support.samples import days, uscrn_daily


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    """One year, which is short enough for cloud to bias the envelope fit."""
    bench = Bench(tmp_path_factory.mktemp("opening"))
    station = {"stations": [years.add(bench, "logger", years.weather())]}
    return bench.analyse(site={"latitude": 62, "longitude": -120}, monthly=station, insolation=station, power={})


@pytest.mark.parametrize(
    ("panels", "batteries", "headline"),
    [
        (7, 101, "Seven 400 W panels tilted at 75°, and 101 batteries of 100 Ah"),
        (1, 1, "One 400 W panel tilted at 75°, and one battery of 100 Ah"),
        (23, 1200, "23 panels of 400 W tilted at 75°, and 1,200 batteries of 100 Ah"),
        (0, 2, "No panel, and two batteries of 100 Ah"),
    ],
)
def test_the_purchase_is_in_whole_units(panels, batteries, headline):
    items = [
        {"item": "panel", "count": panels, "unit_size": 400},
        {"item": "battery", "count": batteries, "unit_size": 100},
    ]
    assert purchase(items, 75, Offgrid(stations=["local:x"], load_w=5)) == headline


def test_a_study_without_offgrid_opens_with_the_climate_and_the_calibration(measured):
    report = compose(measured)
    assert [panel.title for panel in report.sheet.panels][:3] == ["Climate", "Model calibration", "Design values"]
    assert [chapter.anchor for chapter in report.chapters][:5] == [
        "monthly",
        "site",
        "insolation",
        "calibration",
        "design-values",
    ]
    assert report.answers[0].topic == "Mean temperature"


def test_the_calibration_is_the_fit_to_clear_hours_and_never_the_envelope(measured):
    clear, envelope = (
        measured.row("extinction", method=each, period="all") for each in ("clear_periods", "daily_envelope")
    )
    assert envelope["low"] > clear["high"]
    sheet, _, chapters = page_of(measured).partition("\n---\n")
    interval = f"(95 % interval {clear['low']:.4f} to {clear['high']:.4f})"
    assert f"**Extinction coefficient: {clear['c_per_km']:.4f} per km {interval}.**" in sheet
    assert f"{envelope['c_per_km']:.4f}" not in sheet
    (paragraph,) = (line for line in chapters.splitlines() if f"{envelope['c_per_km']:.4f} per km" in line)
    assert paragraph.startswith("The envelope fit is not the calibration")
    # The weather was made with Forand's coefficient, so the calibrated curve must be close to his.
    june = measured.row("insolation_calendar", month=6, day=21)
    assert june["calibrated_model_ah"] == pytest.approx(june["published_model_ah"], rel=0.01)
    assert june["fitted_model_ah"] < 0.9 * june["calibrated_model_ah"]


def test_a_narrow_interval_gets_enough_decimals():
    fit = {"c_per_km": 0.012003, "low": 0.011998, "high": 0.012011}
    assert extinction(fit) == "0.01200 per km (95 % interval 0.01200 to 0.01201)"


def test_daily_totals_give_an_envelope_but_no_calibration(bench):
    bench.add(uscrn_daily(dict.fromkeys(days("2013-05-01", 60), 20)))
    results = bench.analyse(insolation={"stations": ["uscrn:27516"]})
    assert results.value("extinction", "status", method="daily_envelope") == "fitted"
    (answer,) = (answer for answer in compose(results).answers if answer.topic == "Extinction coefficient")
    assert answer.headline == "Not calibrated"
    assert "only daily totals" in answer.detail
