"""One look for every figure, and drawing a figure to bytes that never vary."""

import io
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import matplotlib as mpl
import matplotlib.figure
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from solarmet.models.arrays import Floats
from solarmet.report.document import Figure
from solarmet.wording import MONTHS

# Okabe and Ito's palette, which stays distinct in every common kind of colour blindness.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7"
INK, GREY = "#1c2430", "#8a94a0"
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)
WIDTH_IN = 8.4

_SETTINGS: dict[Any, Any] = {
    "svg.fonttype": "none", "svg.hashsalt": "solarmet", "font.size": 9.5, "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"], "text.parse_math": False,
    "text.color": INK, "axes.labelcolor": INK, "axes.edgecolor": GREY, "xtick.color": INK, "ytick.color": INK,
    "axes.spines.top": False, "axes.spines.right": False, "axes.grid": True, "axes.axisbelow": True,
    "grid.color": "#e4e8ec", "axes.titlesize": 10, "axes.titlelocation": "left", "axes.formatter.useoffset": False,
    "legend.frameon": False, "lines.linewidth": 1.6,
}  # fmt: skip


def render(figure: Figure, *, synthetic: bool) -> bytes:
    """The figure as SVG. The user's own Matplotlib settings play no part."""
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        canvas = matplotlib.figure.Figure((WIDTH_IN, figure.height_in), dpi=72, layout="constrained")
        figure.draw(canvas)
        # Laid out here, because savefig would draw everything twice to do it.
        FigureCanvasSVG(canvas)
        ConstrainedLayoutEngine().execute(canvas)
        canvas.set_layout_engine("none")
        if synthetic:
            canvas.text(
                0.5, 0.5, "SYNTHETIC DATA", size=34, color=RED, alpha=0.2, ha="center", va="center", rotation=12
            )
        output = io.BytesIO()
        canvas.savefig(output, format="svg", dpi=170, metadata={"Date": None, "Creator": None})
    return output.getvalue()


def legend(axes: Axes, columns: int = 4) -> None:
    """Above the plot, where it cannot cover the data."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, handlelength=1.6)


def month_axis(axes: Axes, *, short: bool = False) -> None:
    """For x from 1 to 12."""
    axes.set_xticks(range(1, 13), [name[: 1 if short else 3] for name in MONTHS])
    axes.set_xlim(0.5, 12.5)


def hour_axis(axes: Axes, label: str = "Hour, local standard time") -> None:
    axes.set(xticks=range(0, 25, 3), xlim=(0, 24), xlabel=label)


def year_axis(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_xlabel("Year")


def season_axis(axes: Axes, season: Sequence[str] = ("01-01", "12-31")) -> None:
    """For x in days since the season's start, counted in a leap year."""
    start, end = (date.fromisoformat(f"2000-{day}") for day in season)
    length = (end - start).days % 366 + 1
    days = [date(2000, 1, 1) + timedelta((start.timetuple().tm_yday - 1 + n) % 366) for n in range(length)]
    marked = (1,) if length > 130 else (1, 15) if length > 45 else range(1, 30, max(length // 7, 1))
    ticks = {
        n: f"{'' if length > 130 else day.day} {MONTHS[day.month - 1][:3]}".strip()
        for n, day in enumerate(days)
        if day.day in marked
    }
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlim(0, length)


def calendar_day(rows: pl.DataFrame) -> Floats:
    """x for ``season_axis`` over a whole year, from a ``date``, or from a ``month`` and ``day``."""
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
    axes: Axes, x: Floats, y: pl.Series, colour: str, label: str | None = None, *, step: float, **look: object
) -> None:
    """A line that breaks where x jumps by more than ``step``, so that a gap in the data shows as one."""
    gaps = np.flatnonzero(np.diff(x) > step) + 1
    broken_x, broken_y = (np.insert(np.asarray(each, float), gaps, np.nan) for each in (x, y.to_numpy()))
    known = np.pad(np.isfinite(broken_y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    dense = x.size > 1500
    axes.plot(broken_x, broken_y, color=colour, label=label, rasterized=dense)[0].set(**look)
    if alone.any():
        axes.plot(broken_x[alone], broken_y[alone], ".", color=colour, markersize=3, rasterized=dense)
