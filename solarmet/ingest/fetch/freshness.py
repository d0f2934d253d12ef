"""Finding the variables that a study follows to the present, but that its stations have stopped sending."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, partial
from pathlib import Path

import polars as pl

from solarmet.lake import snapshot
from solarmet.lake.registry import DAILY, HOURLY, MONTHLY, RADIATION, Table
from solarmet.lake.snapshot import Snapshot
from solarmet.sources import service_of
from solarmet.studies.schema import OPEN_END, Stations, Study
from solarmet.wording import listed

STALE_AFTER = timedelta(days=14)
# A month's values are dated by its first day, and are published only after its end.
MONTHLY_STALE_AFTER = timedelta(days=100)


@dataclass(frozen=True)
class Variable:
    """Something that a section needs. A value in any one of ``columns`` supplies it."""

    name: str
    columns: tuple[tuple[Table, str], ...]

    def or_from(self, *columns: tuple[Table, str]) -> "Variable":
        return Variable(self.name, (*self.columns, *columns))


_HOURLY_TEMPERATURE = Variable("hourly temperature", ((HOURLY, "temp_c"),))
_WIND = Variable("wind", ((HOURLY, "wind_m_s"),))
_VISIBILITY = Variable("visibility", ((HOURLY, "visibility_km"),))
_CLOUD = Variable("cloud observations", ((HOURLY, "weather"), (HOURLY, "cloud_fraction")))
_IRRADIANCE = Variable("irradiance", ((RADIATION, "ghi_w_m2"),))
_LONGWAVE = Variable("net or longwave radiation", ((RADIATION, "net_w_m2"), (RADIATION, "lw_down_w_m2")))
# Days can be derived from hours, and months from either.
_HIGHS = Variable("maximum temperature", ((DAILY, "temp_max_c"), (HOURLY, "temp_c")))
_LOWS = Variable("minimum temperature", ((DAILY, "temp_min_c"), (HOURLY, "temp_c")))
_PRECIPITATION = Variable("precipitation", ((DAILY, "precip_mm"), (HOURLY, "precip_mm")))
_DAYS = (_HIGHS, _LOWS, _PRECIPITATION)
_MONTHS = (
    _HIGHS.or_from((MONTHLY, "temp_max_c"), (MONTHLY, "temp_mean_max_c")),
    _LOWS.or_from((MONTHLY, "temp_min_c"), (MONTHLY, "temp_mean_min_c")),
    _PRECIPITATION.or_from((MONTHLY, "precip_mm")),
)

# By the name of the study's section.
NEEDED: Mapping[str, tuple[Variable, ...]] = {
    "monthly": _MONTHS,
    "hourly": (_HOURLY_TEMPERATURE, _WIND),
    "design_values": (_HOURLY_TEMPERATURE, _WIND),
    "insolation": (_IRRADIANCE, _CLOUD),
    "net_radiation": (_IRRADIANCE, _LONGWAVE, _CLOUD),
    "daily_radiation": (*_DAYS, _IRRADIANCE),
    "drought": _DAYS,
    "soil": _DAYS,
    "offgrid": (_HOURLY_TEMPERATURE, _WIND, _IRRADIANCE.or_from(*_CLOUD.columns)),
}


def stale_sources(lake: Path, study: Study, today: date) -> list[str]:
    """A line for each section that ends at the present and has variables that none of its stations still sends."""
    last_days = cache(partial(_last_days, lake, snapshot.load(lake)))
    lines = []
    for name, section in study.station_sections.items():
        if not section.years or section.years[1] != OPEN_END:
            continue
        ends: dict[str, date] = {}
        stale = []
        for variable in _needed(study, name):
            found = [
                (last_days(station_id, table)[column], _allowed_delay(station_id, table))
                for station_id in section.stations
                for table, column in variable.columns
                if column in last_days(station_id, table)
            ]
            if found:  # A variable that the stations have never sent is missing, which the report says.
                ends[variable.name] = max(last for last, _ in found)
                if all(_days_in_season(section, last, today) > delay.days for last, delay in found):
                    stale.append(variable.name)
        if any(end.year >= section.years[0] for end in ends.values()):
            # The same goes for one that ended before the section's first year.
            stale = [each for each in stale if ends[each].year >= section.years[0]]
        for end in sorted({ends[each] for each in stale}):
            what = listed(each for each in stale if ends[each] == end)
            has = "has" if len(section.stations) == 1 else "have"
            lines.append(f"{study.name}, {name}: {listed(section.stations)} {has} had no data since {end} for {what}")
    return lines


def _needed(study: Study, name: str) -> Iterator[Variable]:
    yield from NEEDED.get(name, ())
    # Without stations of its own, [design_values] reads those of [hourly].
    limits = study.design_values
    if limits and limits.min_visibility_km is not None and name == ("design_values" if limits.stations else "hourly"):
        yield _VISIBILITY


def _allowed_delay(station_id: str, table: Table) -> timedelta:
    service = service_of(station_id)
    usual_delay = service.delays.get(table, timedelta()) if service else timedelta()
    return usual_delay + (MONTHLY_STALE_AFTER if table is MONTHLY else STALE_AFTER)


def _days_in_season(section: Stations, last: date, today: date) -> int:
    """The days since ``last``. Months outside the section's season do not count, because they are not downloaded."""
    if last >= today:
        return 0
    return int(pl.date_range(last + timedelta(days=1), today, eager=True).dt.month().is_in(section.months).sum())


def _last_days(lake: Path, current: Snapshot, station_id: str, table: Table) -> dict[str, date]:
    """The date of the station's last value in each column that has one."""
    files = [file for file in current.by_owner.get(station_id, ()) if file.table == table.name]
    day, last_days = pl.col("time_lst" if table is HOURLY else table.key[1]).cast(pl.Date), dict[str, date]()
    for file in files:  # They are in order of date.
        rows = snapshot.read_files(lake, table, [file])
        found = rows.select(day.filter(pl.col(name).is_not_null()).max().alias(name) for name in table.names("value"))
        last_days |= {name: last for name, last in found.row(0, named=True).items() if last}
    return last_days
