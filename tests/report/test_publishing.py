import json

import openpyxl
import polars as pl
import pytest

from solarmet.lake import raw
from solarmet.report.publish import publish
from tests.support.bench import Bench
from tests.support.samples import eccc_hourly, hours

HOSTILE = "=1+1 <b>|[x](y) \"'"


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("report"))
    words = ["Cloudy", "Cloudy", "{=<i>odd</i>}"]
    bench.add(
        eccc_hourly(
            {t: {"temp": str(t.hour - 30), "weather": words[t.day - 1]} for t in hours("2020-01-01", 72)}, name=HOSTILE
        )
    )
    publish(
        bench.analyse_into_the_lake(hourly={"stations": ["eccc:2400001"]}, monthly={"stations": ["eccc:0000000"]}),
        bench.folder / "out",
    )
    return bench, bench.folder / "out"


def test_the_page_opens_with_the_answer_and_says_what_is_missing(published):
    page = (published[1] / "index.html").read_text(encoding="utf-8")
    assert page.index("−30.0 to −7.0") < page.index("This report is incomplete") < page.index("Contents")
    assert "Data source: Environment and Climate Change Canada" in page


def test_the_tables_are_also_views(published):
    bench, out = published
    assert (
        bench.rows("SELECT * EXCLUDE study FROM results.hourly_summary")
        == pl.read_csv(out / "tables/hourly_summary.csv").rows()
    )


def test_provenance_leads_from_a_table_to_its_raw_file(published):
    bench, out = published
    provenance = json.loads((out / "provenance.json").read_text())
    (section,) = provenance["tables"]["hourly_summary"]["sections"]
    (file,) = provenance["raw_files"][section]
    assert b"Cloudy" in raw.load(bench.lake, file["sha256"])
    assert provenance["sha256"]["index.html"] == raw.sha256((out / "index.html").read_bytes())


def test_text_from_files_stays_text(published):
    out = published[1]
    for name in ("index.html", "report.md"):
        assert not [tag for tag in ("<b>|", "<i>") if tag in (out / name).read_text(encoding="utf-8")]
    assert r"\|\[x\](y)" in (out / "report.md").read_text(encoding="utf-8")
    assert pl.read_csv(out / "tables/sources.csv")["name"][0] == "'" + HOSTILE
    cells = [cell for sheet in openpyxl.load_workbook(out / "report.xlsx") for row in sheet.iter_rows() for cell in row]
    assert HOSTILE in [cell.value for cell in cells]
    assert not [cell.value for cell in cells if cell.data_type == "f"]
