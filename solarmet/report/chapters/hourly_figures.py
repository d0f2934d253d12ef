"""Draws the figures of the hourly climate chapter."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from solarmet.report import style
from solarmet.report.labels import label
from solarmet.wording import MONTHS

_TYPES = {"clear": style.ORANGE, "cloudy": style.INK, "fog": style.PURPLE, "rain": style.GREEN, "snow": style.BLUE}
_THREE_HOURS = 3.5 / 24
_FASTEST_CLASS_M_S = 16


def daily_bands(bands: pl.DataFrame, variables: Sequence[str], canvas: "style.Canvas") -> None:
    """The daily means and ranges, from the first day of the season that has a reading to the last."""
    first, last = (bands.sort("season_day").row(at, named=True) for at in (0, -1))
    season = [f"{row['month']:02d}-{row['day']:02d}" for row in (first, last)]
    columns = min(len(variables), 2)
    panels = style.panels(canvas, -(-len(variables) // columns), columns, lines_above=1, between_in=(0.6, 0.62))
    for axes, variable in zip(panels, variables, strict=False):
        rows = bands.filter(variable=variable)
        days = rows["season_day"].to_numpy() - int(first["season_day"])
        style.band(axes, days, rows["min"], rows["max"], style.SKY)
        style.line(axes, days, rows["mean"], style.INK, step=2.5, linewidth=0.8)
        axes.set_title(label(variable))
        style.season_axis(axes, season, narrow=columns > 1)
    for axes in panels[len(variables) :]:
        axes.remove()


def every_hour(rows: pl.DataFrame, season: Sequence[str], canvas: "style.Canvas") -> None:
    several_years = bool((rows["n"] > 1).any())
    (axes,) = style.panels(canvas, lines_above=several_years)
    days = rows["season_day"].to_numpy()
    if several_years:
        style.line(axes, days, rows["max"], style.ORANGE, "Highest in any year", step=_THREE_HOURS, linewidth=0.6)
        style.line(axes, days, rows["min"], style.SKY, "Lowest in any year", step=_THREE_HOURS, linewidth=0.6)
        style.line(axes, days, rows["mean"], style.INK, "Mean over all years", step=_THREE_HOURS, linewidth=0.7)
        style.legend(canvas)
    else:
        style.line(axes, days, rows["mean"], style.BLUE, step=_THREE_HOURS, linewidth=0.6)
    axes.set_ylabel(label(rows["variable"][0]), size=8.5)
    style.season_axis(axes, season)


def month_by_hour(climatology: pl.DataFrame, variables: Sequence[str], canvas: "style.Canvas") -> None:
    panels = style.panels(canvas, 1, len(variables), lines_above=1, x_label=True, right_in=0.65, between_in=(1.2, 0))
    for axes, variable in zip(panels, variables, strict=True):
        rows = climatology.filter(variable=variable)
        months = rows["month"].unique().sort().to_numpy()
        means = np.full((months.size, 24), np.nan)
        means[np.searchsorted(months, rows["month"].to_numpy()), rows["hour"].to_numpy()] = rows["mean"].to_numpy()
        image = axes.imshow(means, "cividis", aspect="auto", interpolation="none", extent=(0, 24, months.size, 0))
        named = range(0, months.size, 1 if months.size <= 6 else 2)
        axes.set_yticks([at + 0.5 for at in named], [MONTHS[months[at] - 1][:3] for at in named])
        axes.set_title(label(variable))
        axes.grid(False)
        style.hour_axis(axes)
        style.colour_bar(axes, image, "")


def rose(winds: pl.DataFrame, canvas: "style.Canvas") -> None:
    """A wind rose. It is drawn on Cartesian axes, because polar axes and their bars take four times as long."""
    width_in, height_in = canvas.get_size_inches()
    axes = canvas.add_axes((0, 0, height_in / width_in, 1), aspect="equal", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    axes.set_axis_off()
    speeds = winds["speed_from_m_s"].unique().sort().to_numpy()
    percent = np.zeros((speeds.size, 36))
    classes, sectors = np.searchsorted(speeds, winds["speed_from_m_s"]), winds["direction_deg"].to_numpy() // 10 % 36
    np.add.at(percent, (classes, sectors), winds["percent"].to_numpy())
    reached = percent.cumsum(axis=0)
    most_pct = reached.max()
    ring_pct = next(step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 25) if 4 * step >= most_pct)

    circle, emptiest = np.radians(np.arange(0, 361, 5)), np.convolve(reached[-1], np.ones(5), "valid").argmin() + 2
    for each_pct in np.arange(ring_pct, 1.001 * most_pct, ring_pct):
        radius, angle = each_pct / most_pct, np.radians(10 * emptiest)
        axes.plot(radius * np.sin(circle), radius * np.cos(circle), color="#d5dae0", linewidth=0.8, zorder=0)
        if each_pct + ring_pct > most_pct:
            spot = 0.85 * radius * np.sin(angle), 0.85 * radius * np.cos(angle)
            axes.text(*spot, f"{each_pct:g} %", size=8, ha="center", va="center")
    for name, spot in {"N": (0, 1.1), "E": (1.1, 0), "S": (0, -1.11), "W": (-1.11, 0)}.items():
        axes.text(*spot, name, ha="center", va="center")

    # Each petal runs from the middle out along one side, and back along the other.
    angles = np.radians(10 * np.arange(36)[:, None] + [0, -4.5, 4.5]).ravel()
    for slowest, petals in zip(speeds, reached, strict=True):
        radii = (petals[:, None] * [0, 1, 1]).ravel() / most_pct
        name = f"{slowest} to {slowest + 4}" if slowest < _FASTEST_CLASS_M_S else f"{slowest} or more"
        colour, depth = style.ramp(max(0.88 - slowest / 18, 0)), 2 - slowest / 100
        axes.fill(radii * np.sin(angles), radii * np.cos(angles), color=colour, linewidth=0, label=name, zorder=depth)
    canvas.legend(loc="center right", title="Speed (m/s)", handlelength=1, borderaxespad=0)


def weekly_chances(probabilities: pl.DataFrame, season: Sequence[str], canvas: "style.Canvas") -> None:
    """The chance of each type of weather, as one coloured strip each, since five lines would overlap."""
    (axes,) = style.panels(canvas, right_in=0.95)
    percent = np.full((len(_TYPES), 366), np.nan)
    for strip, kind in zip(percent, _TYPES, strict=True):
        rows = probabilities.filter(type=kind)
        strip[rows["season_day"].cast(pl.Int32)] = 100 * rows["week_probability"]
    extent = (0, 366, len(_TYPES), 0)
    image = axes.imshow(percent, "YlGnBu", aspect="auto", interpolation="none", extent=extent, vmin=0, vmax=100)
    axes.set_yticks(np.arange(len(_TYPES)) + 0.5, [kind.capitalize() for kind in _TYPES])
    axes.hlines(range(1, len(_TYPES)), 0, 366, color="white", linewidth=2)
    axes.grid(False)
    style.season_axis(axes, season)
    style.colour_bar(axes, image, "Chance (%)")


def hourly_chances(probabilities: pl.DataFrame, season: Sequence[str], canvas: "style.Canvas") -> None:
    panels = style.panels(canvas, len(_TYPES), between_in=(0, 0.15), sharex=True)
    for axes, (kind, colour) in zip(panels, _TYPES.items(), strict=True):
        rows = probabilities.filter(type=kind)
        days = rows["season_day"].to_numpy()
        axes.plot(days, 100 * rows["probability"], ".", color=colour, alpha=0.18, markersize=2, rasterized=True)
        style.line(axes, days, 100 * rows["week_probability"], colour, step=1)
        axes.set(ylabel=f"{kind.capitalize()} (%)", ylim=(-4, 104), yticks=(0, 50, 100))
    style.season_axis(panels[-1], season)
