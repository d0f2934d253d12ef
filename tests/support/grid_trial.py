"""NASA POWER beside the measurements that it is scored against: the figures of "The grid" in docs/validation.md."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import polars as pl

from solarmet import Lake, records
from solarmet.analyses.power.offgrid_weather import at_the_station
from solarmet.lake import snapshot
from solarmet.lake.reader import Session
from solarmet.records.reader import read_stations
from tests.support.bench import Bench

POLE_FILE = "power/south_pole_sam/POWER_Point_Hourly_20210101_20211231_090d00S_000d00E_LT.csv.gz"
# The station, the grid's point, and their files.
PLACES = {
    "Barrow": ("uscrn:27516", "power:71.29N156.79W", ("uscrn/barrow_daily", "power/barrow_daily_v8.csv.gz")),
    "Fairbanks": ("uscrn:26494", "power:64.84N147.78W", ("uscrn/fairbanks_daily", "power/fairbanks_daily_v8.csv.gz")),
    "South Pole": ("gml:spo", "power:90.00S0.00E", ("gml/spo_2021", POLE_FILE)),
}


@dataclass(eq=False)
class Pair:
    real: Bench
    station: str
    grid: str

    @classmethod
    @cache
    def at(cls, place, real):
        station, grid, (measurements, model) = PLACES[place]
        # The Pole's station keeps UTC, and the days must be the same.
        return cls(real.load(measurements).load(model, utc_offset=0 if place == "South Pole" else None), station, grid)

    @cached_property
    def sunlit_days(self):
        """Each day's `measured` and `modelled` radiation, in MJ/m², where the sun rises and both have a total."""
        return Lake(self.real.lake).query(f"""
            WITH days AS (FROM radiation_days(['{self.station}', '{self.grid}']) WHERE ghi_mj_m2 IS NOT NULL)
            SELECT date, station.ghi_mj_m2 AS measured, grid.ghi_mj_m2 AS modelled
            FROM (FROM days JOIN stations USING (station_id) WHERE station_id = '{self.station}') AS station
            JOIN (FROM days WHERE station_id = '{self.grid}') AS grid USING (date)
            WHERE daily_top_of_atmosphere_w_m2(date + INTERVAL 12 HOUR, latitude) > 0
        """)

    def winters(self, *stations):
        with Session(self.real.lake, snapshot.load(self.real.lake)) as session:
            lake = records.Reader(session, read_stations(session, list(stations)))
            return records.whole_winters(lake, records.Selection("trial", stations), ["temp_c"])

    @cached_property
    def weathers(self):
        """The winters that both have: as measured, and with the grid's radiation in the station's air."""
        measured, modelled = self.winters(self.station), self.winters(self.grid, self.station)
        from_the_grid = (pl.col("ghi_w_m2_station") == self.grid).filter("sunlit").mean().over("winter") > 0.95
        shared = set(modelled.hours.filter(from_the_grid)["winter"]) & set(measured.hours["winter"])
        in_both = pl.col("winter").is_in(shared)
        return [at_the_station(replace(each, hours=each.hours.filter(in_both))) for each in (measured, modelled)]

    def without_deep_winter(self, share):
        """For a pyranometer that is shaded from November to January: that share of the grid stands in for it."""
        measured, modelled = self.weathers
        ghi_w_m2 = np.where(np.isin(measured.month, (10, 11, 0)), share * modelled.ghi_w_m2, measured.ghi_w_m2)
        mended = replace(self)
        mended.weathers = [replace(measured, ghi_w_m2=ghi_w_m2), modelled]
        return mended
