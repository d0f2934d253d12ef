"""Commands on the shipped models: refit and trial."""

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
    typer.Argument(metavar="[PATH...]", help="Files or folders with measured radiation. By default, the lake."),
]
RouteName = Literal["words", "tenths", "tenths-and-weather", "daily-totals", "daily-weather"]


def refit(
    model: Annotated[Literal["sky", "daily"], typer.Argument(help="From reports of the sky, or from daily weather.")],
    paths: Paths = None,
    out: Annotated[Path | None, typer.Option(dir_okay=False, metavar="FILE", help="Write the weights here.")] = None,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Fit a shipped radiation model again, and score it with each place left out in turn.

    \b
    Example:
      solarmet refit sky measured-years/ --out solarmet/models/radiation/shipped_sky.toml
    """
    from solarmet.trials.refit import refit_daily, refit_sky

    if out and not out.parent.is_dir():
        raise InputError(f"{out.parent}: there is no such folder")
    with _places(paths, lake) as places:
        fit = refit_sky(places) if model == "sky" else refit_daily(places)
    if out:
        out.write_text(fit.toml, encoding="utf-8", newline="\n")
    summary = []
    for (source,), scores in fit.scores.group_by("from", maintain_order=True):
        rmse, winter_bias = scores["rmse"].to_numpy().mean(), scores["winter_bias_pct"].drop_nulls().abs().to_numpy()
        in_winter = f", and a winter bias of {number(winter_bias.mean(), 1)} % in size" if winter_bias.size else ""
        summary.append(
            f"From {source.replace('_', ' ')}, the mean of {counted(scores.height, 'place')} is an RMS error of "
            f"{rmse:.3g} {fit.unit}{in_winter}."
        )
    _show(fit.scores, summary, layout)


def trial(
    paths: Paths = None,
    source: Annotated[RouteName, typer.Option("--from", help="What the design may know of the sun.")] = "words",
    sun_share: Annotated[float | None, number_option("--sun-share", 0.1, 1, "Try this allowance instead.")] = None,
    battery_factor: Annotated[float | None, number_option("--battery-factor", 1, 10, "Its other half.")] = None,
    layout: FormatOption = Format.TABLE,
    lake: LakeOption = DEFAULT_LAKE,
) -> None:
    """Size a panel and battery without each station's measured radiation, and then run that design on it.

    The load is 5 W, on AGM in the air, with no margin but the allowance for modelled radiation.

    \b
    Example:
      solarmet trial measured-years/ --from words
    """
    from solarmet.models.power.allowances import Row
    from solarmet.models.radiation.sky_terms import Evidence
    from solarmet.terminal import progress_bar
    from solarmet.trials import routes
    from solarmet.trials.battery import run_trial

    row = Row(sun_share or 1, battery_factor or 1) if sun_share or battery_factor else None
    with _places(paths, lake) as places:
        route: routes.Route
        if source == "daily-totals":
            route = routes.FromDailyTotals(places)
        elif source == "daily-weather":
            route = routes.FromDailyWeather(places)
        else:
            route = routes.FromTheSky(places, Evidence(source.replace("-", "_")))
        routes.require_places(route, 1)
        with progress_bar("Designing", 2 * len(route.places)) as advance:
            outcome = run_trial(route, _warn, advance, row)
    _show(outcome.rows, _verdict(outcome), layout)


def _verdict(outcome: "Trial") -> list[str]:
    import polars as pl

    places, passed, winters, failed, worst_days, cost_ratio = outcome.rows.select(
        pl.len(),
        (pl.col("failed") == 0).sum().alias("passed"),
        pl.sum("winters", "failed"),
        pl.max("outage_days"),
        pl.median("cost_ratio"),
    ).row(0)
    by_winter = f", and in {winters - failed} of {winters} winters" if winters > places else ""
    sentences = [f"No outage at {passed} of {counted(places, 'place')}{by_winter}."]
    if failed:
        sentences.append(f"The worst winter has an outage on {counted(worst_days, 'day')}.")
    sentences.append(f"The median cost is {cost_ratio:.2f} times that of the cheapest design in hindsight.")
    if outcome.allowance:
        sentences.append(
            f"Together these places call for {100 * outcome.allowance.sun_share:g} % of the sun "
            f"and {outcome.allowance.battery_factor:g} times the battery."
        )
    return sentences


def _places(paths: list[Path] | None, lake: Path) -> "AbstractContextManager[list[Place]]":
    from solarmet.trials.places import places_in_files, places_in_lake

    return places_in_files(paths, _warn) if paths else places_in_lake(lake, _warn)


def _warn(message: str) -> None:
    from solarmet.terminal import say

    say(f"Warning: {message}", "yellow")


def _show(rows: "pl.DataFrame", summary: list[str], layout: Format) -> None:
    """The summary stays out of rows that a program will read."""
    import polars as pl

    from solarmet.cli.output import write_rows
    from solarmet.terminal import say

    if layout is Format.TABLE:
        write_rows(rows.with_columns(pl.col(pl.Float64).round_sig_figs(4).round(3)), layout)
        print("", *summary, sep="\n")
    else:
        write_rows(rows.with_columns(pl.col(pl.Float64).round(6)), layout)
        say("\n".join(summary))
