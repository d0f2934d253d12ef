"""The `solarmet` command. Each command loads what it needs as it runs, which keeps the rest quick."""

import atexit
import gc
import io
import os
import sys

import typer

from solarmet import __version__
from solarmet.cli import data, doctor, lake, places, studies, trials
from solarmet.cli.options import BAD_INPUT, FAILED
from solarmet.errors import InputError, SolarmetError
from solarmet.stopping import run_stoppably

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(studies.demo)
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
    """What will this site do to my equipment, and can the sun power it?

    Start with `solarmet demo`, or with `solarmet site` for a place of your own.

    Results go to standard output, and progress to standard error.

    Exit codes: 0 done, 1 failed, 2 bad arguments or input, 3 done in part, 130 stopped by Ctrl-C.
    """


def main() -> None:
    atexit.register(gc.freeze)  # Spares a last search for garbage, which is a sixth of a short query.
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
