"""The commands that refit and validate the built-in models: `refit` and `trial`."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from solarmet.cli.options import DEFAULT_LAKE, Format, FormatOption, LakeOption, number_option
from solarmet.errors import InputError
from solarmet.wording import counted, number

if TYPE_CHECKING:
    import polars as pl

    from solarmet.trials.battery import Trial
    from solarmet.trials.estimators import Estimator
    from solarmet.trials.places import Place

Paths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[PATH...]",
        help="Files or folders that contain measured radiation. By default, the stations in the lake are used.",
    ),
]
EstimatorName = Literal["words", "tenths", "tenths-and-weather", "daily-totals", "daily-weather", "gridded", "measured"]
_MODEL_HELP = (
    "The model to fit. `sky` estimates hourly irradiance from cloud observations, and `daily` estimates daily "
    "insolation from temperature and precipitation."
)
_FROM_HELP = (
    "The data that the design is made from: descriptions of the weather (words), cloud cover (tenths), both of those "
    "(tenths-and-weather), measured daily insolation (daily-totals), daily temperature and precipitation "
    "(daily-weather), nearby gridded data (gridded), or the measurements of a few winters (measured)."
)
_WINTERS_HELP = "Make each design from only this many consecutive winters. By default it is made from all of them."
_RETURN_PERIOD_HELP = (
    "Design for an outage in one winter of this many. At 1, the only safety margin is the one for modelled radiation."
)
_SUN_SHARE_HELP = (
    "Test a fixed safety margin in place of the model's errors: count on only this fraction of the panel's yield."
)
_BATTERY_FACTOR_HELP = (
    "Test a fixed safety margin in place of the model's errors: multiply the battery's capacity by this factor."
)


def refit(
    model: Annotated[Literal["sky", "daily"], typer.Argument(help=_MODEL_HELP)],
    paths: Paths = None,
    out: Annotated[
        Path | None, typer.Option(dir_okay=False, metavar="FILE", help="Write the fitted weights to this TOML file.")
    ] = None,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Refit a built-in radiation model, and cross-validate it.

    Each station is left out of the fit in turn and used to score it. The table gives each station's number of hours or
    days (n), root-mean-square error (rmse) and bias, and its bias in winter as a percentage. The weights that --out
    writes are fitted to all the stations. At least four stations with measured radiation are needed.

    \b
    Example:
      solarmet refit sky measured-years/ --out solarmet/models/radiation/shipped_sky.toml
    """
    from solarmet.trials.estimators import OBSERVATIONS
    from solarmet.trials.refit import refit_daily, refit_sky

    if out and not out.parent.is_dir():
        raise InputError(f"{out.parent}: this folder does not exist, so --out cannot write there")
    with _places(paths, lake) as places:
        fit = refit_sky(places) if model == "sky" else refit_daily(places)
    if out:
        out.write_text(fit.toml, encoding="utf-8", newline="\n")
    summary = []
    for (source,), scores in fit.scores.group_by("from", maintain_order=True):
        rmse, winter_bias = scores["rmse"].to_numpy().mean(), scores["winter_bias_pct"].drop_nulls().abs().to_numpy()
        data = "daily temperature and precipitation" if model == "daily" else OBSERVATIONS[source]
        summary.append(
            f"From {data}, the mean RMS error at {counted(scores.height, 'station')} is {rmse:.3g} {fit.unit}."
        )
        if winter_bias.size:
            summary[-1] += f" The mean absolute bias in winter is {number(winter_bias.mean(), 1)} %."
    _show(fit.scores, summary, layout)


def trial(
    paths: Paths = None,
    source: Annotated[EstimatorName, typer.Option("--from", help=_FROM_HELP)] = "words",
    sun_share: Annotated[float | None, number_option("--sun-share", 0.1, 1, _SUN_SHARE_HELP)] = None,
    battery_factor: Annotated[float | None, number_option("--battery-factor", 1, 10, _BATTERY_FACTOR_HELP)] = None,
    winters: Annotated[int | None, typer.Option(min=1, metavar="N", help=_WINTERS_HELP)] = None,
    return_period: Annotated[float, number_option("--return-period", 1, 1000, _RETURN_PERIOD_HELP)] = 1,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Validate off-grid sizing against measured radiation.

    For each station, this sizes a panel and battery from the data named by --from, and then simulates that design on
    the radiation that was measured there. The system is a 5 W load with a new AGM battery at air temperature.

    The table gives the design, the number of winters that it was judged on, those with an outage (failed), and the
    most days with an outage in one winter. cost_ratio compares the design with the cheapest one that survives the
    measured winters. chance_error_pct is the mean difference between the stated chance of an outage and the share of
    winters that fail, for systems of 60, 80 and 125 % of that cheapest design. With --format csv or json, the table
    also gives each of those chances.

    \b
    Examples:
      solarmet trial measured-years/ --from words
      solarmet trial long-records/ --from measured --winters 3 --return-period 20
    """
    from solarmet.terminal import progress_bar
    from solarmet.trials.battery import CHANCE_COLUMNS, FixedMargin, Plan, run_trial
    from solarmet.trials.cases import cases_of
    from solarmet.trials.estimators import require_places

    if source == "measured" and winters is None:
        raise InputError("--from measured needs --winters, so that some winters remain to test the design on.")
    margin = FixedMargin(sun_share or 1, battery_factor or 1) if sun_share or battery_factor else None
    with _places(paths, lake) as places:
        estimator = _estimator(source, places)
        require_places(estimator, 1)
        with progress_bar("Sizing and simulating", 2 * len(estimator.places)) as advance:
            result = run_trial(
                cases_of(estimator, _warn, advance), Plan(return_period, winters, margin), _warn, advance
            )
    _show(result.rows.drop(CHANCE_COLUMNS) if layout is Format.TABLE else result.rows, _summary(result), layout)


def _estimator(source: EstimatorName, places: "list[Place]") -> "Estimator":
    from solarmet.models.radiation.sky_terms import Evidence
    from solarmet.trials import estimators

    if source == "measured":
        return estimators.FromMeasurements(places)
    if source == "gridded":
        return estimators.FromGriddedData(places)
    if source == "daily-totals":
        return estimators.FromDailyTotals(places)
    if source == "daily-weather":
        return estimators.FromDailyWeather(places)
    return estimators.FromCloudObservations(places, Evidence(source.replace("-", "_")))


def _summary(result: "Trial") -> list[str]:
    import polars as pl

    places, passed, winters, failed, worst_days, cost_ratio, chance_error_pct = result.rows.select(
        pl.len(),
        (pl.col("failed") == 0).sum().alias("passed"),
        pl.sum("winters", "failed"),
        pl.max("outage_days"),
        pl.median("cost_ratio"),
        pl.mean("chance_error_pct"),
    ).row(0)
    by_winter = f", and in {winters - failed} of {winters} winters" if winters > places else ""
    sentences = [f"The design had no outage at {passed} of {counted(places, 'station')}{by_winter}."]
    if failed:
        sentences.append(
            f"So {number(100 * failed / winters, 1)} % of the winters failed. The worst had an outage on "
            f"{counted(worst_days, 'day')}."
        )
    sentences.append(
        f"The median design costs {cost_ratio:.2f} times as much as the cheapest that survives the measured winters."
    )
    if chance_error_pct is not None:
        sentences.append(
            f"On average, the stated chance of an outage is {number(chance_error_pct)} percentage points from the "
            "share of winters that failed."
        )
    if result.error:
        sentences.append(
            f"At these stations, the error in brightness has a bias of {number(result.error.bias, 2)}, and standard "
            f"deviations of {result.error.winter_sd:.2f} between winters and {result.error.daily_sd:.2f} between days."
        )
    return sentences


def _places(paths: list[Path] | None, lake: Path) -> "AbstractContextManager[list[Place]]":
    from solarmet.trials.places import places_in_files, places_in_lake

    return places_in_files(paths, _warn) if paths else places_in_lake(lake, _warn)


def _warn(message: str) -> None:
    from solarmet.terminal import say

    say(f"Warning: {message}", "yellow")


def _show(rows: "pl.DataFrame", summary: list[str], layout: Format) -> None:
    """Print the rows and the summary. With a format for programs to read, the summary goes to standard error."""
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.terminal import say

    if layout is Format.TABLE:
        write_rows(rows.with_columns(pl.col(pl.Float64).round_sig_figs(4).round(3)), layout)
        print("", *summary, sep="\n")
    else:
        write_rows(rows.with_columns(pl.col(pl.Float64).round(6)), layout)
        say("\n".join(summary))
