"""One side of one race, in a process of its own: `contenders.py FUNCTION WORK_FOLDER`.

It saves its answer, and prints its best time. MetSim and climate_indices run under another Python, since they
need an older pandas, so each function imports what it uses.
"""

import sys
import time
from pathlib import Path

import numpy as np


def pandas_import(folder, pattern, **options):
    import pandas as pd

    table = pd.concat(pd.read_csv(path, **options) for path in sorted(folder.glob(pattern)))
    table.rename(columns=str).to_parquet(folder.parent / "pandas.parquet")
    return table


def minutes_by_pandas(work):
    table = pandas_import(work / "minutes", "*.dat", sep=r"\s+", skiprows=2, header=None)
    return np.array([len(table), table[8].sum()])


def hours_by_pandas(work):
    table = pandas_import(work / "hours", "*.csv", dtype={"Climate ID": str})
    return np.array([len(table), table["Temp (°C)"].sum()])


def minutes():
    return np.datetime64("2000-01-01", "us") + np.arange(10**7) * np.timedelta64(1, "m")


def sun_by_solarmet(work):
    from solarmet import solar_position

    instants = minutes()
    return lambda: solar_position(instants, 71.3, -156.6).geometric_elevation_deg


def sun_by_pvlib(work):
    import pandas as pd
    from pvlib.solarposition import ephemeris

    instants = pd.DatetimeIndex(minutes(), tz="UTC")
    return lambda: ephemeris(instants, 71.3, -156.6)["elevation"].to_numpy()


def fifty_summers():
    """A dry climate without snow, in which both programs estimate the dew point and neither adds a snow term."""
    random, dates = np.random.default_rng(0), np.arange("1971", "2021", dtype="M8[D]")
    low_c = 12 - 8 * np.cos(2 * np.pi * np.arange(dates.size) / 365.25) + random.uniform(-4, 4, dates.size)
    return (
        dates,
        low_c + random.uniform(6, 18, dates.size),
        low_c,
        random.exponential(5, dates.size) * (random.random(dates.size) < 0.15),
    )


def mtclim_by_solarmet(work):
    from solarmet import mtclim

    record, heights_m = fifty_summers(), iter(np.linspace(500, 501, 1000))
    # A new site each time, so that its table of the sun is not remembered.
    return lambda: mtclim(*record, latitude=40, elevation_m=next(heights_m), b0=0.031).ghi_mj_m2


def mtclim_by_metsim(work):
    import pandas as pd
    from metsim.methods import mtclim
    from metsim.physics import solar_geom

    dates, high_c, low_c, precip_mm = fifty_summers()
    settings = {
        "tday_coef": 0.45,
        "sw_prec_thresh": 0,
        "rain_scalar": 0.75,
        "lw_cloud": "cloud_deardorff",
        "tdew_tol": 1e-6,
        "elev": 500,
        "lapse_rate": 0.0065,
    }

    def run():
        _, day_length_s, potential, transmittance = solar_geom(500.0, 40.0, 0.0065)
        days = pd.DataFrame(
            {"t_max": high_c, "t_min": low_c, "prec": precip_mm, "dtr": high_c - low_c}, pd.DatetimeIndex(dates)
        )
        day = days.index.dayofyear - 1
        days = days.assign(daylength=day_length_s[day], potrad=potential[day], tt_max=transmittance[day])
        days["smoothed_dtr"] = days["dtr"].rolling(30).mean().bfill()
        days["seasonal_prec"] = 365.25 * days["prec"].rolling(90).mean().bfill()
        days = mtclim.run(days, settings)
        return (days["shortwave"] * days["daylength"]).to_numpy() / 1e6

    return run


def centuries_in():
    random = np.random.default_rng(0)
    pet = np.tile([0.1, 0.2, 0.6, 1.6, 3.1, 4.4, 5.3, 4.6, 2.9, 1.4, 0.4, 0.1], (344, 100)) * random.uniform(
        0.8, 1.2, (344, 1200)
    )
    return random.gamma(2, 1.1, (344, 1200)), pet


def palmer_by_solarmet(work):
    from solarmet import palmer

    precip, pet = centuries_in()
    return lambda: palmer(25.4 * precip, 25.4 * pet, awc_mm=25.4 * 6, first_year=1901).pdsi


def palmer_by_climate_indices(work):
    from climate_indices.palmer import pdsi

    precip, pet = (np.ascontiguousarray(each.T)[:, :, None] for each in centuries_in())
    return lambda: pdsi(precip, pet, 6.0, 1901, 1931, 1990)[0][:, :, 0].T


def _sizing(reliability):
    """1,000 designs over 30 years, from the hourly weather through every safety margin to the design to buy."""
    import polars as pl

    from solarmet.demo import weather
    from solarmet.models.power.balance import Balance
    from solarmet.models.power.model_errors import BY_BASIS, DailyErrors
    from solarmet.models.power.problem import Margins, Problem
    from solarmet.models.power.search import Search
    from solarmet.models.power.sizing import solve
    from solarmet.models.power.system import System
    from solarmet.models.power.weather import Weather
    from solarmet.models.radiation.basis import Basis
    from solarmet.models.radiation.clear_sky import clear_sky_irradiance

    hours = pl.concat(weather.hours(weather.Climate(), year) for year in range(1990, 2021))
    hours = hours.filter(pl.col("time").is_between(pl.datetime(1990, 7, 1), pl.datetime(2020, 7, 1), closed="left"))
    time_lst, temp_c, wind_km_h = (hours[name].to_numpy() for name in ("time", "temp_c", "wind_km_h"))
    start_utc = time_lst + np.timedelta64(6, "h")
    cloud = np.repeat(np.random.default_rng(0).uniform(0.3, 1, hours.height // 24), 24)
    ghi_w_m2 = cloud * clear_sky_irradiance(start_utc + np.timedelta64(30, "m"), 75, -94).ghi_w_m2
    climate = Weather(time_lst, start_utc, ghi_w_m2, temp_c, wind_km_h / 3.6, 75, -94)
    search = Search(panel_w=tuple(range(100, 1100, 10)), tilt_deg=tuple(range(0, 91, 10)))
    system, errors = (
        System(load_w=5, reliability=reliability),
        DailyErrors.uniform(BY_BASIS[Basis.SKY], cloud.size // 24),
    )
    return lambda: solve(Problem(Balance.of(climate, system), Margins(), errors), search).bare_wh


def sizing(work):
    return _sizing(1)


def sizing_99(work):
    return _sizing(0.99)


if __name__ == "__main__":
    name, folder = sys.argv[1], Path(sys.argv[2])
    np.ones(2**21)  # Until it has freed a large block, as any process with data has, malloc is slow with small ones.
    answer, best_s = globals()[name](folder), 0
    if callable(run := answer):
        times_s = []
        while len(times_s) < 2 or (sum(times_s) < 3 and len(times_s) < 30):
            answer, began = None, time.perf_counter()
            answer = run()
            times_s.append(time.perf_counter() - began)
        best_s = min(times_s)
    np.save(folder / f"{name}.npy", answer)
    print(best_s)
