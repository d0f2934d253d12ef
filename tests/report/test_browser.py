import base64
import html
import json
import re
from pathlib import Path

import polars as pl
import pytest

from solarmet import demo
from solarmet.lake import registry
from solarmet.report.helper import helper_process
from solarmet.report.publish import publish
from solarmet.studies import load_study
from tests.support.bench import analyse
from tests.support.browser import CHROMIUM, chromium
from tests.support.reports import page_of, with_settings, with_tables, with_warnings

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


def inspect(page, folder):
    """Wide, narrow, and as printed on A4, whose text is 688 pixels across."""
    printed = page.replace("@media screen", "@media speech").replace("@media print", "@media all")
    frames = "".join(
        f'<iframe width={width} height=800 srcdoc="{html.escape(source)}"></iframe>'
        for width, source in ((1280, page), (360, page), (688, printed))
    )
    script = Path(__file__).with_name("inspect.js").read_text(encoding="utf-8")
    harness = folder / "harness.html"
    harness.write_text(f'<!doctype html><meta charset="utf-8"><script>{script}</script>{frames}', encoding="utf-8")
    return json.loads(html.unescape(re.search(r"<pre>(\{.*)</pre>", chromium(harness, "--dump-dom"))[1]))


def printed_pages(page):
    chromium(page, f"--print-to-pdf={page.with_suffix('.pdf')}")
    return len(re.findall(rb"/Type /Page\b", page.with_suffix(".pdf").read_bytes()))


def read_in_a_browser(results, folder):
    with helper_process() as helper:
        publish(results, folder, helper)
    found = inspect((folder / "index.html").read_text(encoding="utf-8"), folder)
    assert found["faults"] == []
    assert found["figures"] == len(list(folder.glob("figures/*")))
    assert {path.relative_to(folder).as_posix() for path in folder.glob("tables/*")} < set(found["downloads"])
    assert all((folder / link).is_file() for link in found["downloads"])
    columns = {column.name for table in registry.TABLES.values() for column in table.columns if "_" in column.name}
    assert not set(re.findall(r"\w+", found["text"])) & (columns - {"elevation_m"} | {"nan", "NaN", "null", "inf"})
    return found


def test_sand_point_wide_narrow_and_printed(bench):
    bench.add(demo.sand_point_file().read_bytes())
    out = bench.folder / "out"
    assert read_in_a_browser(analyse(bench.lake, load_study(demo.study_file("sand-point"))), out)["figures"] > 8
    assert 4 < printed_pages(out / "index.html") < 10


def test_the_sheet_fits_one_page_however_crowded(camp, tmp_path):
    """On paper as narrow as A4 and as short as Letter."""
    stations = pl.concat(
        camp["sources"].with_columns(pl.col("station_id") + str(n), name=pl.lit("Cambridge Bay Airport, Nunavut"))
        for n in range(3)
    )
    crowded = with_settings(with_tables(camp, sources=stations), title="The north-east repeater above the inlet " * 2)
    pages = [page_of(each, "index.html") for each in (camp, crowded, *(with_warnings(crowded, n) for n in (10, 16)))]
    sheets = "".join(re.search("<article.*</article>", page, re.DOTALL)[0] for page in pages)
    assert len(set(re.findall(r"--printed: [\d.]+", sheets))) == len(pages)
    head = pages[0].partition("</style>")[0] + "@page { size: 210mm 11in; }</style>"
    (tmp_path / "sheets.html").write_text(f"{head}<main>{sheets}</main>", encoding="utf-8")
    assert printed_pages(tmp_path / "sheets.html") == len(pages)


def test_the_chapters_that_need_real_data(real, tmp_path):
    real.load("typical_year", "eccc/monthly_estevan", "eccc/daily_golden", "uscrn/barrow_daily")
    real.load_plain("bad_lake_hourly", "bad_lake", 51.38, -108.43, 637.0, "solar")
    results = real.analyse(
        design_values={"stations": ["eccc:4012400"]},
        insolation={"stations": ["epw:719240"]},
        net_radiation={"stations": ["local:bad_lake"]},
        daily_radiation={"stations": ["uscrn:27516"]},
        drought={"stations": ["eccc:1173210"], "years": [1970, 2010]},
        papers=["forand", "kumar", "myers"],
    )
    assert read_in_a_browser(results, tmp_path)["figures"] > 15


def test_the_inspection_finds_faults(tmp_path):

    svg = (
        b'<svg width="99" height="99"><text y="20">one</text><text y="22">two</text><text '
        b'x="90" y="60">three</text></svg>'
    )
    image = f'<img alt="A" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
    faults = inspect(f'<main><div class="answers" style="width: 500px">{image}</div></main>', tmp_path)["faults"]
    assert set(faults) >= {
        "at 360px the page scrolls sideways",
        'in "A", "one" overlaps "two"',
        'in "A", "three" is cut off',
        'in "A", nothing is plotted',
    }
