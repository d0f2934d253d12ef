"""The benchmark's drought cases: one station's soil water budget, and a bulletin for many stations."""

import timeit

import numpy as np

from solarmet import Lake, soil_water_budget
from tests.support.samples import eccc_daily

STATIONS = 100
DATES = np.arange("1971", "2021", dtype="M8[D]")
STUDY = """name = "bulletin"
soil = { stations = ["eccc:4000000"] }
drought = { stations = ["eccc:4000000"], balance = "layered" }
"""


def prairie_weather(seed):
    """Return 50 years of seeded maximum and minimum temperatures and precipitation."""
    random = np.random.default_rng(seed)
    season = np.cos(2 * np.pi * (np.arange(DATES.size) - 15) / 365.25)
    mean_c, range_c = 3 - 17 * season + random.normal(0, 4, DATES.size), random.uniform(6, 18, DATES.size)
    precip_mm = random.exponential(4 - 2 * season) * (random.random(DATES.size) < 0.27)
    return mean_c + range_c / 2, mean_c - range_c / 2, precip_mm


def budget_seconds():
    """The first call compiles the model, so the quickest of several is the time once compiled."""
    weather = prairie_weather(0)
    seconds = min(timeit.repeat(lambda: soil_water_budget(DATES, *weather, latitude=52), number=1, repeat=8))
    return {"Soil water budget with radiation and soil temperature, 50 years": seconds}


def write_stations(folder):
    for number in range(STATIONS):
        days = {
            day: {"max": f"{high:.1f}", "min": f"{low:.1f}", "precip": f"{precip:.1f}"}
            for day, high, low, precip in zip(DATES.tolist(), *prairie_weather(number), strict=True)
        }
        place = {"latitude": f"{49.3 + 0.5 * (number // 10):.2f}", "longitude": f"{-109.5 + 0.8 * (number % 10):.2f}"}
        content = eccc_daily(days, climate_id=str(4000000 + number), name=f"SYNTHETIC {number}", **place)
        (folder / f"{number}.csv").write_bytes(content)


def bulletin_arguments(work):
    (work / "bulletin.toml").write_text(STUDY)
    stations = ",".join(f"eccc:{4000000 + number}" for number in range(STATIONS))
    return "run", work / "bulletin.toml", "--offline", "--stations", stations


def check_bulletin(lake):
    assert Lake(lake).query("SELECT count(position) FROM results.stations_now").item() == STATIONS
