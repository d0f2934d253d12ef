"""Sizing a panel and battery, and following one design through every winter."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import polars as pl

from solarmet import records
from solarmet.analyses.analysis import Analysis, Covers, Earlier, Findings, Note
from solarmet.analyses.power import tables
from solarmet.analyses.power.gap_notes import gap_notes
from solarmet.analyses.query import computed
from solarmet.models.arrays import Floats
from solarmet.models.power import storage
from solarmet.models.power.batteries import BATTERIES
from solarmet.models.radiation.all_sky import snow_cover
from solarmet.records import Reader, Selection, Winters
from solarmet.records.sky import FROM_THE_SKY
from solarmet.studies.schema import Offgrid, Site, Study
from solarmet.wording import counted, number

DESIGNS_AT_ONCE = 32


@dataclass(frozen=True)
class Settings:
    section: Offgrid
    site: Site | None


def _settings(study: Study) -> Settings | None:
    return Settings(study.offgrid, study.site) if study.offgrid else None


class System:
    """The load, battery and weather that every design shares."""

    def __init__(self, hours: pl.DataFrame, latitude: float, longitude: float, settings: Offgrid) -> None:
        from solarmet.models.power import generation  # pvlib takes seconds to load.

        self.settings = settings
        air_c, coldest_c, wind_m_s = hours["temp_c"], hours["coldest_c"], hours["wind_m_s"].to_numpy()

        self.battery_c, load_wh = coldest_c.to_numpy(), np.full(hours.height, float(settings.load_w))
        if settings.battery_temperature == "buffered":
            self.battery_c = coldest_c.ewm_mean(half_life=24 * settings.buffer_days * np.log(2)).to_numpy()
        elif settings.battery_temperature == "heated":
            load_wh += settings.heat_loss_w_per_k * np.maximum(settings.heated_to_c - self.battery_c, 0)
            self.battery_c = np.maximum(self.battery_c, settings.heated_to_c)
        self.conditions = storage.Conditions.of(BATTERIES[settings.battery], self.battery_c, load_wh)

        snow = snow_cover(air_c.rolling_mean(240, min_samples=1).to_numpy())
        albedo = settings.albedo + snow * (settings.snow_albedo - settings.albedo)
        start_utc, ghi_w_m2 = hours["start_utc"].to_numpy(), hours["ghi_w_m2"].to_numpy()
        light = generation.Light.of(start_utc, ghi_w_m2, latitude, longitude, albedo, air_c.to_numpy(), wind_m_s)
        self.azimuth_deg = settings.azimuth_deg if settings.azimuth_deg is not None else 180.0 if latitude >= 0 else 0.0
        self._per_watt = {
            tilt: light.yield_per_watt(tilt, self.azimuth_deg, settings.losses) for tilt in settings.tilt_deg
        }
        turbine = settings.turbine
        self._wind_wh = (
            generation.turbine_w(wind_m_s, turbine.wind_m_s, turbine.power_w, turbine.hub_height_m) if turbine else 0.0
        )

    def supply_wh(self, panel_w: float, tilt_deg: float) -> Floats:
        return panel_w * self._per_watt[tilt_deg] + self._wind_wh

    def size(self) -> pl.DataFrame:
        """The smallest battery for every panel and tilt; null where none will do."""
        settings = self.settings
        designs = [
            (panel_w, tilt) for panel_w in sorted(set(settings.panel_sizes_w)) for tilt in sorted(self._per_watt)
        ]

        def size_some(first: int) -> Floats:
            supplies = [self.supply_wh(*design) for design in designs[first : first + DESIGNS_AT_ONCE]]
            return storage.smallest_batteries_wh(self.conditions, supplies, settings.reliability)

        # The exact method runs in NumPy, which threads can share. The search for a lower reliability does not.
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4) if settings.reliability == 1 else 1) as pool:
            capacity_wh = np.concatenate(list(pool.map(size_some, range(0, len(designs), DESIGNS_AT_ONCE))))
        rows = pl.DataFrame(designs, {"panel_w": pl.Float64, "tilt_deg": pl.Float64}, orient="row")
        # A larger panel can always use a smaller one's battery, which irons out the search's last step.
        battery_ah = (pl.lit(pl.Series(capacity_wh)).fill_nan(None) / settings.volts).alias("battery_ah")
        return rows.with_columns(battery_ah).with_columns(pl.col("battery_ah").cum_min().over("tilt_deg"))


def analyse(settings: Settings, lake: Reader, earlier: Earlier) -> Findings:
    section = settings.section
    weather = records.whole_winters(lake, Selection.of("offgrid", section), _needs(section))
    yield Covers(weather.usage)
    yield from gap_notes(weather)
    assert weather.station.position
    system = System(weather.hours, *weather.station.position, section)
    yield from _caution(weather, system, settings.site)

    size, cost = (
        pl.col("battery_ah"),
        pl.col("battery_ah") * section.volts + pl.col("panel_w") * section.battery_wh_per_panel_w,
    )
    sizing = system.size().with_columns(
        battery_kwh=size * section.volts / 1000,
        best_tilt=(size.rank("ordinal").over("panel_w") == 1).fill_null(False),
        recommended=(cost.rank("ordinal") == 1).fill_null(False),
        reason=pl.when(size.is_null()).then(pl.lit(_why_not(system))),
    )
    yield tables.BATTERY_SIZING.of(sizing)
    sunlit = (
        weather.hours.filter("sunlit")
        .group_by(basis="ghi_w_m2_basis")
        .agg(n_hours=pl.len())
        .sort("n_hours", "basis", descending=True)
    )
    yield tables.OFFGRID_RADIATION.of(sunlit.with_columns(percent=100 * pl.col("n_hours") / pl.col("n_hours").sum()))

    design = sizing.sort("recommended", "panel_w", "tilt_deg").row(-1, named=True)
    battery_ah = design["battery_ah"] if section.battery_ah is None else section.battery_ah
    summary = {name: design[name] for name in ("panel_w", "tilt_deg", "reason")} | {
        "azimuth_deg": system.azimuth_deg,
        "recommended_ah": design["battery_ah"],
        "simulated_ah": battery_ah,
        "winters": int(weather.winters["simulated"].sum()),
        "cycled": weather.cycled,
        "mean_load_w": system.conditions.load_wh.mean(),
        "coldest_battery_c": system.battery_c.min(),
    }
    yield tables.OFFGRID_SUMMARY.of([summary])
    if battery_ah is not None:
        yield from _follow(weather, system, system.supply_wh(design["panel_w"], design["tilt_deg"]), battery_ah)


def _needs(section: Offgrid) -> list[str]:
    """The weather that this design cannot be sized without, besides the sun."""
    needs = []
    if section.battery != "ideal" or section.battery_temperature == "heated":
        needs.append("temp_c")
    if section.turbine:
        needs.append("wind_m_s")
    return needs


def _why_not(system: System) -> str:
    battery, conditions = BATTERIES[system.settings.battery], system.conditions
    if (conditions.usable_share <= 0).any():
        return "No battery can do it: this kind gives nothing in the coldest hours. Heat it, or choose another."
    if (conditions.stored_share == 0).mean() > 0.25:
        return (
            "No battery can do it: too little is generated while it is warm enough to charge, "
            f"from {battery.charges_from_c:g} °C."
        )
    return "No battery can do it: the panel makes less in a year than the load and the losses take."


def _caution(weather: Winters, system: System, site: Site | None) -> Findings:
    sunlit_basis, latitude = weather.hours.filter("sunlit")["ghi_w_m2_basis"], weather.station.latitude
    if 10 * (sunlit_basis == FROM_THE_SKY).sum() > sunlit_basis.len():
        yield Note(
            "The model that turns reports of the sky into radiation was fitted at Resolute, in the High Arctic. "
            "At the one southern station where it has been tried it gave too much, so allow a margin."
        )
    sourced_c = BATTERIES[system.settings.battery].sourced_down_to_c
    if system.battery_c.min() < sourced_c:
        yield Note(
            f"The battery gets as cold as {number(system.battery_c.min())} °C. "
            f"Below {number(sourced_c)} °C its capacity "
            "is an estimate, so check the maker's curve."
        )
    if site and latitude is not None and abs(site.latitude - latitude) > 1:
        yield Note(
            "This is sized for the sun at the station's latitude, "
            f"{number(latitude, 1)}°. The site's winter, at "
            f"{number(site.latitude, 1)}°, will differ.",
            "warning",
        )
    winters = int(weather.winters["simulated"].sum())
    if winters < 10 and not weather.cycled:
        yield Note(f"The sizing rests on only {counted(winters, 'winter')}. A harder one may well come.")


def _follow(weather: Winters, system: System, supply_wh: Floats, battery_ah: float) -> Findings:
    volts = system.settings.volts
    # The margin keeps rounding from emptying a battery that is exactly large enough.
    capacity_wh = battery_ah * volts * (1 + 1e-6) + 1e-6
    run = storage.simulate(system.conditions, supply_wh, capacity_wh)
    needed_wh = storage.needed_by_hour_wh(system.conditions, supply_wh)
    hours = weather.hours.select("time_lst", "winter").with_columns(
        charge=run.charge_wh / capacity_wh,
        load_wh=system.conditions.load_wh,
        unmet_wh=run.unmet_wh.round(6),
        spilled_wh=run.spilled_wh,
        needed_ah=pl.lit(None, pl.Float64) if needed_wh is None else needed_wh / volts,
    )
    yield computed(tables.OFFGRID_WINTERS, offgrid_hours=hours, known_winters=weather.winters)
    for table in (tables.OFFGRID_CHARGE, tables.OFFGRID_INDICATORS, tables.OFFGRID_CHARGE_HISTOGRAM):
        yield computed(table, offgrid_hours=hours)


ANALYSIS = Analysis("offgrid", _settings, analyse, tables.OFFGRID, downloads=("radiation", "hourly"))
