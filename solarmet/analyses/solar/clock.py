"""The clock check: does a station's radiation keep time with the sun?"""

import json

import polars as pl

from solarmet.analyses.analysis import Findings, Note
from solarmet.analyses.solar import tables
from solarmet.lake.reader import Session
from solarmet.models.sun.clock import TOLERANCE_H, clock_error_h
from solarmet.records import Reader, Record
from solarmet.wording import utc_zone


def check_clocks(lake: Reader, record: Record) -> Findings:
    """For each station of a record of ``radiation_hours``."""
    hours = record.rows.with_columns(station_id=record.variables[0].station)
    for station_id in record.usage.stations:
        error_h, warning = check_clock(lake.session, station_id, hours)
        verdict = "passed"
        if error_h is None:
            verdict = "not testable"
        elif warning:
            verdict = "failed"
            yield Note(warning, "warning")
        row = {"section": record.selection.name, "station_id": station_id, "error_h": error_h, "verdict": verdict}
        yield tables.CLOCK_CHECK.of([row])


def check_clock(
    session: Session, station_id: str, hours: pl.DataFrame | None = None
) -> tuple[float | None, str | None]:
    """The clock's error in hours, and a warning if that is too much. ``hours`` saves reading them again."""
    chosen: dict[str, object] = {"station": station_id}
    if hours is None:
        hours = session.fetch("FROM radiation_hours([$station])", chosen)
    hours = hours.filter(station_id=station_id).drop_nulls("ghi_w_m2")
    station = session.fetch("FROM stations WHERE station_id = $station", chosen).row(0, named=True)
    if None in (station["latitude"], station["longitude"]):
        return None, None
    error_h = clock_error_h(
        hours["start_utc"].to_numpy(), hours["ghi_w_m2"].to_numpy(), station["latitude"], station["longitude"]
    )
    if error_h is None or abs(error_h) <= TOLERANCE_H:
        return error_h, None

    options = session.fetch(
        "SELECT arg_max(options, sequence) FROM raw_files WHERE station_id = $station", chosen
    ).item()
    given, solar_h = json.loads(options).get("utc_offset", station["utc_offset_h"]), station["longitude"] / 15
    likely_h = (solar_h if given == "solar" else given) + error_h
    likely = utc_zone(round(likely_h, 1)) + (", which is solar time there" if abs(likely_h - solar_h) < 0.2 else "")
    return error_h, (
        f"The clock of {station_id} looks wrong: its radiation peaks {abs(60 * error_h):.0f} minutes "
        f"{'after' if error_h > 0 else 'before'} the sun does. Its times are likely on {likely}, or else they mark "
        "the other end of their intervals. Import it again with another --utc-offset or --stamp."
    )
