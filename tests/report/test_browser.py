import base64
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from solarmet import demo
from solarmet.analyses import analyse
from solarmet.lake import registry
from solarmet.report.helper import helper_process
from solarmet.report.publish import publish
from solarmet.studies import load_study

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


def chromium(page, *options):
    command = [CHROMIUM, "--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={page.parent / 'profile'}"]
    command += [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # It refuses to start as root otherwise.
    ran = subprocess.run([*command, *options, page.as_uri()], capture_output=True, encoding="utf-8", timeout=180)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def inspect(page, folder):
    source = html.escape(page)
    frames = "".join(f'<iframe width={width} height=800 srcdoc="{source}"></iframe>' for width in (1280, 360))
    script = Path(__file__).with_name("inspect.js").read_text(encoding="utf-8")
    harness = folder / "harness.html"
    harness.write_text(f'<!doctype html><meta charset="utf-8"><script>{script}</script>{frames}', encoding="utf-8")
    return json.loads(html.unescape(re.search(r"<pre>(\{.*)</pre>", chromium(harness, "--dump-dom"))[1]))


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
    assert read_in_a_browser(analyse(bench.lake, load_study(demo.study_file("sand-point"))), out)["figures"] > 15
    chromium(out / "index.html", f"--print-to-pdf={out / 'printed.pdf'}")
    assert 8 < len(re.findall(rb"/Type /Page\b", (out / "printed.pdf").read_bytes())) < 25


def test_the_chapters_that_need_real_data(real, tmp_path):
    real.load("typical_year", "eccc/monthly_estevan", "eccc/daily_golden", "uscrn/barrow_daily")
    real.load_plain("bad_lake_hourly", "bad_lake", 51.38, -108.43, 637.0, "solar")
    results = real.analyse(
        design_values={"stations": ["eccc:4012400"]},
        insolation={"stations": ["epw:719240"]},
        net_radiation={"stations": ["local:bad_lake"]},
        daily_radiation={"stations": ["uscrn:27516"]},
        drought={"stations": ["eccc:1173210"], "years": [1970, 2010]},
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
