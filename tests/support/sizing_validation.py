"""The sizing figures of docs/validation.md: `python -m tests.support.sizing_validation DATA` prints and plots them."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from solarmet.models.power.weather import Weather, summer_month
from solarmet.models.radiation.basis import Basis
from solarmet.records import Station
from solarmet.records.sunshine import spread_over_hours
from solarmet.trials.battery import FEWEST_WINTERS_FOR_A_CHANCE, PROBE_SIZES_PCT, Plan, run_trial
from solarmet.trials.cases import REFITTED, SHIPPED, Case, cases_of
from solarmet.trials.estimators import FromDailyWeather, FromMeasurements
from solarmet.trials.places import places_in_lake
from tests.support.bench import Bench
from tests.support.measured_places import load_stations_of_the_daily_model

PLOT = Path(__file__).parents[2] / "docs/outage-chances.png"
BIN_EDGES_PCT = (5, 20, 40, 60, 80, 95)


def quiet():
    pass


def station_cases(lake, estimator):
    with places_in_lake(lake, print) as places:
        cases = cases_of(estimator(places), print, quiet)
    return [case for case in cases if case.measured.winters >= FEWEST_WINTERS_FOR_A_CHANCE]


def gridded_cases(data, grids, constants):
    """The pairs of gridded and measured days. A winter needs 60 % of its days, and 80 % of its darkest three months."""
    places = pl.read_csv(data / "grid_pairs/places.tsv", separator="\t", quote_char=None)
    cases = []
    for place in places.filter(pl.col("grid").is_in(grids)).iter_rows(named=True):
        days = _paired_days(pl.read_csv(data / f"grid_pairs/{place['name']}.csv", infer_schema=False), place)
        if days.height:
            cases.append(_gridded_case(days, place, constants))
    return cases


def _paired_days(text, place):
    """A missing measurement takes the gridded value scaled by its month's ratio, and any other gap the median."""
    days = text.select(pl.col("date").str.to_date(), pl.exclude("date").cast(pl.Float64))
    summer, month = summer_month(place["latitude"]), pl.col("date").dt.month().cast(pl.Int32)
    first, last = pl.date(days["date"].min().year - 1, summer, 1), pl.date(days["date"].max().year + 1, summer, 1)
    calendar = pl.select(date=pl.date_range(first, last, closed="left"))
    measured, gridded = pl.col("ghi_measured_mj_m2"), pl.col("ghi_grid_mj_m2")
    both = measured.is_not_null() & gridded.is_not_null()
    days = calendar.join(days, "date", "left", maintain_order="left").with_columns(
        measured.fill_null(gridded * (measured.filter(both).sum() / gridded.filter(both).sum()).over(month)).fill_nan(
            0
        ),
        paired=both,
        winter=pl.col("date").dt.offset_by(f"-{summer - 1}mo").dt.year(),
    )
    # Some pairs have no temperatures, so a stand-in is made from the latitude and the elevation.
    usual_c = 26 - 0.3 * abs(place["latitude"]) - 0.005 * place["elevation_m"]
    days = days.with_columns(
        *(each.fill_null(each.median().over(month)).fill_null(0).clip(0) for each in (measured, gridded)),
        *(
            pl.coalesce(name, f"^grid_{name}$", pl.col(name).median().over(month), usual_c + offset_k)
            for name, offset_k in (("temp_max_c", 6), ("temp_min_c", -6))
        ),
    )
    darkest = ((month - summer) % 12).is_between(4, 6)
    paired = pl.col("paired")
    return days.filter(paired.mean().over("winter") >= 0.6, paired.filter(darkest).mean().over("winter") >= 0.8)


def _gridded_case(days, place, constants):
    offset_h, position = round(place["longitude"] / 15), (place["latitude"], place["longitude"])
    station = Station(place["name"], None, *position, None, offset_h, typical_year=False, synthetic=False, credit="")
    measured, gridded = (
        spread_over_hours(days.select("date", ghi_mj_m2=name), station)
        for name in ("ghi_measured_mj_m2", "ghi_grid_mj_m2")
    )
    start_utc = measured["start_utc"].to_numpy()
    high_c, low_c = (days[name].to_numpy().repeat(24) for name in ("temp_max_c", "temp_min_c"))
    weather = Weather(
        start_utc + np.timedelta64(offset_h, "h"),
        start_utc,
        measured["ghi_w_m2"].to_numpy(),
        (high_c + low_c) / 2,
        np.zeros(start_utc.size),
        *position,
        coldest_c=low_c,
    )
    bases = np.where(days["paired"].to_numpy(), Basis.MEASURED_DAILY.value, Basis.FILLED.value).repeat(24)
    modelled = replace(weather, ghi_w_m2=gridded["ghi_w_m2"].to_numpy())
    return Case({"station_id": place["name"], "name": place["place"]}, constants, Basis.GRID, weather, bases, modelled)


def summary(title, rows):
    winters, failed = rows["winters"].sum(), rows["failed"].sum()
    return (
        f"| {title} | {rows.height} | {failed} of {winters} ({100 * failed / winters:.1f} %) "
        f"| {rows['cost_ratio'].median():.2f} | {rows['chance_error_pct'].mean() or np.nan:.0f} |"
    )


def plot(tables, path):
    """A panel for each trial: every probe system as a dot, and the means of similar chances joined by a line."""
    figure = Figure(figsize=(9, 3.4), dpi=120, layout="constrained")
    for axes, (title, rows) in zip(figure.subplots(1, len(tables), sharey=True), tables.items(), strict=True):
        probes = pl.concat(
            rows.select(stated=f"stated_{size}_pct", observed=f"observed_{size}_pct") for size in PROBE_SIZES_PCT
        ).drop_nulls()
        means = probes.group_by(group=pl.col("stated").cut(BIN_EDGES_PCT)).mean().sort("stated")
        axes.plot([0, 100], [0, 100], color="0.6", linewidth=1, label="Perfect agreement")
        axes.plot(probes["stated"], probes["observed"], ".", color="#56b4e9", label="One system at one station")
        axes.plot(means["stated"], means["observed"], "o-", color="#0b4f80", label="Mean of similar chances")
        axes.set_title(title, fontsize=10)
        axes.set(xlabel="Stated chance of an outage (%)")
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("Winters that failed (%)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, metadata={"Software": None})


def main(data):
    bench = Bench(Path(tempfile.mkdtemp()), data)
    load_stations_of_the_daily_model(bench, data)
    measured, modelled = (station_cases(bench.lake, each) for each in (FromMeasurements, FromDailyWeather))
    trials = {
        "Three measured winters": (measured, Plan(20, 3)),
        "Three winters of daily weather": (modelled, Plan(20, 3)),
        "All winters of daily weather": (modelled, Plan(20)),
        "NASA POWER": (gridded_cases(data, ["power"], REFITTED), Plan(20)),
        "NASA POWER's older releases": (gridded_cases(data, ["power_old"], SHIPPED), Plan(20)),
        "ERA5, CAMS and NSRDB": (gridded_cases(data, ["era5", "cams", "nsrdb"], SHIPPED), Plan(20)),
    }
    tables = {}
    for title, (cases, plan) in trials.items():
        result = run_trial(cases, plan, print, quiet)
        tables[title] = result.rows
        print(summary(title, result.rows), result.error or "", flush=True)
    plot(dict(list(tables.items())[:3]), PLOT)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
