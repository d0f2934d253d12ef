"""Sizing on a few measured winters and running the rest: `python -m tests.support.hard_winters DATA` prints it all."""

import csv
import gzip
import sys
import tempfile
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np
import polars as pl

from solarmet import records
from solarmet.analyses.power.offgrid_weather import at_the_station
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.models.power.balance import Balance
from solarmet.models.power.search import Search
from solarmet.models.power.sizing import Margins, size
from solarmet.models.power.system import System
from solarmet.records.reader import read_stations
from solarmet.studies.schema import Stations
from tests.support.bench import Bench

# The allowance was chosen on the first seven, and only then tried on the rest.
RECORDS = (
    "swift_current", "wageningen", "northgate", "maricopa", "utqiagvik", "piracicaba", "jokioinen",
    "saskatoon", "fairbanks", "montreal", "bad_lake",
)  # fmt: skip
SYSTEM, ONCE_IN_TWENTY = System(load_w=5), Margins(20, end_of_life_capacity=1, autonomy_days=0)


def winters_of(bench, station_id):
    with Session(bench.lake, snapshot.load(bench.lake)) as session:
        reader = records.Reader(session, read_stations(session, [station_id]))
        selection = records.Selection.of("offgrid", Stations(stations=[station_id]))
        return at_the_station(records.whole_winters(reader, selection, ["temp_c"]))


def measured(bench, data, name):
    if name == "fairbanks":
        return winters_of(bench.load("uscrn/fairbanks_daily"), "uscrn:26494")
    if name == "montreal":
        place = {"latitude": 45.47, "longitude": -73.75, "utc_offset": -5.0}
        return winters_of(bench.load("cweeds/montreal_1996-1998.WY2.gz", **place), "cweeds:94792")
    if name == "jokioinen":
        rows = pl.read_csv(
            gzip.decompress((data / "loggers/jokioinen_2013_2017.csv.gz").read_bytes()), infer_schema=False
        )
        values = rows.select(pl.all().cast(pl.Float64).replace(-999, None))
        middle = pl.datetime(*(pl.col(part).cast(pl.Int32) for part in ("yyyy", "mo", "dd", "hh")))
        table = values.select(time=middle - pl.duration(minutes=30), temp_c="Tair", wind_m_s="U", ghi_w_m2="Rg")
        place = {"latitude": 60.81, "longitude": 23.5, "utc_offset": 0.0}
        bench.add(table.write_csv(datetime_format="%Y-%m-%d %H:%M"), station="daily-jokioinen", **place)
    else:
        with (data / "plain/daily_stations.csv").open(encoding="utf-8") as file:
            row = next(row for row in csv.DictReader(file) if row["station"] == name)
        bench.load_plain(f"daily/{name}", f"daily-{name}", *(float(row[key]) for key in ("lat", "lon", "elev_m")))
    return winters_of(bench, f"local:daily-{name}")


def only(weather, winters):
    kept = np.isin(weather.winter, winters)
    values = {field.name: getattr(weather, field.name) for field in fields(weather)}
    return replace(weather, **{name: each[kept] for name, each in values.items() if isinstance(each, np.ndarray)})


def failed_winters(balance, design):
    run = balance.run(design, designs=1000)
    return set(balance.weather.winter[(run.unmet_wh > 0) | balance.frozen(run)].tolist())


@dataclass
class Tally:
    failed: int = 0
    tried: int = 0
    costs_wh: tuple = ()


def held_out(weather, n_winters, margins=ONCE_IN_TWENTY, every=1):
    """Each run of so many winters gives a design, which is tried on all the others."""
    whole, winters, tally = Balance.of(weather, SYSTEM), np.unique(weather.winter), Tally()
    for first in range(0, winters.size if n_winters < winters.size else 0, every):
        seen = np.roll(winters, -first)[:n_winters]
        sizing = size(Balance.of(only(weather, seen), SYSTEM), Search(), margins)
        tally.failed += len(failed_winters(whole, sizing.design) - set(seen.tolist()))
        tally.tried += winters.size - n_winters
        tally.costs_wh += (sizing.cost_wh,)
    return tally


def main(data):
    bench, as_recorded = Bench(Path(tempfile.mkdtemp()), data), Margins(1, 1, 0)
    print(
        "Percent of the other winters that fail: with the allowance (without it), and the median cost over hindsight's"
    )
    for name in RECORDS:
        weather = measured(bench, data, name)
        hindsight_wh = size(Balance.of(weather, SYSTEM), Search(off_the_cliff=False), as_recorded).cost_wh
        cells = []
        for n_winters in (1, 3, 10):
            every = 1 if weather.winters < 20 else min(n_winters, 4)
            hard, bare = (held_out(weather, n_winters, margins, every) for margins in (ONCE_IN_TWENTY, as_recorded))
            if hard.tried:
                percents = (100 * tally.failed / tally.tried for tally in (hard, bare))
                cells.append("{:.0f} ({:.0f}), {:.2f}".format(*percents, np.median(hard.costs_wh) / hindsight_wh))
        print(f"| {name} | {weather.winters} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
