"""The examples in the manual, run in the order in which a reader meets them, against a synthetic archive."""

import os
import re
from datetime import datetime
from pathlib import Path

import polars as pl
import pytest

from solarmet import __all__
from solarmet.demo import archive, mirror
from solarmet.demo.weather import Climate
from solarmet.studies import offgrid, schema
from tests.support import years
from tests.support.examples import COMMANDS, blocks_in, run_examples
from tests.support.networks import BARROW, uscrn_list
from tests.support.samples import inventory
from tests.support.world import geomet_list

ROOT = Path(__file__).parents[1]
TUTORIAL = ROOT / "docs/tutorial.md"
PAGES = [TUTORIAL, *sorted(set(ROOT.glob("docs/**/*.md")) - {TUTORIAL})]
READMES = [ROOT / "README.md", ROOT / "data_lake/README.md"]


def text_of(page):
    return page.read_text(encoding="utf-8")


def respond(path, query):
    """Answer as the agencies do, with synthetic data for one weather station and one radiation observatory."""
    place = {"name": archive.NAME, "latitude": "75", "longitude": "-94", "type": "Aviation-Staffed", "in_geomet": "N"}
    station = archive.CLIMATE_ID, "1", place | {"hourly": (2004, 2005), "monthly": (1981, 2005)}
    if path == "/inventory.csv":
        return mirror.Response(inventory(station))
    if path.startswith("/geomet"):
        # A record that reaches the list's latest year counts as still open, so another station must have a later one.
        later = "2100009", "9", {"name": "STILL OPEN", "latitude": "60.7", "longitude": "-135.1", "daily": (2000, 2025)}
        return mirror.Response(geomet_list(station, later))
    if path.startswith("/uscrn"):
        return mirror.Response(uscrn_list(BARROW))
    if day := re.search(r"/radiation/baseline/syn/2004/syn04(\d{3})\.dat$", path):
        return mirror.Response(archive.radiation_file(Climate(), datetime.strptime(f"2004{day[1]}", "%Y%j")))
    return archive.respond(Climate(), path, query | {"climate_id": archive.CLIMATE_ID})


def a_year_from_a_logger():
    """The file whose first lines the tutorial shows."""
    rows = years.weather("2023-06-28", "2024-07-04").select(
        (pl.col("time") + pl.duration(hours=1)).dt.strftime('"%F %T"'),
        pl.int_range(pl.len()),
        "temp_c",
        "wind_m_s",
        "ghi_w_m2",
        volts=12.9,
    )
    (shown,) = (body for _, _, body in blocks_in(text_of(TUTORIAL)) if body.startswith('"TOA5"'))
    text = "".join(shown.splitlines(keepends=True)[:4]) + rows.write_csv(include_header=False, quote_style="never")
    assert text.startswith(shown), text[:400]
    return text


@pytest.mark.skipif(os.name == "nt", reason="the examples are for a POSIX shell")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_example_runs(tmp_path, monkeypatch, prefect_here, solarmet, bench):
    monkeypatch.chdir(tmp_path)
    bench.lake = Path("data_lake")
    Path("docs").mkdir()
    Path("camp.dat").write_text(a_year_from_a_logger())

    with mirror.serve(respond) as address:
        environment = mirror.mirrors_at(address)
        environment["SOLARMET_ECCC_INVENTORY_URL"] = f"{address}/inventory.csv"
        environment |= {"SOLARMET_GEOMET_URL": f"{address}/geomet", "SOLARMET_USCRN_URL": f"{address}/uscrn"}
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        for page in PAGES:
            # Synthetic files are never accepted as Barrow's, so the synthetic observatory stands in for it.
            run_examples(text_of(page).replace("gml:brw", "gml:syn"), solarmet)
    assert Path("design-review/index.html").read_bytes() == Path("data_lake/reports/gascoyne/index.html").read_bytes()


def test_every_study_key_is_described():
    declared = (*vars(schema).values(), *vars(offgrid).values())
    sections = (each for each in declared if isinstance(each, type) and issubclass(each, schema.Settings))
    keys = {key for section in sections for key in section.model_fields}
    assert not keys - set(re.findall(r"`(\w+)`", text_of(ROOT / "docs/studies.md")))


def test_every_command_option_and_public_name_is_described():
    commands = COMMANDS.commands | COMMANDS.commands["lake"].commands
    options = {name for command in commands.values() for each in command.params for name in each.opts if name[0] == "-"}
    assert not {*commands, *options, *__all__} - set(re.findall(r"[\w-]+", text_of(ROOT / "docs/commands.md")))


@pytest.mark.parametrize("page", [*PAGES, *READMES], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    listed = {index.parent / path for path in re.findall(r"\]\(([^)#]+)", text_of(index))}
    assert not set(PAGES) - listed - {index}
