"""Running the examples in a Markdown page, and checking the output that it shows."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import typer

from solarmet import Lake, cli
from solarmet.studies import load_study

COMMANDS = typer.main.get_command(cli.app)
# These commands are only parsed, because other tests run them with the servers that they need.
RUN_ELSEWHERE = re.compile(r"solarmet (demo|schedule|site|doctor)|--province|--dask|/srv/")


def blocks_in(text):
    """Each code block's language, title and text. A title names a file to write, or says "add to" that file."""
    return re.findall(r'^```(\w+)(?: title="(.+?)")?\n((?s:.*?))^```$', text, re.MULTILINE)


def commands_in(body):
    """Each command in a block, and the output shown for it. A quoted argument can span lines."""
    return re.findall(r'^(?:\$|0 3 \* \* \*) ((?:[^"\n]|"[^"]*")*)\n((?:(?!\$ ).*\n)*)', body, re.MULTILINE)


def parse(command):
    """Check a solarmet command's arguments without running it."""
    name, *arguments = shlex.split(command[command.index("solarmet ") :], comments=True)[1:]
    COMMANDS.commands[name].make_context(name, arguments)


def shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", env=os.environ | {"PATH": path})


def assert_printed(shown, printed):
    """Check that each line shown was printed. Line breaks and order are ignored, and … matches anything."""
    for line in shown.splitlines():
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("…"))
        assert re.search(pattern, " ".join(printed.split())), f"{line}\nis not in\n{printed}"


def run_examples(text, solarmet):
    """Follow a page as a reader would, in the current folder. `solarmet` is the fixture that runs a command."""
    commands_found = 0
    for language, title, body in blocks_in(text):
        path = _write(title, body) if title else None
        if language == "toml":
            assert load_study(path).station_ids
        elif language == "sql":
            assert Lake("data_lake").query(body).height
        elif language == "python":
            exec(body, {})
        for command, shown in commands_in(body):
            commands_found += 1
            if RUN_ELSEWHERE.search(command):
                parse(command)
            else:
                assert_printed(shown, _run(command, solarmet))
    assert commands_found >= text.count("\n$ "), "a command is in a block that was not recognised"


def _write(title, body):
    path = Path(title.removeprefix("add to "))
    earlier = path.read_text(encoding="utf-8") + "\n" if title.startswith("add to ") else ""
    path.write_text(earlier + body, encoding="utf-8")
    return str(path)


def _run(command, solarmet):
    """Run solarmet's commands in this process, and anything that needs a shell in a new one. Return the output."""
    if command.startswith("solarmet ") and " > " not in command:
        ran = solarmet(*shlex.split(command)[1:])
        code, printed = ran.code, ran.out + ran.err
    else:
        ran = shell(command)
        code, printed = ran.returncode, ran.stdout + ran.stderr
    assert code == 0, f"{command}\n{printed}"
    return printed
