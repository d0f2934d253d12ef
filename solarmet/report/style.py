"""The shared style of the figures, and their rendering to SVG that is identical on every run."""

import io
from collections.abc import Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from solarmet.models.arrays import Floats
from solarmet.report.document import Figure
from solarmet.wording import MONTHS

# Matplotlib takes long to load, so nothing imports it until a figure is drawn.
if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

    Canvas = matplotlib.figure.Figure

# Okabe and Ito's palette, which stays distinct in every common kind of colour blindness.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7"
INK, GREY = "#1c2430", "#8a94a0"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)
# The space, in inches, for each axis's numbers and label, for one line of legend or title, and between plots.
_Y_AXIS_IN, _X_AXIS_IN, _LINE_IN, _GAP_IN = 0.78, 0.28, 0.21, 0.14
# Text is laid out in Matplotlib's bundled font, so that every machine agrees, and shown in the page's narrower font.
_PLACED_BY, _SHOWN_IN = b"'DejaVu Sans'", b"Arial, Helvetica, 'Liberation Sans', sans-serif"

_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none", "svg.hashsalt": "solarmet", "font.size": 9.5, "font.family": "DejaVu Sans",
    "axes.titley": 1, "axes.formatter.limits": (-7, 9), "text.parse_math": False,
    "text.color": INK, "axes.labelcolor": INK, "axes.edgecolor": GREY, "xtick.color": INK, "ytick.color": INK,
    "axes.spines.top": False, "axes.spines.right": False, "axes.grid": True, "axes.axisbelow": True,
    "grid.color": "#e4e8ec", "axes.titlesize": 10, "axes.titlelocation": "left", "axes.formatter.useoffset": False,
    "legend.frameon": False, "lines.linewidth": 1.6,
}  # fmt: skip


def render(figure: Figure, *, synthetic: bool) -> bytes:
    """The figure as SVG. The user's own Matplotlib settings are ignored."""
    import matplotlib as mpl
    import matplotlib.figure

    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        canvas = matplotlib.figure.Figure((figure.width_in, figure.height_in), dpi=72)
        figure.draw(canvas)
        if synthetic:
            size = 4 * figure.width_in + 4
            canvas.text(
                0.5, 0.5, "SYNTHETIC DATA", size=size, color=RED, alpha=0.2, ha="center", va="center", rotation=12
            )
        output = io.BytesIO()
        canvas.savefig(output, format="svg", dpi=170, metadata={"Date": None, "Creator": None})
    return output.getvalue().replace(_PLACED_BY, _SHOWN_IN)


def panels(
    canvas: "Canvas",
    rows: int = 1,
    columns: int = 1,
    *,
    lines_above: int = 0,
    x_label: bool = False,
    right_in: float = _GAP_IN,
    between_in: tuple[float, float] = (_Y_AXIS_IN + _GAP_IN, _X_AXIS_IN + _GAP_IN),
    **options: Any,
) -> list["Axes"]:
    """Create rows and columns of axes, and return them row by row.

    ``lines_above`` leaves room for that many lines of legend or title. ``between_in`` is the horizontal and the
    vertical gap. The margins are fixed, so that figures line up and no time is spent measuring text.
    """
    width_in, height_in = canvas.get_size_inches()
    above_in, below_in = 0.1 + _LINE_IN * lines_above, _X_AXIS_IN + _LINE_IN * x_label
    across_in, down_in = between_in
    each_wide_in = (width_in - _Y_AXIS_IN - right_in - across_in * (columns - 1)) / columns
    each_high_in = (height_in - above_in - below_in - down_in * (rows - 1)) / rows
    places = {
        "left": _Y_AXIS_IN / width_in,
        "right": 1 - right_in / width_in,
        "top": 1 - above_in / height_in,
        "bottom": below_in / height_in,
        "wspace": across_in / each_wide_in,
        "hspace": down_in / each_high_in,
    }
    made: list[Axes] = list(canvas.subplots(rows, columns, squeeze=False, gridspec_kw=places, **options).flat)
    for axes in made:
        axes.locator_params(nbins=5, axis="y")
        axes.yaxis.set_label_coords((_LINE_IN - _Y_AXIS_IN - 0.04) / (axes.get_position().width * width_in), 0.5)
    return made


def legend(canvas: "Canvas", columns: int = 6) -> None:
    """Add a legend above the plots, where it cannot cover the data."""
    corner = (_Y_AXIS_IN / canvas.get_figwidth(), 1)
    canvas.legend(
        loc="upper left", bbox_to_anchor=corner, ncols=columns, handlelength=1.6, columnspacing=1.2, borderaxespad=0
    )


def ramp(share: float) -> tuple[float, ...]:
    """A colour for one of an ordered set of series, from dark at 0 to light at 1."""
    from matplotlib import colormaps

    return colormaps["viridis"](share)


def colour_bar(axes: "Axes", mesh: Any, label: str) -> None:
    """Add a colour bar to the right of the axes. The caller must leave 0.8 inches for it."""
    place, inch = axes.get_position(), 1 / axes.figure.bbox.width * axes.figure.dpi
    bar = axes.figure.add_axes((place.x1 + 0.08 * inch, place.y0, 0.12 * inch, place.height))
    axes.figure.colorbar(mesh, cax=bar, label=label).outline.set_visible(False)


def month_axis(axes: "Axes", *, short: bool = False) -> None:
    """Label an x axis that runs from 1 to 12 with the months."""
    axes.set_xticks(range(1, 13), [name[: 1 if short else 3] for name in MONTHS])
    axes.set_xlim(0.5, 12.5)


def hour_axis(axes: "Axes", label: str = "Hour (local standard time)") -> None:
    axes.set(xticks=range(0, 25, 6), xlim=(0, 24), xlabel=label)


def year_axis(axes: "Axes") -> None:
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)


def season_axis(axes: "Axes", season: Sequence[str] = ("01-01", "12-31"), *, narrow: bool = False) -> None:
    """Label an x axis of days since the season's start, counted in a leap year. ``narrow`` halves the ticks."""
    start, end = (date.fromisoformat(f"2000-{day}") for day in season)
    length = (end - start).days % 366 + 1
    days = [date(2000, 1, 1) + timedelta((start.timetuple().tm_yday - 1 + n) % 366) for n in range(length)]
    marked = (1,) if length > 130 else (1, 15) if length > 45 else range(1, 30, max(length // 7, 1))
    ticks = {
        n: f"{'' if length > 130 else day.day} {MONTHS[day.month - 1][:3]}".strip()
        for n, day in enumerate(days)
        if day.day in marked
    }
    every = 2 if narrow and len(ticks) > 6 else 1
    axes.set_xticks(list(ticks)[::every], list(ticks.values())[::every])
    axes.set_xlim(0, length)


def calendar_day(rows: pl.DataFrame) -> Floats:
    """The x values for a whole-year ``season_axis``, from the column ``date``, or from ``month`` and ``day``."""
    if "date" in rows:
        return (
            rows.select(
                (pl.col("date").dt.ordinal_day() - 0.5) * 366 / (365 + pl.col("date").dt.is_leap_year().cast(pl.Int32))
            )
            .to_series()
            .to_numpy()
        )
    return rows.select((pl.date(2001, "month", "day").dt.ordinal_day() - 0.5) * 366 / 365).to_series().to_numpy()


def decimal_year(dates: pl.Series) -> Floats:
    return (dates.dt.year() + (dates.dt.ordinal_day() - 1) / 365.25).to_numpy()


def line(
    axes: "Axes", x: Floats, y: pl.Series, colour: str, label: str | None = None, *, step: float, **look: object
) -> None:
    """Plot a line that breaks where x jumps by more than ``step``, so that gaps in the data are visible."""
    gaps = np.flatnonzero(np.diff(x) > step) + 1
    broken_x, broken_y = (np.insert(np.asarray(each, float), gaps, np.nan) for each in (x, y.to_numpy()))
    known = np.pad(np.isfinite(broken_y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    dense = x.size > 1500
    axes.plot(broken_x, broken_y, color=colour, label=label, rasterized=dense)[0].set(**look)
    if alone.any():
        axes.plot(broken_x[alone], broken_y[alone], ".", color=colour, markersize=3, rasterized=dense)


def band(axes: "Axes", x: Floats, low: pl.Series, high: pl.Series, colour: str) -> None:
    """Shade the area between two daily series, with a break where days are missing."""
    gaps = np.flatnonzero(np.diff(x) > 2.5) + 1
    edges = np.column_stack([x - 0.5, x + 0.5]).ravel()
    lows, highs = np.insert(np.repeat([low, high], 2, axis=1).astype(float), 2 * gaps, np.nan, axis=1)
    axes.fill_between(np.insert(edges, 2 * gaps, np.nan), lows, highs, color=colour, alpha=0.45, linewidth=0)
