"""The `solarmet` command. Each subcommand imports what it needs when it runs, so that the others start quickly."""

import atexit
import ctypes
import gc
import io
import os
import sys
from contextlib import suppress
from typing import Any

import typer
from typer.core import TyperGroup

from solarmet import __version__
from solarmet.cli import data, demo, doctor, lake, places, studies, trials
from solarmet.cli.options import BAD_INPUT, FAILED
from solarmet.errors import InputError, SolarmetError
from solarmet.stopping import run_stoppably

COMMANDS_BY_TASK = {
    "Get started": ("demo", "site", "init", "stations"),
    "Run the pipeline": ("run", "schedule", "report"),
    "Add and explore data": ("import", "query", "sun"),
    "Maintain and troubleshoot": ("lake", "doctor"),
    "Advanced (validate and refit the models)": ("trial", "refit"),
}


class _GroupedByTask(TyperGroup):
    """Lists the commands under headings. Typer does that only with Rich, which would slow --help down."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in COMMANDS_BY_TASK.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(200)) for name in names])


app = typer.Typer(
    cls=_GroupedByTask,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="Results go to standard output, and progress to standard error. The exit code is 0 for success, 1 for a "
    "failure, 2 for bad arguments or input, 3 if only part of the work could be done, and 130 after Ctrl-C.",
)
app.command()(demo.demo)
app.command()(places.site)
app.command()(places.stations)
app.command()(places.init)
app.command()(studies.run)
app.command()(studies.report)
app.command("import")(data.import_files)
app.command()(data.query)
app.command()(data.sun)
app.command()(studies.schedule)
app.command()(doctor.doctor)
app.command()(trials.trial)
app.command()(trials.refit)
app.add_typer(lake.app, name="lake")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"solarmet {__version__}")
        raise typer.Exit


@app.callback()
def _introduce(
    version: bool = typer.Option(False, "--version", callback=_show_version, is_eager=True, help="Show the version."),
) -> None:
    """A batch pipeline for weather and solar radiation.

    solarmet downloads Environment Canada's and NOAA's archives into a Parquet data lake, computes climatologies,
    calibrates insolation models against measurements, and publishes a report. It can also size an off-grid solar
    system, and compute drought indices.

    Start with `solarmet demo`. `solarmet COMMAND --help` describes a command.
    """


def _share_one_heap() -> None:
    """glibc gives each thread a heap that the others cannot reuse, which adds 130 MB to a long record's analysis."""
    if sys.platform == "linux":
        m_arena_max = -8
        with suppress(AttributeError):  # Another C library may not have this call.
            ctypes.CDLL(None).mallopt(m_arena_max, 1)


def main() -> None:
    _share_one_heap()
    atexit.register(gc.freeze)  # Skips the final garbage collection, which takes a sixth of a short query.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    try:
        run_stoppably(lambda: app(prog_name="solarmet"))
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (SolarmetError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
