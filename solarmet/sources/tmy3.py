"""NREL's TMY3 typical years."""

import polars as pl

from solarmet.lake.registry import HOURLY, RADIATION
from solarmet.sources.archive import Archive
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import compass_deg, header_number
from solarmet.sources.text.body import read_cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import (
    Dialect,
    has_names,
    plain_name,
    read_tables,
)
from solarmet.sources.text.timestamps import read_timestamps

CREDIT = "National Renewable Energy Laboratory, TMY3"
_MISSING = -9900
# Our name: their heading, and the factor to our unit.
_WEATHER = {
    "temp_c": ("Dry-bulb (C)", 1), "dew_point_c": ("Dew-point (C)", 1), "rh_pct": ("RHum (%)", 1),
    "pressure_kpa": ("Pressure (mbar)", 0.1), "wind_dir_deg": ("Wdir (degrees)", 1), "wind_m_s": ("Wspd (m/s)", 1),
    "visibility_km": ("Hvis (m)", 0.001), "cloud_fraction": ("TotCld (tenths)", 0.1),
}  # fmt: skip
_RADIATION = {"ghi_w_m2": ("GHI (W/m^2)", 1), "dni_w_m2": ("DNI (W/m^2)", 1), "dhi_w_m2": ("DHI (W/m^2)", 1)}
_FLAGS = {"ghi_flag": "GHI source", "dni_flag": "DNI source", "dhi_flag": "DHI source"}
_HEADINGS = {
    "date": "Date (MM/DD/YYYY)",
    "clock": "Time (HH:MM)",
    **_FLAGS,
    **{ours: theirs for ours, (theirs, _) in (_WEATHER | _RADIATION).items()},
}
# Sources A to C are measurements. The later letters, and the numbers, are models.
_MEASURED = ["A", "B", "C"]
TMY3 = Dialect(has_names("datemmddyyyy", "timehhmm"))


def parse(document: Document, hints: Hints) -> list[Dataset]:
    (source,) = read_tables(document, TMY3, hints.renames)
    ours = {plain_name(theirs): name for name, theirs in _HEADINGS.items()}
    at = source.positions(lambda heading: ours.get(plain_name(heading)))
    missing = [theirs for name, theirs in _HEADINGS.items() if name not in at]
    if missing:
        raise source.error(f'the column "{missing[0]}" is missing')
    numbered = [(line, row) for line, row in source.preamble if row[0].strip().isdigit()]
    line, site = (numbered or source.preamble or [(1, [])])[-1]
    if len(site) < 7 or not site[0].strip().isalnum():
        raise document.error("the line that gives the station's number and position is missing", line)

    cells = read_cells(source, at).with_columns(date=pl.col("date") + " " + pl.col("clock"))
    ends = read_timestamps(cells, "date", hints.date_order or "mdy")["time"]
    columns = _WEATHER | _RADIATION
    values = cells.numbers(list(columns)).select(
        (pl.col(name).replace(_MISSING, None) * factor).round(6) for name, (_, factor) in columns.items()
    )
    weather = values.select(*_WEATHER, time=ends).with_columns(
        compass_deg(pl.col("wind_dir_deg"), pl.col("wind_m_s")),
        pl.col("visibility_km").replace(7.777, None),  # 7777 m stands for "unlimited"
    )
    radiation = values.select(*_RADIATION, time=pl.lit(ends) - pl.duration(hours=1), interval_s=3600)
    flags = pl.col(list(_FLAGS)).str.strip_suffix(".0")  # pandas writes the flag 1 as 1.0.
    radiation = radiation.hstack(cells.frame.select(flags, ghi_measured=pl.col("ghi_flag").is_in(_MEASURED)))
    station = Station(
        f"tmy3:{site[0].strip()}",
        CREDIT,
        site[1].strip(),
        header_number(document, site[4], "latitude", 90, line),
        header_number(document, site[5], "longitude", 180, line),
        header_number(document, site[6], "elevation", 9000, line),
        header_number(document, site[3], "UTC offset", 14, line),
        typical_year=True,
    )
    return [Dataset(station, {HOURLY: weather, RADIATION: radiation}, "standard")]


FORMAT = Format("tmy3", TMY3.matches, parse, uses=("renames", "date_order"))
ARCHIVE = Archive("tmy3", (FORMAT,))
