"""Checks each station's timestamps by comparing its irradiance with the sun's position."""

from solarmet import records
from solarmet.analyses.analysis import Findings, Note
from solarmet.analyses.solar import tables
from solarmet.records import Reader, Selection


def check_clocks(lake: Reader, selection: Selection) -> Findings:
    """A row for each station that gives irradiance at least hourly, and a warning for each that fails."""
    for clock in records.clocks(lake, selection):
        verdict = "not testable" if clock.error_h is None else "passed"
        if clock.is_wrong:
            verdict = "failed"
            yield Note(clock.warning, "warning")
        row = {"section": selection.name, "station_id": clock.station.station_id, "error_h": clock.error_h}
        yield tables.CLOCK_CHECK.of([row | {"verdict": verdict}])
