"""Whether the sources that a study follows to the present are keeping up."""

from datetime import date, timedelta
from pathlib import Path

from solarmet.lake import snapshot
from solarmet.lake.registry import RAW_FILES
from solarmet.studies.schema import OPEN_END, Study
from solarmet.wording import listed

# A month's values come only after its end, and are dated by its start.
STALE_AFTER = {"monthly_reported": timedelta(days=100)}
OTHERWISE_STALE_AFTER = timedelta(days=14)


def stale_sources(lake: Path, study: Study, today: date) -> list[str]:
    current = snapshot.load(lake)
    stale = []
    for name, section in study.station_sections.items():
        if not section.years or section.years[1] != OPEN_END:
            continue
        ends: list[tuple[date, str]] = []
        for station_id in section.stations:
            ledger = current.read(lake, RAW_FILES, station_id).drop_nulls("last_date")
            ends += ledger.select("last_date", "table_name").rows()
        if ends and all(today - last > STALE_AFTER.get(table, OTHERWISE_STALE_AFTER) for last, table in ends):
            stale.append(f"{study.name}, {name}: {listed(section.stations)} has had no data since {max(ends)[0]}")
    return stale
