"""The real stations that the shipped models are fitted at."""

import polars as pl

RESOLUTE = "typical_year/CAN_NU_Resolute.719240_CWEC.epw"


def load_stations_of_the_daily_model(bench, data):
    """All 39 stations. Northgate is loaded once, from USCRN's longer record."""
    bench.load("uscrn/plains", "uscrn/climates")
    load_daily_stations(bench, data, but_not=["northgate"])


def load_daily_stations(bench, data, last_days=None, but_not=()):
    """The eight stations in plain tables. Saskatoon is left out, because its radiation is probably modelled."""
    listed = pl.read_csv(data / "plain/daily_stations.csv").filter(~pl.col("station").is_in(["saskatoon", *but_not]))
    stations = [
        (name, latitude, longitude, pl.read_csv(data / f"plain/daily/{name}.csv"))
        for name, latitude, longitude in listed.select("station", "lat", "lon").rows()
    ]
    for name, latitude, longitude, days in [*stations, ("jokioinen", 60.81, 23.5, _jokioinen(data))]:
        kept = days.tail(last_days or days.height)
        bench.add(kept.write_csv(), station=name, latitude=latitude, longitude=longitude)


def _jokioinen(data):
    hours = pl.read_csv(data / "loggers/jokioinen_2013_2017.csv.gz", null_values="-999", infer_schema_length=None)
    air, precip, sun = pl.col("Tair"), pl.col("Prec"), pl.col("Rg")
    return hours.group_by(date=pl.date("yyyy", "mo", "dd"), maintain_order=True).agg(
        temp_max_c=pl.when(air.count() > 22).then(air.max()),
        temp_min_c=pl.when(air.count() > 22).then(air.min()),
        precip_mm=pl.when(precip.count() > 22).then(precip.sum().round(3)),
        ghi_mj_m2=pl.when(sun.count() > 22).then((sun.clip(0).mean() * 0.0864).round(3)),
    )
