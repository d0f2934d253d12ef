"""The off-grid analysis: sizes a panel and battery, and simulates one design through every winter."""

import math
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product

import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings
from solarmet.analyses.declared import Rows
from solarmet.analyses.power import offgrid_tables as tables
from solarmet.analyses.power.alternatives import with_suggestion_ranks
from solarmet.analyses.power.gap_notes import gap_notes
from solarmet.analyses.power.offgrid_notes import design_notes, freezing_note, why_no_battery, why_no_design
from solarmet.analyses.power.offgrid_sources import by_source
from solarmet.analyses.power.offgrid_weather import (
    at_the_site,
    gridded_cold_margin_k,
    gridded_data_notes,
    site_notes,
    upland_notes,
)
from solarmet.analyses.power.sensor_notes import sensor_notes
from solarmet.analyses.power.skyline import skyline_notes
from solarmet.analyses.query import computed
from solarmet.models.power.balance import Balance
from solarmet.models.power.model_errors import DailyErrors
from solarmet.models.power.problem import Problem, Step
from solarmet.models.power.purchase import Item, Shop, as_bought, bill
from solarmet.models.power.search import SHEDS_SNOW_FROM_DEG, allowed_tilts_deg
from solarmet.models.power.simulator import Run
from solarmet.models.power.sizing import Sizing, explain, solve
from solarmet.models.power.system import Design, System
from solarmet.models.power.what_if import what_if
from solarmet.records import Reader, Selection, Winters
from solarmet.studies.schema import Offgrid, Site, Study
from solarmet.wording import counted

# Shares of a battery's capacity. A quarter is more than the usual 80 % depth of discharge leaves unused.
_NEARLY_NONE, _MUCH_CHARGE = 0.005, 0.25


@dataclass(frozen=True)
class Settings:
    section: Offgrid
    site: Site | None


def _settings(study: Study) -> Settings | None:
    return Settings(study.offgrid, study.site) if study.offgrid else None


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    section = settings.section
    selection = Selection.of("offgrid", section)
    winters = records.whole_winters(lake, selection, _needs(section))
    yield Covers(winters.usage)
    problem = _problem(winters, section, settings.site)
    yield from site_notes(winters, settings.site)
    yield from gridded_data_notes(winters, has_turbine=bool(section.turbine))
    yield from upland_notes(winters, settings.site)

    sizing = solve(problem, section.search())
    steps_wh = explain(problem, sizing)
    yield from design_notes(problem, section.search(), sizing, steps_wh)
    yield from gap_notes(winters, _needs(section), problem, section.search(), sizing)
    yield from sensor_notes(lake, winters, problem.balance, sizing.design)
    yield from skyline_notes(problem, section.search(), sizing, partial(_cost, section))
    yield _radiation(winters)
    yield _battery_sizing(problem, sizing)
    yield _allowances(steps_wh, section.volts)
    items = _bill(sizing, problem.balance.system, section.shop())
    if items:
        yield tables.OFFGRID_PURCHASE.of([asdict(item) for item in items])
    yield _what_if(problem, section, sizing, items)
    problem_in = partial(_problem, section=section, site=settings.site)
    yield from by_source(lake, selection, _needs(section), problem_in, section.search(), sizing)

    simulated = sizing.design
    if section.battery_ah is not None:
        simulated = Design(sizing.panel_w, sizing.tilt_deg, section.battery_ah * section.volts)
    run = problem.balance.run(simulated) if simulated else None
    reason = None if sizing.design else why_no_design(problem, steps_wh)
    yield _summary(winters, problem, sizing, items, simulated, run, section, reason)
    if simulated and run:
        yield from _simulation_tables(winters, problem.balance, simulated, run)
        yield from _freezing_notes(
            problem, simulated, run, sized_not_to_freeze=simulated is sizing.design and section.reliability == 1
        )


def _needs(section: Offgrid) -> list[str]:
    """The weather variables, besides irradiance, that this system cannot be sized without."""
    needs = []
    if section.battery != "ideal" or section.capacity_curve or section.battery_temperature == "heated":
        needs.append("temp_c")
    if section.turbine:
        needs.append("wind_m_s")
    return needs


def _problem(winters: Winters, section: Offgrid, site: Site | None) -> Problem:
    # An albedo given in the study describes the site's own ground, so it replaces the one measured at the station.
    usual_ground = (section.albedo, section.snow_albedo) == (System.albedo, System.snow_albedo)
    weather, hours = at_the_site(winters, site, measured_albedo=usual_ground), winters.hours
    errors = DailyErrors.of(hours["ghi_w_m2_basis"].to_numpy(), hours["clear_w_m2"].to_numpy())
    balance = Balance.of(weather, section.system())
    return Problem(balance, section.margins(), errors, gridded_cold_margin_k(winters), section.shop())


def _radiation(winters: Winters) -> Rows:
    by_basis = winters.hours.filter("sunlit").group_by(basis="ghi_w_m2_basis").agg(n_hours=pl.len())
    shares = by_basis.with_columns(percent=100 * pl.col("n_hours") / pl.col("n_hours").sum())
    return tables.OFFGRID_RADIATION.of(shares.sort("n_hours", "basis", descending=True))


def _battery_sizing(problem: Problem, sizing: Sizing) -> Rows:
    balance, grid = problem.balance, sizing.grid
    panel_w, tilt_deg, kwh = pl.col("panel_w"), pl.col("tilt_deg"), pl.col("battery_kwh")
    designs = pl.DataFrame(list(product(grid.panels_w, grid.tilts_deg)), ["panel_w", "tilt_deg"], orient="row")
    designs = designs.with_columns(battery_kwh=pl.Series(sizing.bare_wh.ravel() / 1000, nan_to_null=True))
    if_allowed = pl.when(tilt_deg.is_in(allowed_tilts_deg(balance, grid.tilts_deg))).then(kwh)
    return tables.BATTERY_SIZING.of(
        designs.with_columns(
            battery_ah=1000 * kwh / balance.system.volts,
            best_tilt=(if_allowed.rank("ordinal").over("panel_w") == 1).fill_null(False),
            recommended=(panel_w == sizing.panel_w) & (tilt_deg == sizing.tilt_deg) & (sizing.design is not None),
            reason=pl.when(kwh.is_null()).then(pl.lit(why_no_battery(problem.without_backup.balance))),
            holds_snow=(tilt_deg < SHEDS_SNOW_FROM_DEG) & balance.weather.snows,
        )
    )


def _allowances(steps_wh: dict[Step, float], volts: float) -> Rows:
    steps = pl.DataFrame({"step": list(map(str, steps_wh)), "battery_ah": list(steps_wh.values())})
    steps = steps.with_row_index("position", 1).with_columns(pl.col("battery_ah") / volts)
    before_ah = pl.col("battery_ah").shift().replace(0, None)
    return tables.OFFGRID_ALLOWANCES.of(steps.with_columns(factor=pl.col("battery_ah") / before_ah))


def _bill(sizing: Sizing, system: System, shop: Shop) -> list[Item]:
    return bill(sizing.design, system, shop, sizing.backup_wh) if sizing.design else []


def _cost(section: Offgrid, sizing: Sizing) -> float:
    return sum(item.cost for item in _bill(sizing, section.system(), section.shop()))


def _totals(sizing: Sizing, system: System, items: list[Item]) -> dict[str, float | None]:
    return {
        "backup_kwh": sizing.backup_wh / 1000 if items and system.backup else None,
        "mass_kg": sum(item.mass_kg for item in items) if items else None,
        "cost": sum(item.cost for item in items) if items else None,
    }


def _what_if(problem: Problem, section: Offgrid, sizing: Sizing, items: list[Item]) -> Rows:
    rows = []
    recommended_wh = sizing.design.battery_wh if sizing.design else 0
    for variant in what_if(problem, section.search(), sizing):
        changed = variant.sizing
        battery_wh = changed.design.battery_wh if changed.design else math.nan
        design = {
            "change": str(variant.change),
            "panel_w": changed.panel_w,
            "tilt_deg": changed.tilt_deg,
            "battery_ah": battery_wh / section.volts,
            "battery_change_pct": 100 * (battery_wh / recommended_wh - 1) if recommended_wh else None,
        }
        rows.append(design | _totals(changed, variant.system, _bill(changed, variant.system, section.shop())))
    totals = _totals(sizing, problem.balance.system, items)
    changes = pl.DataFrame(rows, infer_schema_length=None)
    return tables.OFFGRID_WHAT_IF.of(with_suggestion_ranks(changes, totals["mass_kg"], totals["cost"]))


def _summary(
    winters: Winters,
    problem: Problem,
    sizing: Sizing,
    items: list[Item],
    simulated: Design | None,
    run: Run | None,
    section: Offgrid,
    reason: str | None,
) -> Rows:
    balance, volts = problem.balance, problem.balance.system.volts
    conditions = balance.conditions(simulated.battery_wh if simulated else 0)
    chances: dict[str, float | None] = {"outage_chance_pct": None, "outage_chance_new_pct": None}
    if simulated and not balance.system.backup:
        built = as_bought(simulated, balance.system, problem.shop) if simulated is sizing.design else simulated
        chances["outage_chance_pct"] = 100 * problem.future.outage_chance(built, section.end_of_life_capacity)
        chances["outage_chance_new_pct"] = 100 * problem.future.outage_chance(built)
    summary = {
        "panel_w": sizing.panel_w,
        "tilt_deg": sizing.tilt_deg,
        "reason": reason,
        "azimuth_deg": balance.azimuth_deg,
        "recommended_ah": sizing.design.battery_wh / volts if sizing.design else None,
        "rounded_up_ah": math.ceil(round(sizing.design.battery_wh / volts, 6)) if sizing.design else None,
        "simulated_ah": simulated.battery_wh / volts if simulated else None,
        "winters": int(winters.winters["simulated"].sum()),
        "cycled": winters.cycled,
        "mean_load_w": conditions.load_wh.mean(),
        "coldest_battery_c": conditions.battery_c.min(),
        "latitude": balance.weather.latitude,
        "frozen_days": _frozen_days(balance, run) if run else None,
        "currency": section.prices.currency,
        "limited_by_cold": bool(run and not section.depth_of_discharge and _is_limited_by_cold(run)),
    }
    return tables.OFFGRID_SUMMARY.of([summary | chances | _totals(sizing, balance.system, items)])


def _simulation_tables(winters: Winters, balance: Balance, design: Design, run: Run) -> Findings:
    needed_wh = balance.needed_by_hour_wh(design)
    hours = winters.hours.select("time_lst", "winter").with_columns(
        charge=run.charge_wh / run.capacity_wh,
        load_wh=run.conditions.load_wh,
        unmet_wh=run.unmet_wh.round(6),
        spilled_wh=run.spilled_wh,
        frozen=balance.frozen(run),
        needed_ah=pl.lit(None, pl.Float64) if needed_wh is None else needed_wh / balance.system.volts,
    )
    yield computed(tables.OFFGRID_WINTERS, offgrid_hours=hours, known_winters=winters.winters)
    for table in (tables.OFFGRID_CHARGE, tables.OFFGRID_INDICATORS, tables.OFFGRID_CHARGE_HISTOGRAM):
        yield computed(table, offgrid_hours=hours)


def _freezing_notes(problem: Problem, design: Design, run: Run, *, sized_not_to_freeze: bool) -> Findings:
    balance = problem.balance
    days = _frozen_days(balance, run)
    if days:
        yield freezing_note(balance, design, run, f"on {counted(days, 'day')} of the record")
    elif not sized_not_to_freeze and not balance.system.backup:
        hard_run = problem.hard_run(design)
        if balance.frozen(hard_run).any():
            yield freezing_note(balance, design, hard_run, "in a hard winter at the end of its life")


def _is_limited_by_cold(run: Run) -> bool:
    """Whether the battery runs out of usable charge while much of its charge remains."""
    usable_wh = run.charge_wh - (1 - run.conditions.usable_share) * run.capacity_wh
    runs_out = usable_wh.min() < _NEARLY_NONE * run.capacity_wh
    return bool(runs_out and run.charge_wh.min() > _MUCH_CHARGE * run.capacity_wh)


def _frozen_days(balance: Balance, run: Run) -> int:
    return int(balance.frozen(run).reshape(-1, 24).any(axis=1).sum())


ANALYSIS = Analysis("offgrid", _settings, analyse, tables.OFFGRID, downloads=("radiation", "hourly"))
