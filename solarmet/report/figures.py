"""Draws a report's figures, reusing the cached drawing of any that has not changed."""

import pickle
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

from solarmet.lake.cache import Cache
from solarmet.report import style
from solarmet.report.document import Figure, Report
from solarmet.report.helper import share


def start_drawing(report: Report, cache: Cache | None, helper: Executor | None) -> Callable[[], dict[str, bytes]]:
    """Start drawing in the helper process. The returned function draws the rest, and gives each SVG by name."""
    figures = report.figures
    # A figure's `draw` carries all the data that it shows.
    keys = {
        figure.name: pickle.dumps((figure.draw, figure.width_in, figure.height_in, report.synthetic))
        for figure in figures
    }
    assert len(keys) == len(figures), "two figures share a name"
    kept = {name: cache.get(f"{name}.svg", key) if cache else None for name, key in keys.items()}
    stale: list[Figure] = [figure for figure in figures if kept[figure.name] is None]
    finish = share(partial(style.render, synthetic=report.synthetic), stale, helper)

    def finished() -> dict[str, bytes]:
        drawn = dict(zip((figure.name for figure in stale), finish(), strict=True))
        if cache:
            for name, content in drawn.items():
                cache.put(f"{name}.svg", keys[name], content)
        return {name: content or drawn[name] for name, content in kept.items()}

    return finished
