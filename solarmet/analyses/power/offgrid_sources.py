"""Sizes the system on station data and on gridded data separately, as a check, since their errors are independent."""

import math
from collections.abc import Callable, Collection

import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Findings, Note
from solarmet.analyses.power.offgrid_tables import OFFGRID_BY_SOURCE
from solarmet.analyses.warning_rule import DECISIVE_RATIO
from solarmet.models.power.problem import Problem
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Sizing, solve
from solarmet.models.radiation.basis import Basis
from solarmet.records import NoDataError, Reader, Selection, Winters
from solarmet.wording import number

_HOURS_PER_MEAN_YEAR = 8766
_WORDS = {"stations": "station data", "grid": "gridded data"}


def by_source(
    lake: Reader,
    selection: Selection,
    needs: Collection[str],
    problem_in: Callable[[Winters], Problem],
    search: Search,
    recommended: Sizing,
) -> Findings:
    """The table ``offgrid_by_source``. Only the irradiance differs: both prefer the stations' temperature and wind."""
    sources = {"stations": lake.without_gridded(selection).stations, "grid": lake.gridded_stations(selection)}
    if not all(sources.values()):
        return
    try:
        found = {name: records.whole_winters(lake, selection, needs, sun_from=ids) for name, ids in sources.items()}
        problems = {name: problem_in(winters) for name, winters in found.items()}
    except NoDataError:
        yield Note(
            "The station data and the gridded data cannot be checked against each other, because one of them lacks "
            "a complete winter of irradiance."
        )
        return

    same_panel = search.only(recommended.panel_w, recommended.tilt_deg)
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
        ratios[name] = with_that_panel.stored_wh / max(recommended.stored_wh, 1e-9)
    yield OFFGRID_BY_SOURCE.of(rows)

    # Gridded data cannot overrule measured irradiance.
    if _described(found["stations"])["basis"] in (Basis.MEASURED, Basis.MEASURED_DAILY):
        del ratios["grid"]
    for name, ratio in ratios.items():
        if recommended.design and (math.isnan(ratio) or ratio >= DECISIVE_RATIO):
            yield _disagreement(name, ratio, has_backup=bool(problems[name].balance.system.backup))


def _battery_wh(sizing: Sizing) -> float:
    return sizing.design.battery_wh if sizing.design else math.nan


def _described(winters: Winters) -> dict[str, object]:
    hours = winters.hours
    return {
        "basis": hours.filter("sunlit").select(pl.col("ghi_w_m2_basis").cast(pl.String).mode().min()).item(),
        "winters": int(winters.winters["simulated"].sum()),
        "ghi_kwh_m2": hours.select(pl.col("ghi_w_m2").mean() * _HOURS_PER_MEAN_YEAR / 1000).item(),
    }


def _disagreement(source: str, ratio: float, *, has_backup: bool) -> Note:
    need = "no battery is large enough"
    if not math.isnan(ratio):
        need = f"the {'battery and backup' if has_backup else 'battery'} must be {number(100 * (ratio - 1))} % larger"
    return Note(
        f"With irradiance from the {_WORDS[source]} alone, {need} for the same panel. Unless you know which source "
        "is more accurate at the site, design for the one that needs more.",
        "warning",
    )
