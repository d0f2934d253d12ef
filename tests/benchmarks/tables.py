"""Large tables of a user's own. Run as `tables.py FILE`, it is pandas' side of the race, and prints its answer."""

import sys
from pathlib import Path

import numpy as np

PLACE = ("--station", "mast", "--lat", 69.1, "--lon", -105.1, "--utc-offset", -7)
ANSWER = "SELECT count(*), sum(ghi_w_m2), (SELECT min(temp_min_c) FROM hourly) FROM radiation"


def minutes(rows):
    import polars as pl

    random, hours = np.random.default_rng(0), np.arange(rows) / 60
    season, sun = -np.cos(2 * np.pi * hours / 8766), -np.cos(2 * np.pi * hours / 24)
    return pl.DataFrame(
        {
            "time": np.datetime64("2008-01-01", "us") + np.arange(rows) * np.timedelta64(1, "m"),
            "temp_c": (20 * season + 3 * sun - 12 + random.normal(0, 1, rows)).round(1),
            "wind_m_s": random.gamma(2, 2.5, rows).round(1),
            "ghi_w_m2": (np.maximum(season + sun, 0) * 350 * random.uniform(0.5, 1, rows)).round(1),
        }
    )


def write_table(folder, rows=7_000_000):
    minutes(rows).write_csv(folder / "minutes.csv", datetime_format="%Y-%m-%d %H:%M")


def write_workbook(folder, rows=150_000):
    minutes(rows).write_excel(folder / "minutes.xlsx")


def by_pandas(path):
    import pandas as pd

    table = pd.read_csv(path, parse_dates=["time"]) if path.suffix == ".csv" else pd.read_excel(path)
    table.to_parquet(path.parents[1] / "pandas.parquet")
    return len(table), table["ghi_w_m2"].sum(), table["temp_c"].min()


if __name__ == "__main__":
    print(*by_pandas(Path(sys.argv[1])))
