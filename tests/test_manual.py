"""The examples in the manual, run in the order in which a reader meets them, against a synthetic archive."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from solarmet import Lake, __all__, cli
from solarmet.demo import archive, mirror
from solarmet.demo.weather import Climate
from solarmet.studies import load_study, offgrid, schema
from tests.support.samples import inventory

ROOT = Path(__file__).parents[1]
WALK = ROOT / "docs/walk.md"
PAGES = [WALK, ROOT / "README.md", *sorted(set(ROOT.glob("docs/*.md")) - {WALK})]
COMMANDS = typer.main.get_command(cli.app)
# These are only parsed here, because other tests run them with the servers that they need.
RUN_ELSEWHERE = re.compile(r"solarmet (demo|schedule|site|doctor)|--province|--dask|/srv/")


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks():
    for page in PAGES:
        yield from re.findall(r'^```(\w+)(?: title="(.+?)")?\n((?s:.*?))^```$', text_of(page), re.MULTILINE)


def parse(command):
    name, *arguments = shlex.split(command[command.index("solarmet ") :])[1:]
    COMMANDS.commands[name].make_context(name, arguments)


def respond(path, query):
    if path == "/inventory.csv":
        years = {"name": archive.NAME, "hourly": (2004, 2005), "monthly": (1981, 2005)}
        return mirror.Response(inventory((archive.CLIMATE_ID, "1", years)))
    return archive.respond(Climate(), path, query | {"climate_id": archive.CLIMATE_ID})


@pytest.mark.skipif(os.name == "nt", reason="the examples are for a POSIX shell")
def test_every_example_runs(tmp_path, monkeypatch, prefect):
    monkeypatch.chdir(tmp_path)
    Path("docs").mkdir()
    with mirror.serve(respond) as address:
        environment = os.environ | prefect | mirror.mirrors_at(address)
        environment["SOLARMET_ECCC_INVENTORY_URL"] = f"{address}/inventory.csv"
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
        for kind, name, body in blocks():
            if name:
                Path(name).write_text(body, encoding="utf-8")
            if kind == "toml":
                assert load_study(name).station_ids
            elif kind == "sql":
                assert Lake("data_lake").query(body).height
            elif kind == "python":
                exec(body, {})
            for command in re.findall(r"^(?:\$|0 3 \* \* \*) (.*)", body, re.MULTILINE):
                if RUN_ELSEWHERE.search(command):
                    parse(command)
                else:
                    ran = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
                    assert ran.returncode == 0, f"{command}\n{ran.stderr}"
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
