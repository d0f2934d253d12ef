"""Sizing a panel and battery, and following one design through every winter."""

import math
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import product

import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings
from solarmet.analyses.declared import Rows
from solarmet.analyses.power import offgrid_tables as tables
from solarmet.analyses.power.gap_notes import gap_notes
from solarmet.analyses.power.offgrid_notes import design_notes, freezing_note, why_no_design, why_not
from solarmet.analyses.power.offgrid_sources import by_source
from solarmet.analyses.power.offgrid_weather import at_the_site, grid_colder_k, grid_notes, site_notes
from solarmet.analyses.query import computed
from solarmet.models.power import allowances
from solarmet.models.power.balance import Balance
from solarmet.models.power.purchase import Item, Shop, bill
from solarmet.models.power.risk import outage_chance
from solarmet.models.power.search import SHEDS_SNOW_FROM_DEG, allowed_tilts_deg
from solarmet.models.power.simulator import Run
from solarmet.models.power.sizing import Problem, Sizing, Step, solve
from solarmet.models.power.system import Design, System
from solarmet.models.power.what_if import what_if
from solarmet.records import Reader, Selection, Winters
from solarmet.studies.schema import Offgrid, Site, Study
from solarmet.wording import counted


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
    yield from gap_notes(winters, _needs(section))
    problem = _problem(winters, section, settings.site)
    yield from site_notes(winters, settings.site)
    yield from grid_notes(winters, has_turbine=bool(section.turbine))

    sizing = solve(problem, section.search())
    yield from design_notes(problem, section.search(), sizing)
    yield _radiation(winters)
    yield _battery_sizing(problem, sizing)
    yield _allowances(sizing, section.volts)
    items = _bill(sizing, problem.balance.system, section.shop())
    if items:
        yield tables.OFFGRID_PURCHASE.of([asdict(item) for item in items])
    yield _what_if(problem, section, sizing)
    problem_in = partial(_problem, section=section, site=settings.site)
    yield from by_source(lake, selection, _needs(section), problem_in, section.search(), sizing)

    followed = sizing.design
    if section.battery_ah is not None:
        followed = Design(sizing.panel_w, sizing.tilt_deg, section.battery_ah * section.volts)
    run = problem.balance.run(followed) if followed else None
    yield _summary(winters, problem, sizing, items, followed, run)
    if followed and run:
        yield from _follow(winters, problem.balance, followed, run)
        yield from _freezing(
            problem, followed, run, sized_not_to=followed is sizing.design and section.reliability == 1
        )


def _needs(section: Offgrid) -> list[str]:
    """The weather that this design cannot be sized without, besides the sun."""
    needs = []
    if section.battery != "ideal" or section.capacity_curve or section.battery_temperature == "heated":
        needs.append("temp_c")
    if section.turbine:
        needs.append("wind_m_s")
    return needs


def _problem(winters: Winters, section: Offgrid, site: Site | None) -> Problem:
    # An albedo that the study sets describes the site's own ground, which the station's need not match.
    usual_ground = (section.albedo, section.snow_albedo) == (System.albedo, System.snow_albedo)
    weather, hours = at_the_site(winters, site, measured_albedo=usual_ground), winters.hours
    allowance = allowances.for_record(hours["ghi_w_m2_basis"].to_numpy(), hours["clear_w_m2"].to_numpy())
    allowance = replace(allowance, colder_k=grid_colder_k(winters))
    return Problem(Balance.of(weather, section.system()), section.margins(), allowance, section.battery_cost_per_kwh)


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
            reason=pl.when(kwh.is_null()).then(pl.lit(why_not(problem.sun_alone[Step.RECORD]))),
            holds_snow=(tilt_deg < SHEDS_SNOW_FROM_DEG) & balance.weather.snows,
        )
    )


def _allowances(sizing: Sizing, volts: float) -> Rows:
    steps = pl.DataFrame({"step": list(map(str, sizing.steps_wh)), "battery_ah": list(sizing.steps_wh.values())})
    steps = steps.with_row_index("position", 1).with_columns(pl.col("battery_ah") / volts)
    before_ah = pl.col("battery_ah").shift().replace(0, None)
    return tables.OFFGRID_ALLOWANCES.of(steps.with_columns(factor=pl.col("battery_ah") / before_ah))


def _bill(sizing: Sizing, system: System, shop: Shop) -> list[Item]:
    return bill(sizing.design, system, shop, sizing.backup_wh) if sizing.design else []


def _totals(sizing: Sizing, system: System, items: list[Item]) -> dict[str, float | None]:
    return {
        "backup_kwh": sizing.backup_wh / 1000 if items and system.backup else None,
        "mass_kg": sum(item.mass_kg for item in items) if items else None,
        "cost": sum(item.cost for item in items) if items else None,
    }


def _what_if(problem: Problem, section: Offgrid, sizing: Sizing) -> Rows:
    rows = []
    as_it_is_wh = sizing.design.battery_wh if sizing.design else 0
    for outcome in what_if(problem, section.search(), sizing):
        changed = outcome.sizing
        battery_wh = changed.design.battery_wh if changed.design else math.nan
        design = {
            "change": str(outcome.change),
            "panel_w": changed.panel_w,
            "tilt_deg": changed.tilt_deg,
            "battery_ah": battery_wh / section.volts,
            "battery_change_pct": 100 * (battery_wh / as_it_is_wh - 1) if as_it_is_wh else None,
        }
        rows.append(design | _totals(changed, outcome.system, _bill(changed, outcome.system, section.shop())))
    return tables.OFFGRID_WHAT_IF.of(rows)


def _summary(
    winters: Winters, problem: Problem, sizing: Sizing, items: list[Item], followed: Design | None, run: Run | None
) -> Rows:
    balance, volts = problem.balance, problem.balance.system.volts
    conditions = balance.conditions(followed.battery_wh if followed else 0)
    chances: dict[str, float | None] = {"outage_chance_pct": None, "outage_chance_new_pct": None}
    if followed and not balance.system.backup:
        new = problem.sun_alone[Step.RADIATION]
        chances["outage_chance_pct"] = 100 * outage_chance(problem.aged(new), followed)
        chances["outage_chance_new_pct"] = 100 * outage_chance(new, followed)
    summary = {
        "panel_w": sizing.panel_w,
        "tilt_deg": sizing.tilt_deg,
        "reason": None if sizing.design else why_no_design(problem, sizing),
        "azimuth_deg": balance.azimuth_deg,
        "recommended_ah": sizing.design.battery_wh / volts if sizing.design else None,
        "rounded_up_ah": math.ceil(round(sizing.design.battery_wh / volts, 6)) if sizing.design else None,
        "simulated_ah": followed.battery_wh / volts if followed else None,
        "winters": int(winters.winters["simulated"].sum()),
        "cycled": winters.cycled,
        "mean_load_w": conditions.load_wh.mean(),
        "coldest_battery_c": conditions.battery_c.min(),
        "latitude": balance.weather.latitude,
        "frozen_days": _frozen_days(balance, run) if run else None,
    }
    return tables.OFFGRID_SUMMARY.of([summary | chances | _totals(sizing, balance.system, items)])


def _follow(winters: Winters, balance: Balance, design: Design, run: Run) -> Findings:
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


def _freezing(problem: Problem, design: Design, run: Run, *, sized_not_to: bool) -> Findings:
    balance = problem.balance
    days = _frozen_days(balance, run)
    if days:
        yield freezing_note(balance, design, run, f"on {counted(days, 'day')} of the record")
    elif not sized_not_to and not balance.system.backup:
        hard = replace(problem.sun_alone[Step.AGEING], reserve_wh=0.0)
        hard_run = hard.run(design)
        if hard.frozen(hard_run).any():
            yield freezing_note(hard, design, hard_run, "when it is old and the winter is hard")


def _frozen_days(balance: Balance, run: Run) -> int:
    return int(balance.frozen(run).reshape(-1, 24).any(axis=1).sum())


ANALYSIS = Analysis("offgrid", _settings, analyse, tables.OFFGRID, downloads=("radiation", "hourly"))
