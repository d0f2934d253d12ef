"""Open-Meteo's quarter-hours, hours and days, for one place or several, as CSV, a workbook or JSON."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import polars as pl

from solarmet.lake.registry import DAILY, RADIATION
from solarmet.sources.base import Dataset, Format, Hints, Station
from solarmet.sources.common import header_number
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import Row, Sheet, has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import read_stamps
from solarmet.sources.tools import series
from solarmet.sources.tools.point import Place, Tool, check_clock, station_at

_OPEN_METEO = Tool("openmeteo", "Open-Meteo", "Weather data by Open-Meteo.com (modelled; CC BY 4.0)")
_DAY = timedelta(days=1)
# By plain name, which the older spellings share. Radiation is the mean over the step that ends at the stamp.
_TIMED = {
    "temperature2m": "temp_c", "dewpoint2m": "dew_point_c", "relativehumidity2m": "rh_pct",
    "surfacepressure": "pressure_kpa", "windspeed10m": "wind_m_s", "winddirection10m": "wind_dir_deg",
    "windgusts10m": "gust_m_s", "precipitation": "precip_mm", "visibility": "visibility_km",
    "cloudcover": "cloud_fraction", "shortwaveradiation": "ghi_w_m2", "directnormalirradiance": "dni_w_m2",
    "diffuseradiation": "dhi_w_m2",
}  # fmt: skip
_INSTANT = {f"{theirs}instant": ours for theirs, ours in _TIMED.items() if ours.endswith("_w_m2")}
_DAILY = {
    "temperature2mmax": "temp_max_c", "temperature2mmin": "temp_min_c", "temperature2mmean": "temp_mean_c",
    "precipitationsum": "precip_mm", "rainsum": "rain_mm", "snowfallsum": "snow_cm", "windgusts10mmax": "gust_m_s",
    "shortwaveradiationsum": "ghi_w_m2",
}  # fmt: skip
_KEYS = ("time", "locationid")
_OF_ONE_MODEL = re.compile(r".*_(era5|ecmwf|best_match|seamless|cerra|icon|gfs|gem)")


@dataclass(frozen=True)
class _Location:
    """``facts`` are by plain name, and ``sheets`` are its tables: a file can hold both hours and days."""

    facts: dict[str, str]
    line: int
    sheets: list[Sheet]


def _describes_the_place(names: set[str]) -> bool:
    return {"latitude", "longitude", "utcoffsetseconds"} <= names and "time" not in names


def parse_csv(document: Document, hints: Hints) -> list[Dataset]:
    whole = read_sheet(document, _describes_the_place)
    places: list[Row] = []
    sheets: list[Sheet] = []
    for line, row in whole.rows:
        if any(cell.strip().lower() == "time" for cell in row):
            sheets.append(Sheet(document, [], line, [unicodedata.normalize("NFKC", cell) for cell in row], []))
        elif sheets:
            sheets[-1].rows.append((line, row))
        elif re.fullmatch(r"[-−\d.,]+", row[0].strip()):
            places.append((line, row))
    if not places or not sheets:
        raise document.error("a line about the place, and then a table with a time, should follow", whole.header_line)

    locations = []
    for line, row in places:
        facts = dict(zip(map(plain_name, whole.header), row, strict=False))
        own = sheets if len(places) == 1 else [_rows_of(sheet, facts.get("locationid")) for sheet in sheets]
        locations.append(_Location(facts, line, own))
    return _datasets(document, locations, hints)


def _rows_of(sheet: Sheet, location_id: str | None) -> Sheet:
    if location_id is None or plain_name(sheet.header[0]) != "locationid":
        raise sheet.document.error("it is for several places, so each row needs its location_id", sheet.header_line)
    return replace(sheet, rows=[(line, row) for line, row in sheet.rows if row[0].strip() == location_id.strip()])


def parse_json(document: Document, hints: Hints) -> list[Dataset]:
    reply = series.json_of(document)
    try:
        locations = [_json_location(document, each) for each in (reply if isinstance(reply, list) else [reply])]
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"it is not laid out as Open-Meteo's files are ({type(error).__name__}: {error})"
        raise document.error(cause) from error
    return _datasets(document, locations, hints)


def _json_location(document: Document, reply: dict[str, Any]) -> _Location:
    sheets = []
    for step in ("minutely_15", "hourly", "daily"):
        if step in reply:
            units = reply[f"{step}_units"]
            header = [name if name == "time" else f"{name} ({units[name]})" for name in reply[step]]
            rows = [(0, list(map(series.as_text, row))) for row in zip(*reply[step].values(), strict=True)]
            sheets.append(Sheet(document, [], 0, header, rows))
    facts = {name: reply.get(name) for name in ("latitude", "longitude", "elevation", "utc_offset_seconds")}
    return _Location({plain_name(name): series.as_text(value) for name, value in facts.items()}, 0, sheets)


def _datasets(document: Document, locations: list[_Location], hints: Hints) -> list[Dataset]:
    if hints.station and len(locations) > 1:
        raise document.error(f"it is for {len(locations)} places, so --station cannot name it. Leave that out.")
    return [_dataset(document, location, hints) for location in locations]


def _dataset(document: Document, location: _Location, hints: Hints) -> Dataset:
    facts, line = location.facts, location.line
    offset_s = header_number(document, facts.get("utcoffsetseconds"), "UTC offset", 14 * 3600, line)
    if offset_s is None:
        raise document.error("it does not give its utc_offset_seconds", line)
    # The whole file keeps the offset that its zone had on the day of the download, which may be summer time's.
    check_clock(document, hints, offset_s / 3600, offset_s / 3600 - 1)
    height = facts.get("elevation", "")
    place = Place(facts.get("latitude"), facts.get("longitude"), None if height.lower() == "nan" else height, line)
    station = station_at(document, hints, _OPEN_METEO, place)

    found = series.Series(document)
    for sheet in location.sheets:
        # The present conditions come as a table of one row, with its interval.
        if sheet.rows and "interval" not in map(_name, sheet.header):
            _read_into(found, sheet, station, timedelta(seconds=offset_s), hints)
    return found.dataset(station, offset_s / 3600)


def _name(heading: str) -> str:
    return plain_name(heading.partition("(")[0])


def _read_into(found: series.Series, sheet: Sheet, station: Station, offset: timedelta, hints: Hints) -> None:
    names = set(map(_name, sheet.header))
    is_daily = bool(names & _DAILY.keys())
    has_means = any(_TIMED.get(name, "").endswith("_w_m2") for name in names)
    ours = _DAILY if is_daily else _TIMED | ({} if has_means else _INSTANT)
    at = sheet.positions(lambda heading: "time" if _name(heading) == "time" else ours.get(_name(heading)))
    found.leave_unread(heading.partition("(")[0] for heading in sheet.header if _name(heading) not in (*ours, *_KEYS))
    if "time" not in at:
        raise sheet.document.error("its rows have no time", sheet.header_line)
    if len(at) == 1:
        if any(map(_OF_ONE_MODEL.match, sheet.header)):
            raise sheet.document.error("it holds several models side by side. Ask for one.", sheet.header_line)
        return

    cells = sheet.cells(at)
    times_utc = _local_times(cells, offset, hints) - offset
    step = _DAY if is_daily else series.step_of(cells, times_utc, "time")
    units = {name: heading.partition("(")[2].strip(") ") for name, heading in cells.headings.items() if name != "time"}
    values = found.values(cells, units, step)
    if not is_daily:
        found.add_readings(values, times_utc, step, lead=step if has_means else step / 2)
        return

    assert station.longitude is not None
    apart_h = abs((offset / series.HOUR - station.longitude / 15 + 12) % 24 - 12)
    if apart_h > 3.5:
        found.warnings.append(f"its days start {apart_h:.0f} hours from local midnight. Ask for the place's own zone.")
    weather = [name for name in values.columns if name != "ghi_w_m2"]
    if weather:
        found.add_days(DAILY, values.select(*weather, date=(times_utc + offset).dt.date()))
    if "ghi_w_m2" in values:
        found.add_days(RADIATION, values.select("ghi_w_m2", time=times_utc, interval_s=86_400, ghi_measured=False))


def _local_times(cells: Cells, offset: timedelta, hints: Hints) -> pl.Series:
    written = cells.frame["time"]
    if written.str.contains(r"^-?\d{9,10}$").fill_null(False).any():
        seconds = written.cast(pl.Int64, strict=False)
        cells.refuse(seconds.is_null() | (seconds.abs() > 7e9), "time", "is not a Unix time, as other rows have")
        return pl.from_epoch(seconds, "s").cast(pl.Datetime("us")) + offset
    return read_stamps(cells.with_columns(pl.col("time").str.replace("T", " ")), "time", hints.date_order)["time"]


FORMATS = (
    Format("open-meteo-json", lambda document: series.is_json_with(document, "utc_offset_seconds"), parse_json),
    Format(
        "open-meteo-csv",
        lambda document: has_header(document, _describes_the_place),
        parse_csv,
        uses=("date_order",),
    ),
)
