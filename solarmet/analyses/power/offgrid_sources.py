"""The design from the stations' radiation and from the grid's, side by side. Neither knows of the other's errors."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Findings, Note
from solarmet.analyses.power.offgrid_tables import OFFGRID_BY_SOURCE
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Problem, Sizing, solve
from solarmet.models.radiation.basis import Basis
from solarmet.records import NoDataError, Reader, Selection, Winters
from solarmet.wording import number

# Another source is worth a warning if it needs so many times the battery that is recommended.
WARN_FROM_RATIO = 1.2
_HOURS_PER_MEAN_YEAR = 8766
_WORDS = {"stations": "the stations'", "grid": "the grid's"}


def by_source(
    lake: Reader,
    selection: Selection,
    needs: Collection[str],
    problem_in: Callable[[Winters], Problem],
    search: Search,
    recommended: Sizing,
) -> Findings:
    """Only the radiation differs: both take the stations' temperature and wind first."""
    sources = {"stations": lake.without_the_grid(selection).stations, "grid": lake.grid_points(selection)}
    if not all(sources.values()):
        return
    try:
        found = {name: records.whole_winters(lake, selection, needs, sun_from=ids) for name, ids in sources.items()}
        problems = {name: problem_in(winters) for name, winters in found.items()}
    except NoDataError:
        yield Note("The stations and the grid do not both have a winter's radiation, so neither can check the other.")
        return

    same_panel = replace(search, panel_w=(recommended.panel_w,), tilt_deg=(recommended.tilt_deg,))
    rows, ratios = [], {}
    for name, problem in problems.items():
        volts = problem.balance.system.volts
        own, with_that_panel = solve(problem, search), solve(problem, same_panel)
        design = {
            "panel_w": own.panel_w,
            "tilt_deg": own.tilt_deg,
            "battery_ah": _battery_wh(own) / volts,
            "same_panel_ah": _battery_wh(with_that_panel) / volts,
            "same_panel_backup_kwh": with_that_panel.backup_wh / 1000 if problem.balance.system.backup else None,
        }
        rows.append({"source": name} | _described(found[name]) | design)
        ratios[name] = _battery_wh(with_that_panel) / _battery_wh(recommended)
    yield OFFGRID_BY_SOURCE.of(rows)

    # The grid cannot overrule a pyranometer.
    if _described(found["stations"])["basis"] in (Basis.MEASURED, Basis.MEASURED_DAILY):
        del ratios["grid"]
    for name, ratio in ratios.items():
        if recommended.design and (math.isnan(ratio) or ratio >= WARN_FROM_RATIO):
            yield _disagreement(name, ratio)


def _battery_wh(sizing: Sizing) -> float:
    return sizing.design.battery_wh if sizing.design else math.nan


def _described(winters: Winters) -> dict[str, object]:
    hours = winters.hours
    return {
        "basis": hours.filter("sunlit").select(pl.col("ghi_w_m2_basis").cast(pl.String).mode().min()).item(),
        "winters": int(winters.winters["simulated"].sum()),
        "ghi_kwh_m2": hours.select(pl.col("ghi_w_m2").mean() * _HOURS_PER_MEAN_YEAR / 1000).item(),
    }


def _disagreement(source: str, ratio: float) -> Note:
    need = "no battery will do" if math.isnan(ratio) else f"the battery must be {number(100 * (ratio - 1))} % larger"
    return Note(
        f"On {_WORDS[source]} radiation alone, {need} for the same panel. Unless you know which is nearer the truth "
        "at the site, build for the harsher.",
        "warning",
    )
