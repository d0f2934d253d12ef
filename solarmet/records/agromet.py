"""Daily series for the soil water budget: humidity and wind for evapotranspiration, and soil probes for validation."""

import polars as pl

from solarmet.lake.registry import AGROMET, DAILY, HOURLY, PROBE_DEPTHS_CM, RAW_FILES
from solarmet.records.completeness import FEWEST_HOURS_IN_A_DAY
from solarmet.records.reader import Reader
from solarmet.records.record import Record, Variable, in_order_of_preference, join
from solarmet.records.selection import Selection
from solarmet.sources.uscrn.products import DAILY_FORMAT

MOISTURE_COLUMNS = {depth_cm: f"soil_moisture_{depth_cm}cm_fraction" for depth_cm in PROBE_DEPTHS_CM}
TEMPERATURE_COLUMNS = {depth_cm: f"soil_temp_{depth_cm}cm_c" for depth_cm in PROBE_DEPTHS_CM}
_HUMIDITY_AND_WIND = (
    Variable("rh_max_pct", companions=("rh_min_pct",)),
    Variable("vapour_pressure_kpa"),
    Variable("wind_m_s"),
)
_PROBES = tuple(map(Variable, (*MOISTURE_COLUMNS.values(), *TEMPERATURE_COLUMNS.values())))


def humidity_and_wind(lake: Reader, selection: Selection) -> Record:
    """Return each day's humidity and mean wind speed, from the first station that has them."""
    days = lake.rows("humidity_and_wind_days", selection, fewest_hours=FEWEST_HOURS_IN_A_DAY)
    candidates = lake.with_gridded_last(selection, in_order_of_preference(selection, days))
    rows = join(candidates, "date", _HUMIDITY_AND_WIND)
    return lake.cite(Record(selection, "day", (AGROMET.name, HOURLY.name), "date", _HUMIDITY_AND_WIND, rows))


def soil_probes(lake: Reader, selection: Selection) -> Record:
    """Return the soil readings of the first station that has any. Different soils cannot be joined into one series."""
    days = in_order_of_preference(selection, lake.rows("soil_probes", selection))
    days = days.filter(pl.any_horizontal(variable.is_known for variable in _PROBES))
    rows = join(days.filter(pl.col("station_id") == pl.col("station_id").first()), "date", _PROBES)
    return lake.cite(Record(selection, "day", (AGROMET.name,), "date", _PROBES, rows))


def has_unread_agromet(lake: Reader, selection: Selection) -> bool:
    """Return whether the lake holds USCRN files for these stations from which no humidity or soil data were read."""
    ledger = lake.session.fetch(
        f"SELECT sha256, table_name FROM {RAW_FILES.name} WHERE source = $source AND list_contains($ids, station_id)",
        {"source": DAILY_FORMAT.name, "ids": list(selection.stations)},
    )
    return bool(
        set(ledger.filter(table_name=DAILY.name)["sha256"]) - set(ledger.filter(table_name=AGROMET.name)["sha256"])
    )
