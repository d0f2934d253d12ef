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
    from solarmet.trials.places import Place

Paths = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[PATH...]",
        help="Files or folders that contain measured radiation. By default, the stations in the lake are used.",
    ),
]
EstimatorName = Literal["words", "tenths", "tenths-and-weather", "daily-totals", "daily-weather"]
_MODEL_HELP = (
    "The model to fit. `sky` estimates hourly irradiance from cloud observations, and `daily` estimates daily "
    "insolation from temperature and precipitation."
)
_FROM_HELP = (
    "The data that the design is made from: descriptions of the weather (words), cloud cover (tenths), both of those "
    "(tenths-and-weather), measured daily insolation (daily-totals), or daily temperature and precipitation "
    "(daily-weather)."
)
_SUN_SHARE_HELP = "Test your own safety margin: count on only this fraction of the panel's yield."
_BATTERY_FACTOR_HELP = "Test your own safety margin: multiply the battery's capacity by this factor."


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
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Validate off-grid sizing against measured radiation.

    For each station, this sizes a panel and battery from modelled radiation, and then simulates that design on the
    radiation that was measured there. The system is a 5 W load with an AGM battery at air temperature. Its only safety
    margin is the one for modelled radiation.

    The table gives the model's weights (constants), the margin (sun_share and battery_factor), the design, the number
    of winters with an outage (failed), and the most days with an outage in one winter. cost_ratio compares the design
    with the cheapest one that survives the measured winters.

    \b
    Example:
      solarmet trial measured-years/ --from words
    """
    from solarmet.models.power.allowances import Row
    from solarmet.models.radiation.sky_terms import Evidence
    from solarmet.terminal import progress_bar
    from solarmet.trials import estimators
    from solarmet.trials.battery import run_trial

    margin = Row(sun_share or 1, battery_factor or 1) if sun_share or battery_factor else None
    with _places(paths, lake) as places:
        estimator: estimators.Estimator
        if source == "daily-totals":
            estimator = estimators.FromDailyTotals(places)
        elif source == "daily-weather":
            estimator = estimators.FromDailyWeather(places)
        else:
            estimator = estimators.FromCloudObservations(places, Evidence(source.replace("-", "_")))
        estimators.require_places(estimator, 1)
        with progress_bar("Sizing and simulating", 2 * len(estimator.places)) as advance:
            result = run_trial(estimator, _warn, advance, margin)
    _show(result.rows, _summary(result), layout)


def _summary(result: "Trial") -> list[str]:
    import polars as pl

    places, passed, winters, failed, worst_days, cost_ratio = result.rows.select(
        pl.len(),
        (pl.col("failed") == 0).sum().alias("passed"),
        pl.sum("winters", "failed"),
        pl.max("outage_days"),
        pl.median("cost_ratio"),
    ).row(0)
    by_winter = f", and in {winters - failed} of {winters} winters" if winters > places else ""
    sentences = [f"The design had no outage at {passed} of {counted(places, 'station')}{by_winter}."]
    if failed:
        sentences.append(f"The worst winter had an outage on {counted(worst_days, 'day')}.")
    sentences.append(
        f"The median design costs {cost_ratio:.2f} times as much as the cheapest that survives the measured winters."
    )
    if result.margin:
        sentences.append(
            f"The safety margin chosen from all these stations counts on {100 * result.margin.sun_share:g} % of the "
            f"panel's yield, and multiplies the battery by {result.margin.battery_factor:g}."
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
