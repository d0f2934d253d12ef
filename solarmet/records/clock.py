"""Checks a station's timestamps by comparing its irradiance, measured or modelled, with the sun's position."""

import json
from dataclasses import dataclass

import polars as pl

from solarmet.models.sun.clock import TOLERANCE_H, clock_error_h
from solarmet.records.reader import Reader, Station
from solarmet.records.selection import Selection
from solarmet.wording import utc_zone

# These formats state their time zone, which --utc-offset can replace. The other archives use UTC.
_IN_LOCAL_TIME = ("epw:", "tmy3:")


@dataclass(frozen=True)
class Clock:
    """The result of checking one station's timestamps.

    ``error_h`` is how long after solar noon the irradiance peaks, or None if the record cannot show that.
    ``given_offset_h`` is the UTC offset that the timestamps were read with.
    """

    station: Station
    error_h: float | None = None
    given_offset_h: float = 0

    @property
    def is_wrong(self) -> bool:
        return self.error_h is not None and abs(self.error_h) > TOLERANCE_H

    @property
    def likely_offset_h(self) -> float:
        return self.given_offset_h + (self.error_h or 0)

    @property
    def likely_zone_h(self) -> float:
        return round(2 * self.likely_offset_h) / 2

    @property
    def warning(self) -> str:
        assert self.error_h is not None
        return (
            f"The timestamps of {self.station.station_id} look wrong: its irradiance peaks "
            f"{abs(60 * self.error_h):.0f} minutes {'after' if self.error_h > 0 else 'before'} solar noon. "
            f"{self._advice()}"
        )

    def _advice(self) -> str:
        assert self.station.longitude is not None
        if self.station.station_id.startswith(_IN_LOCAL_TIME):
            return (
                f"They are probably in {utc_zone(self.likely_zone_h)}, not {utc_zone(self.given_offset_h)}. "
                f"If so, import the file again with --utc-offset {self.likely_zone_h:zg}."
            )
        if not self.station.station_id.startswith("local:"):
            return "Check the station's position, and the archive's notes on it."
        solar = ", which is solar time there" if abs(self.likely_offset_h - self.station.longitude / 15) < 0.2 else ""
        return (
            f"They are probably in {utc_zone(round(self.likely_offset_h, 1))}{solar}, or else they mark the other "
            "end of their intervals. Import the file again with a different --utc-offset or --stamp."
        )


def clocks(lake: Reader, selection: Selection) -> list[Clock]:
    """Check each of the selection's stations that gives irradiance at least hourly, over the selection's years."""
    hours = lake.rows("clock_hours", selection).partition_by("station_id", as_dict=True)
    stations = [station for station in lake.stations(selection) if (station.station_id,) in hours]
    return [_clock(lake, station, hours[station.station_id,]) for station in stations]


def _clock(lake: Reader, station: Station, hours: pl.DataFrame) -> Clock:
    if not station.position:
        return Clock(station)
    error_h = clock_error_h(hours["centred_start_utc"].to_numpy(), hours["ghi_w_m2"].to_numpy(), *station.position)
    given_offset_h = station.utc_offset_h
    if station.station_id.startswith("local:"):
        # A table may be in UTC or in solar time, whatever its station's zone.
        latest = "SELECT arg_max(options, sequence) FROM raw_files WHERE station_id = $station"
        options = json.loads(lake.session.fetch(latest, {"station": station.station_id}).item())
        given = options.get("utc_offset", given_offset_h)
        given_offset_h = station.position[1] / 15 if given == "solar" else given
    return Clock(station, error_h, given_offset_h)
