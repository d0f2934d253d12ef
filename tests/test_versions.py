"""The version and the commit that a report records."""

import json
import shutil
import subprocess

import pytest

from solarmet import __version__, cli, versions


def test_the_version_option_prints_the_release(solarmet):
    assert solarmet("--version").out == f"solarmet {__version__}\n"


def test_help_lists_every_command_under_one_heading(commands, solarmet):
    assert sorted(name for names in cli.COMMANDS_BY_TASK.values() for name in names) == sorted(commands.commands)
    advanced = solarmet("--help").out.partition("Advanced")[2]
    assert ["  trial " in advanced, "  refit " in advanced, "  run " in advanced] == [True, True, False]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_report_names_the_commit_unless_the_code_has_been_edited(bench, monkeypatch, solarmet):
    checkout = bench.folder / "checkout"
    module = bench.write("checkout/solarmet/versions.py", "")

    def git(*arguments):
        command = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@example.com", *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    def recorded_commit(folder):
        study = bench.write("sun.toml", "site = { latitude = 60, longitude = 0 }")
        solarmet("report", study, "--out", bench.folder / folder)
        return json.loads((bench.folder / folder / "provenance.json").read_bytes())["solarmet_commit"]

    git("init")
    git("add", ".")
    git("commit", "--message", "Start")
    versions.code_digest()  # It is cached, and must be that of the real package.
    monkeypatch.setattr(versions, "__file__", str(module))
    monkeypatch.setattr(versions, "commit", versions.commit.__wrapped__)
    bench.write("checkout/my-study.toml", "A file beside the code does not change it.")
    assert recorded_commit("clean") == git("rev-parse", "HEAD")
    module.write_text("edited = True")
    assert recorded_commit("edited") is None
