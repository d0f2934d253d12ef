"""Plain tables: CSV, TSV or XLSX with a `time` or `date` column, and the lake's own column names."""

import re
from typing import Literal

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, RADIATION, Table
from solarmet.sources.base import Archive, Dataset, Format, Hints
from solarmet.sources.common import compass_deg, local_station, usual_step_s
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.document import Document
from solarmet.sources.text.sheet import Sheet, has_header, plain_name, read_sheet
from solarmet.sources.text.stamps import read_stamps

DAILY_TOTAL = "ghi_mj_m2"
IGNORE = "ignore"
_NAMES = [*HOURLY.names("value"), *DAILY.names("value"), *RADIATION.names("value"), DAILY_TOTAL]
_OURS = {plain_name(name): name for name in (*_NAMES, "time", "date")} | {"datetime": "time", "timestamp": "time"}
_STEMS = {plain_name(column.group): column.name for table in (HOURLY, DAILY, RADIATION) for column in table.columns}
_OTHER_UNIT = re.compile(
    r"(.+?)(f|k|degf|kmh|kph|kt|knots|mph|in|hpa|mb|mbar|pa|m|mi|tenths|oktas|pct|kwm2|whm2|kwhm2|ly)?"
)


def _is_header(names: set[str]) -> bool:
    return any(_OURS.get(name) in ("time", "date") for name in names) and len(names - {""}) > 1


def parse(document: Document, hints: Hints) -> list[Dataset]:
    sheet = read_sheet(document, _is_header, hints.renames)
    at = sheet.positions(lambda heading: _OURS.get(plain_name(heading)))
    warnings = _check_columns(sheet, at)
    if hints.station is None or hints.latitude is None or hints.longitude is None:
        raise document.error("a plain table does not say where it is from. Give --station NAME, --lat and --lon.")
    cells = sheet.cells(at)
    if cells.frame.is_empty():
        return []
    if "date" in cells and "time" in cells:
        clock_only = pl.col("time").str.contains(r"^\d\d?[:h]\d\d")
        day = pl.col("date").str.strip_suffix(" 00:00:00")
        cells = cells.with_columns(time=pl.when(clock_only).then(day + " " + pl.col("time")).otherwise("time"))
    stamps = read_stamps(cells, "time" if "time" in cells else "date", hints.date_order)
    values = cells.numbers([name for name in at if name in _NAMES and name != "weather"])
    rows = values.with_columns(*([cells.frame["weather"]] if "weather" in cells else []), stamps["time"])

    clock: Literal["utc", "standard", "solar"] = "standard"
    all_midnight = (stamps["time"].dt.truncate("1d") == stamps["time"]).all()
    if all_midnight and ("time" not in cells or rows.height > 1):
        _refuse_conflicts(cells, rows)
        tables = _daily_tables(sheet, rows)
    else:
        rows, clock = _on_one_clock(cells, rows, stamps["zone_h"], hints)
        _refuse_conflicts(cells, rows)
        tables, thinned = _timed_tables(sheet, rows, hints)
        warnings += thinned

    return [Dataset(local_station(document, hints), tables, clock, warnings)]


def _check_columns(sheet: Sheet, at: dict[str, int]) -> tuple[str, ...]:
    unread = [
        h.strip() for n, h in enumerate(sheet.header) if n not in at.values() and plain_name(h) not in ("", IGNORE)
    ]
    for heading in unread:
        match = _OTHER_UNIT.fullmatch(plain_name(heading))
        stem = plain_name(heading) if plain_name(heading) in _STEMS else match[1] if match else ""
        ours = next((name for name in _NAMES if plain_name(name.rpartition("_")[0]).startswith(stem)), None)
        if stem in _STEMS and ours and ours not in at:
            raise sheet.document.error(
                f'the unit of "{heading}" is not known to be that of {ours}. If it is, give --map "{heading}={ours}". '
                f'If not, convert it, or give --map "{heading}={IGNORE}".',
                sheet.header_line,
            )
    if not at.keys() & set(_NAMES):
        cause = 'it has no column that solarmet knows, such as temp_c or ghi_w_m2. Name them with --map "theirs=ours".'
        raise sheet.document.error(cause, sheet.header_line)
    return tuple(f'the column "{heading}" is unknown, and is not read; --map can name it' for heading in unread)


def _on_one_clock(
    cells: Cells, rows: pl.DataFrame, zone_h: pl.Series, hints: Hints
) -> tuple[pl.DataFrame, Literal["utc", "solar"]]:
    if zone_h.count():
        cells.refuse(
            zone_h.is_null(), "time" if "time" in cells else "date", "has no time zone, although other rows do"
        )
    elif hints.utc_offset == "solar":
        return rows, "solar"
    elif hints.utc_offset is None:
        raise cells.document.error("its times do not say which clock they are on. Give --utc-offset HOURS or solar.")
    offset_s = (3600 * zone_h.fill_null(0 if zone_h.count() else hints.utc_offset)).round().cast(pl.Int64)
    return rows.with_columns(pl.col("time") - pl.duration(seconds=pl.lit(offset_s))), "utc"


def _refuse_conflicts(cells: Cells, rows: pl.DataFrame) -> None:
    spoken = rows.select(pl.any_horizontal(pl.exclude("time").is_not_null())).to_series()
    repeated = ~rows.select(pl.struct("time", pl.lit(spoken).alias("spoken")).is_first_distinct()).to_series()
    if repeated.any():
        differs = rows.select(pl.struct(pl.all()).is_first_distinct()).to_series()
        cause = "comes twice, with different values. Is the clock on daylight saving time? It must keep one offset."
        cells.refuse(repeated & differs, "time" if "time" in cells else "date", cause)


def _columns_of(table: Table, rows: pl.DataFrame) -> list[str]:
    return [name for name in table.names("value") if name in rows]


def _refuse_strays(sheet: Sheet, rows: pl.DataFrame, table: Table, advice: str) -> None:
    fitting = {"time", *table.names("value"), *RADIATION.names("value"), *([DAILY_TOTAL] if table is DAILY else [])}
    for name in sorted(set(rows.columns) - fitting):
        raise sheet.document.error(f"{name} {advice}, or give --map {name}={IGNORE}", sheet.header_line)


def _daily_tables(sheet: Sheet, rows: pl.DataFrame) -> dict[Table, pl.DataFrame]:
    _refuse_strays(sheet, rows, DAILY, "is not a daily value. Use a name such as temp_mean_c")
    if DAILY_TOTAL in rows:
        rows = rows.with_columns(ghi_w_m2=pl.col(DAILY_TOTAL) * 1e6 / 86_400)
    tables = {}
    weather = _columns_of(DAILY, rows)
    if weather:
        tables[DAILY] = rows.select(*weather, date=pl.col("time").dt.date())
    radiation = _columns_of(RADIATION, rows)
    if radiation:
        tables[RADIATION] = rows.select("time", *radiation, interval_s=86_400, ghi_measured=True)
    return tables


def _timed_tables(sheet: Sheet, rows: pl.DataFrame, hints: Hints) -> tuple[dict[Table, pl.DataFrame], tuple[str, ...]]:
    _refuse_strays(sheet, rows, HOURLY, "is a daily value, but the rows have times of day. Give dates alone")
    interval_s = usual_step_s(rows["time"])
    tables, warnings = {}, []
    radiation = _columns_of(RADIATION, rows)
    if radiation:
        if not interval_s or interval_s > 3600:
            raise sheet.document.error(
                "radiation needs at least two rows, at steps of an hour or less, or else dates alone"
            )
        start = pl.col("time") - pl.duration(seconds=interval_s if hints.stamp == "end" else 0)
        tables[RADIATION] = rows.select(start, *radiation, interval_s=interval_s, ghi_measured=True)
    names = _columns_of(HOURLY, rows)
    if names:
        weather = rows.select("time", *names)
        if "wind_dir_deg" in rows:
            speed = pl.col("wind_m_s") if "wind_m_s" in rows else pl.lit(1)
            weather = weather.with_columns(compass_deg(pl.col("wind_dir_deg"), speed).alias("wind_dir_deg"))
        if interval_s and interval_s < 3600:
            rain = pl.col("precip_mm")
            whole_hour = [pl.when(rain.count() * interval_s >= 3600).then(rain.sum())] if "precip_mm" in rows else []
            hours = weather.unique("time").sort("time").group_by(hour=pl.col("time").dt.truncate("1h"))
            weather = hours.agg(pl.exclude("precip_mm").first(), *whole_hour).drop("hour")
            warnings.append("the hourly view takes each hour's first weather reading, and its total precipitation")
        tables[HOURLY] = weather
    return tables, tuple(warnings)


FORMAT = Format("plain", lambda document: has_header(document, _is_header), parse)
ARCHIVE = Archive("local", (FORMAT,), code_pattern=".+")
