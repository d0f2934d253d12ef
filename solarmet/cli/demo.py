"""The `demo` command, and the tour of its results that it prints."""

import shlex
import shutil
import sys
from pathlib import Path

from solarmet.cli.options import DEFAULT_LAKE, Format, LakeOption, Out
from solarmet.cli.studies import exit_if_incomplete

_CLIMATOLOGY = """
SELECT strftime(make_date(2000, month, 1), '%B') AS month,
    round(min, 1) AS coldest_c, round(mean, 1) AS mean_c, round(max, 1) AS warmest_c, n AS years
FROM results.monthly_climatology AS climatology
WHERE study = 'demo-synthetic-arctic' AND variable = 'temp_mean_c' AND climatology.month IN (1, 4, 7, 10)
ORDER BY climatology.month
"""
_CALIBRATION = """
SELECT c_per_km, low, high, n FROM results.extinction
WHERE study = 'demo-synthetic-arctic' AND method = 'clear_periods' AND period = 'all'
"""
_SCORES = """
SELECT model, validation, round(rmse, 1) AS rmse_w_m2, round(bias, 1) AS bias_w_m2 FROM results.model_scores
WHERE study = 'demo-synthetic-arctic' AND family = 'clear_sky'
ORDER BY rmse
"""
_QUERY_TO_TRY = "SELECT station_id, count(*) AS hours, min(temp_c) AS lowest_c FROM hourly GROUP BY ALL ORDER BY ALL"


def demo(out: Out = None, lake: LakeOption = DEFAULT_LAKE) -> None:
    """Run the whole pipeline on sample data, with no network.

    It downloads a synthetic Arctic archive from a server on this machine, analyses it, and prints the main results.
    It also publishes a second report, on a real typical year at Sand Point, Alaska.
    """
    from solarmet.demo.running import run_demo

    synthetic, sand_point = run_demo(lake, out)
    exit_if_incomplete([synthetic, sand_point], "`solarmet doctor --offline` checks the installation.")

    print(f"\n{synthetic.reports[0].marked_title}")
    _show_climatology(lake)
    _show_calibration(lake)
    _show_scores(lake)
    design = synthetic.reports[0].answers[0]
    _section("Off-grid design", f"{design.headline}. {design.brief or design.detail}")

    print(f"\nReport: {synthetic.reports[0].page.resolve()}")
    print(f"A second report, on real data from Sand Point, Alaska: {sand_point.reports[0].page.resolve()}")
    print(f'\nTry a query:\n  {_program()} query{_lake_option(lake)} "{_QUERY_TO_TRY}"')


def _show_climatology(lake: Path) -> None:
    _section("Climatology", "The monthly mean temperature in its coldest, average and warmest year:")
    _table(lake, _CLIMATOLOGY)


def _show_calibration(lake: Path) -> None:
    from solarmet import Lake
    from solarmet.demo.weather import Climate

    c_per_km, low, high, hours = Lake(lake).query(_CALIBRATION).row(0)
    _section(
        "Calibration",
        f"The extinction coefficient fitted to {hours:,} clear hours is {c_per_km:.5f} per km, with a 95 % interval of "
        f"{low:.5f} to {high:.5f}. The value planted in the synthetic archive is {Climate.extinction_per_km:g}.",
    )


def _show_scores(lake: Path) -> None:
    _section(
        "Model scores",
        "Each clear-sky model's error against the measured irradiance. A fitted model is scored on months that its fit "
        "did not see. The synthetic sky follows Forand's equation, so real errors would be far larger.",
    )
    _table(lake, _SCORES)


def _section(title: str, text: str) -> None:
    from solarmet.cli.output import write_paragraph

    print(f"\n{title}")
    write_paragraph(text)


def _table(lake: Path, sql: str) -> None:
    from solarmet import Lake
    from solarmet.cli.output import write_rows

    write_rows(Lake(lake).query(sql), Format.TABLE, indent="    ")


def _program() -> str:
    """This command as the user can type it. After `make demo`, it is not on the PATH."""
    program = Path(sys.argv[0])
    if program.name == "__main__.py":
        return f"{shlex.quote(sys.executable)} -m solarmet"
    on_path = shutil.which("solarmet")
    return "solarmet" if on_path and Path(on_path).parent == program.parent else shlex.quote(program.as_posix())


def _lake_option(lake: Path) -> str:
    return "" if lake == DEFAULT_LAKE else f" --lake {shlex.quote(lake.as_posix())}"
