"""Long records of measured radiation, as the weather that a system is sized in."""

import csv
import gzip

import polars as pl

from solarmet import records
from solarmet.analyses.power.offgrid_weather import at_the_station
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.records.reader import read_stations
from solarmet.studies.schema import Stations


def winters_of(bench, station_id):
    with Session(bench.lake, snapshot.load(bench.lake)) as session:
        reader = records.Reader(session, read_stations(session, [station_id]))
        selection = records.Selection.of("offgrid", Stations(stations=[station_id]))
        return at_the_station(records.whole_winters(reader, selection, ["temp_c"]))


def measured(bench, data, name):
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
