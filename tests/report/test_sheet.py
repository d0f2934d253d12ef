"""The first page, the order of the rest, and what is left out of a user's own report."""

import pickle
import re
import subprocess
import sys
from functools import partial

import polars as pl
import pytest

from solarmet.lake.results import Results
from solarmet.report import site_map
from solarmet.report.chapters.offgrid_words import chance
from solarmet.report.compose import compose
from solarmet.report.labels import station_name
from tests.support.reports import page_of, with_settings, with_tables, with_warnings


def sheet_of(results):
    return page_of(results).partition("\n---\n")[0]


def test_the_sheet_stands_alone(camp):
    sheet, design = sheet_of(camp), camp.row("offgrid_summary")
    assert re.findall(r"^## (.*)", sheet, re.MULTILINE) == [
        "What to buy",
        "Design values",
        "Climate",
        "Stations and notes",
        "Warnings",
    ]
    batteries = camp.value("offgrid_purchase", "count", item="battery")
    assert f"### One 300 W panel tilted at 75°, and {batteries} batteries of 100 Ah" in sheet
    assert f"- **Cost: CAD {design['cost']:,.0f}.** The assumed prices are CAD 250 per kWh of battery" in sheet
    assert f"**Mass: {design['mass_kg']:,.0f} kg.**" in sheet
    assert re.search(f"outage in any one winter is .*{chance(design['outage_chance_pct'])}", sheet)
    assert "| Lowest temperature (°C) | −43.7 | −43.7 | −45.9 to −41.5 | −42.0 in February 2001 | 10 |" in sheet
    # Half a degree of latitude.
    assert "| A | logger (local:logger) | 56 km S | 310 | 2001–2002 | Sizing, hourly climate |" in sheet
    assert "figures/site-map.svg" in sheet


@pytest.mark.parametrize("name", ["report.md", "index.html"])
def test_every_warning_and_every_caution_on_the_design_is_on_the_sheet(camp, name):
    crowded = with_warnings(camp, 12)
    sheet = page_of(crowded, name).partition("Prepared by")[0].replace("\xa0", " ").replace("&#39;", "'")
    notes = crowded.rows("notes", level="warning") + crowded.rows("notes", section="offgrid", level="caution")
    assert len(notes) > 14
    assert [note["text"] for note in notes if note["text"] not in sheet] == []
    assert "&lt;" not in sheet


def test_a_system_that_could_not_be_sized_says_why_in_its_place(camp):
    reason = {"section": "offgrid", "level": "missing", "text": "Radiation is known for 8 % of the year."}
    tables = {name: rows for name, rows in camp.tables.items() if not name.startswith(("offgrid", "battery"))}
    sheet = sheet_of(Results(tables | {"notes": pl.DataFrame([reason])}))
    assert f"## What to buy\n\n### There are too few data to size the system\n\n{reason['text']}" in sheet


def test_a_minimum_with_enough_years_is_a_design_value_even_if_the_maximum_is_not(camp):
    is_low = pl.col("variable") == "temp_min_c"
    extremes = camp["design_extremes"].with_columns(pl.when(is_low).then("value"))
    answers = {answer.topic: answer for answer in compose(with_tables(camp, design_extremes=extremes)).answers}
    assert answers["Low temperature to design for"].headline == "−43.7 °C, from 10 years"
    assert answers["High temperature on record"].detail.startswith("This is not a design value")


def test_the_design_comes_first_and_a_papers_figures_only_when_asked_for(camp):
    own, forands = compose(camp), with_settings(camp, papers=["forand"])
    assert [chapter.anchor for chapter in own.chapters] == [
        "offgrid",
        "design-values",
        "monthly",
        "hourly",
        "site",
        "sources",
    ]
    assert "claims" in camp
    assert "clear_sky_polynomial" in camp
    for words in ("Comparison with published results", "x⁶", "100 % efficient", "month by month"):
        assert words not in page_of(camp)
        assert words in page_of(forands)
    assert "daily-bands" in [figure.name for figure in compose(forands).figures]


def test_one_year_has_one_row_for_each_quantity_and_a_band_for_each_day(camp):
    table = page_of(camp).partition("The range of hourly readings.")[2].split("\n\n")[1]
    assert [row.split(" | ")[0] for row in table.splitlines()[2:]] == ["| Air temperature (°C)", "| Wind speed (m/s)"]
    hours = camp["hourly_slots"].filter(variable="temp_c", month=2, day=3)["mean"]
    band = camp.row("hourly_bands", variable="temp_c", month=2, day=3)
    assert (band["min"], band["mean"], band["max"]) == pytest.approx((hours.min(), hours.mean(), hours.max()))
    assert band["season_day"] == 33.5


def test_fifty_winters_are_a_figure(camp):
    one = camp["offgrid_winters"]
    winters = pl.concat(one.with_columns(winter=pl.lit(f"{year}–{year + 1}")) for year in range(1960, 2010))
    summary = camp["offgrid_summary"].with_columns(cycled=False, winters=50)
    report = compose(with_tables(camp, offgrid_winters=winters, offgrid_summary=summary))
    figure, rows = (block for block in report.chapters[0].blocks if getattr(block, "table", "") == "offgrid_winters")
    assert (figure.name, len(rows.rows), rows.folded) == ("winters", 50, True)


def test_a_figure_carries_its_data_and_composing_does_not_load_matplotlib(camp, tmp_path):
    for figure in compose(with_settings(camp, papers=["forand"])).figures:
        assert isinstance(figure.draw, partial)
        assert pickle.loads(pickle.dumps(figure.draw)).func is figure.draw.func
    check = "import sys, solarmet.report.publish; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("place", "sea"),
    [
        ((74.66, -88), {"north": False, "south": True}),  # Devon Island's shore, on Lancaster Sound
        ((63.8, -21.5), {"north": False, "south": True}),  # Iceland's
        ((70.2, 180), {"north": False, "south": True}),  # Wrangel Island, across the date line
        ((90, 0), {"north": True, "south": True}),
        ((-90, 0), {"north": False, "south": False}),
    ],
)
def test_the_map_has_the_sea_on_the_right_side(place, sea):
    colours = site_map.terrain(*place, 200).astype(int)
    middle = len(colours) // 2
    pixels = {"north": colours[middle + middle // 2, middle], "south": colours[middle - middle // 3, middle]}
    assert {side: blue > red for side, (red, _, blue) in pixels.items()} == sea


def test_names_in_capitals_keep_their_initials():
    names = ("RESOLUTE CARS", "FORT MCMURRAY A", "SASKATOON INT'L A", "Sept-Îles")
    assert [station_name({"name": name}) for name in names] == [
        "Resolute CARS",
        "Fort McMurray A",
        "Saskatoon Int'l A",
        "Sept-Îles",
    ]
