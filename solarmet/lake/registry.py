"""The definition of every table and column in the lake. Schemas, SQL comments and labels are derived from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import polars as pl
import pyarrow as pa

TEXT, NUMBER, INTEGER, DATE, TIME = pa.string(), pa.float64(), pa.int32(), pa.date32(), pa.timestamp("us")


@dataclass(frozen=True)
class Column:
    """A column of the lake. Columns in the same ``group`` describe one observation, and are replaced together."""

    name: str
    type: pa.DataType
    meaning: str
    unit: str = ""
    role: Literal["value", "flag", "label"] = "label"
    group: str = ""
    limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """A table of the lake. With ``years_per_file``, each station's rows are split into files by their timestamp."""

    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    by_station: bool = True
    years_per_file: int | None = None

    @cached_property
    def arrow_schema(self) -> pa.Schema:
        return pa.schema([(column.name, column.type) for column in self.columns])

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema(self.arrow_schema)

    def names(self, *roles: str) -> list[str]:
        return [column.name for column in self.columns if column.role in roles]

    def conform(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with exactly this table's columns and types. Missing columns are filled with nulls."""
        if rows.schema == self.schema:
            return rows
        if unknown := set(rows.columns) - set(self.schema):
            raise KeyError(f"{self.name} has no column {sorted(unknown)}")
        lacking = (pl.lit(None, kind).alias(name) for name, kind in self.schema.items() if name not in rows)
        return rows.with_columns(lacking).select(self.schema.names()).cast(self.schema)


_UNITS = {
    "c": "°C", "pct": "%", "kpa": "kPa", "m_s": "m/s", "deg": "°", "km": "km",
    "mm": "mm", "cm": "cm", "w_m2": "W/m²", "fraction": "",
}  # fmt: skip

# The physically possible range for each unit, wider than the world records. Radiation has its own tests.
_LIMITS = {
    "c": (-95, 65), "pct": (0, 105), "kpa": (30, 112), "m_s": (0, 115), "deg": (0, 360), "km": (0, 500),
    "mm": (0, 9500), "cm": (0, 2000), "fraction": (0, 1),
}  # fmt: skip


def _observed(stem: str, unit: str, meaning: str) -> tuple[Column, Column]:
    """Return the column for an observed value, and the column for the agency's flag on it."""
    value = Column(f"{stem}_{unit}", NUMBER, meaning, _UNITS[unit], "value", stem, _LIMITS.get(unit))
    return value, Column(f"{stem}_flag", TEXT, f"The agency's flag on {value.name}", "", "flag", stem)


_STATION_ID = Column("station_id", TEXT, "The archive's prefix and the station's code, such as eccc:2403500")
_PLACE = (
    Column("name", TEXT, "The station's name"),
    Column("latitude", NUMBER, "Latitude, north positive", "°"),
    Column("longitude", NUMBER, "Longitude, east positive", "°"),
    Column("elevation_m", NUMBER, "Height above sea level", "m"),
)
_TOTALS_AND_GUST = (
    *_observed("rain", "mm", "Rain"),
    *_observed("snow", "cm", "Snowfall"),
    *_observed("precip", "mm", "Precipitation"),
    *_observed("snow_depth", "cm", "Snow on the ground at the end of the period"),
    *_observed("gust", "m_s", "Highest gust"),
    Column("gust_below_m_s", NUMBER, "Upper bound of a gust too weak to be reported", "m/s", "value", "gust"),
    *_observed("gust_dir", "deg", "Direction of the highest gust"),
)

STATIONS = Table(
    "stations",
    "One row for each station with data",
    ("station_id",),
    (
        _STATION_ID,
        *_PLACE,
        Column("utc_offset_h", NUMBER, "Local standard time minus UTC", "h"),
        Column("utc_offset_source", TEXT, "The source of the UTC offset: zone (a time zone map), archive or user"),
        Column("typical_year", pa.bool_(), "The record is a typical year: twelve months taken from different years"),
        Column("synthetic", pa.bool_(), "The data are synthetic, generated for the demo or a test"),
        Column("credit", TEXT, "The organisation that produced the data"),
        Column("modelled", pa.bool_(), "The values are gridded data from a model, and were not measured"),
    ),
    by_station=False,
)

HOURLY = Table(
    "hourly",
    "Hourly weather",
    ("station_id", "time_utc"),
    (
        _STATION_ID,
        Column("time_utc", TIME, "Time of the observation, UTC"),
        Column("time_lst", TIME, "Time of the observation, local standard time"),
        *_observed("temp", "c", "Air temperature"),
        *_observed("dew_point", "c", "Dew point"),
        *_observed("rh", "pct", "Relative humidity"),
        Column("vapour_pressure_kpa", NUMBER, "Vapour pressure", "kPa", "value", "vapour_pressure"),
        *_observed("pressure", "kpa", "Station pressure"),
        *_observed("wind", "m_s", "Wind speed"),
        *_observed("wind_dir", "deg", "Direction that the wind blows from: 360 is north, null in a calm"),
        *_observed("visibility", "km", "Visibility"),
        *_observed("cloud", "fraction", "Cloud cover"),
        *_observed("precip", "mm", "Precipitation"),
        Column("weather", TEXT, "Reported weather, such as Snow or Fog, separated by commas", "", "value", "weather"),
        Column("weather_flag", TEXT, "NA where the agency states that weather was not reported", "", "flag", "weather"),
        Column("quality_flag", TEXT, "The agency's quality flag for the whole row", group="quality"),
        # Extremes of all the readings in the hour of the row's timestamp, where a file has several.
        *_observed("temp_min", "c", "Lowest temperature within the hour"),
        *_observed("temp_max", "c", "Highest temperature within the hour"),
        *_observed("wind_max", "m_s", "Highest wind reading within the hour"),
        *_observed("gust", "m_s", "Highest gust within the hour"),
    ),
    years_per_file=10,
)

DAILY = Table(
    "daily",
    "Daily weather",
    ("station_id", "date"),
    (
        _STATION_ID,
        Column("date", DATE, "The agency's climatological day"),
        *_observed("temp_max", "c", "Highest temperature"),
        *_observed("temp_min", "c", "Lowest temperature"),
        *_observed("temp_mean", "c", "Mean temperature"),
        *_TOTALS_AND_GUST,
        Column("quality_flag", TEXT, "The agency's quality flag for the whole row", group="quality"),
    ),
)

PROBE_DEPTHS_CM = (5, 10, 20, 50, 100)


def _at_each_probe(stem: str, unit: str, meaning: str) -> list[Column]:
    pairs = (_observed(f"{stem}_{depth}cm", unit, f"{meaning} at a depth of {depth} cm") for depth in PROBE_DEPTHS_CM)
    return [column for pair in pairs for column in pair]


AGROMET = Table(
    "agromet",
    "Daily humidity, soil moisture and soil temperature, from the few stations that measure them",
    ("station_id", "date"),
    (
        _STATION_ID,
        Column("date", DATE, "The agency's climatological day"),
        *_observed("rh_max", "pct", "Highest relative humidity"),
        *_observed("rh_min", "pct", "Lowest relative humidity"),
        *_observed("rh_mean", "pct", "Mean relative humidity"),
        *_at_each_probe("soil_moisture", "fraction", "Mean volumetric water content (m³/m³) of the soil"),
        *_at_each_probe("soil_temp", "c", "Mean soil temperature"),
    ),
)

MONTHLY = Table(
    "monthly_reported",
    "Monthly weather as the agency reports it",
    ("station_id", "month"),
    (
        _STATION_ID,
        Column("month", DATE, "The first day of the month"),
        *_observed("temp_mean", "c", "Mean temperature"),
        *_observed("temp_mean_min", "c", "Mean daily minimum"),
        *_observed("temp_mean_max", "c", "Mean daily maximum"),
        *_observed("temp_min", "c", "Lowest temperature"),
        *_observed("temp_max", "c", "Highest temperature"),
        *_TOTALS_AND_GUST,
    ),
)

RADIATION = Table(
    "radiation",
    "Mean irradiance over intervals from a minute to a day. A value that the agency flags as bad is null",
    ("station_id", "start_utc", "interval_s"),
    (
        _STATION_ID,
        Column("start_utc", TIME, "Start of the interval, UTC"),
        Column("interval_s", INTEGER, "Length of the interval", "s"),
        *_observed("ghi", "w_m2", "Global horizontal irradiance"),
        Column("ghi_measured", pa.bool_(), "True: measured. False: modelled. Null: not stated", group="ghi"),
        *_observed("dni", "w_m2", "Direct normal irradiance"),
        *_observed("dhi", "w_m2", "Diffuse horizontal irradiance"),
        *_observed("sw_up", "w_m2", "Reflected shortwave radiation"),
        *_observed("lw_down", "w_m2", "Downward longwave radiation"),
        *_observed("lw_up", "w_m2", "Upward longwave radiation"),
        *_observed("net", "w_m2", "Net radiation, downward positive"),
        *_observed("logged_temp", "c", "Air temperature, where a radiation file holds it"),
        *_observed("logged_wind", "m_s", "Wind speed, where a radiation file holds it"),
    ),
    years_per_file=1,
)

_FROM_GEOMET = (
    Column("station_type", TEXT, "Aviation-Staffed, Aviation-Auto or Climate-Auto, from GeoMet's list"),
    Column("utc_offset_h", NUMBER, "Local standard time minus UTC, from GeoMet's list", "h"),
    Column("geomet_hourly", pa.bool_(), "GeoMet has hourly data for it. Null if GeoMet does not list it"),
)
INVENTORY = Table(
    "inventory",
    "ECCC's list of its stations",
    ("station_id",),
    (
        _STATION_ID,
        *(replace(column, role="value", group=column.name) for column in _PLACE),
        Column("province", TEXT, "Province or territory"),
        Column("download_id", TEXT, "The station's number in ECCC's bulk download service"),
        *(
            Column(f"{frequency}_{end}_year", INTEGER, f"The {end} year with {frequency} data")
            for frequency in ("hourly", "daily", "monthly")
            for end in ("first", "last")
        ),
        # Only GeoMet's list has these, so a newer inventory file must not erase them.
        *(replace(column, role="value", group=column.name) for column in _FROM_GEOMET),
    ),
    by_station=False,
)

USCRN_STATIONS = Table(
    "uscrn_stations",
    "The U.S. Climate Reference Network's list of its stations",
    ("station_id",),
    (
        _STATION_ID,
        *(replace(column, role="value", group=column.name) for column in _PLACE),
        Column("state", TEXT, "State or province, in two letters"),
        Column("network", TEXT, "USCRN, or one of its regional networks"),
        Column("has_radiation", pa.bool_(), "Its network measures solar radiation"),
        Column("operating", pa.bool_(), "It was operating when the list was published"),
        Column("commissioned_year", INTEGER, "The year it was commissioned. Its files can start years earlier"),
        Column("closed_year", INTEGER, "The year in which it closed"),
        Column("file_name", TEXT, "The station's name as it appears in USCRN's file names"),
    ),
    by_station=False,
)

_LISTED = (
    *_PLACE,
    Column("province", TEXT, "Province, state or country"),
    *(
        Column(f"{kind}_{end}_year", INTEGER, f"The {end} year with {kind} data")
        for kind in ("hourly", "daily", "monthly", "radiation")
        for end in ("first", "last")
    ),
    Column("same_as", TEXT, "The id of the same station in another archive"),
)
LISTED_STATIONS = Table(
    "listed_stations",
    "The station lists of any archives other than ECCC and USCRN",
    ("station_id",),
    # Each column is merged separately, because an archive may publish positions and years in two files.
    (_STATION_ID, *(replace(column, role="value", group=column.name) for column in _LISTED)),
    by_station=False,
)

RAW_FILES = Table(
    "raw_files",
    "The raw files in the lake, and the rows that each added to each table",
    ("station_id", "sequence", "table_name"),
    (
        _STATION_ID,
        Column("sequence", INTEGER, "The order in which the station's files were applied"),
        Column("table_name", TEXT, "The table that the rows went to"),
        Column("sha256", TEXT, "SHA-256 of the file's uncompressed bytes"),
        Column("size_bytes", pa.int64(), "Size of the uncompressed file"),
        Column("source", TEXT, "The format that the file was recognised as"),
        Column("origin", TEXT, "The URL, or the file's name"),
        Column("options", TEXT, "The options that the file was imported with, as JSON"),
        Column("stored_utc", TIME, "When it entered the lake"),
        Column("first_date", DATE, "The date of its first row"),
        Column("last_date", DATE, "The date of its last row"),
        Column("rows", INTEGER, "The number of rows read from the file"),
        Column("empty_rows", INTEGER, "Rows left out because they held neither a value nor a flag"),
    ),
)

DOWNLOADS = Table(
    "downloads",
    "The latest response to each download request. Failed requests are not recorded",
    ("station_id", "request"),
    (
        _STATION_ID,
        Column("request", TEXT, "The data requested, such as hourly/2008-07"),
        Column("url", TEXT, "The URL requested"),
        Column("status", TEXT, "stored, empty (no data), absent (no such file) or incomplete (a variable is missing)"),
        Column("sha256", TEXT, "SHA-256 of the response"),
        Column("answered_on", DATE, "The date of the response"),
        Column("confirmed", pa.bool_(), "A second run also found the file absent or incomplete"),
        Column("witness", TEXT, "For an absent file, a similar file that the service did send in the same run"),
    ),
)

_OBSERVATIONS = (HOURLY, DAILY, AGROMET, MONTHLY, RADIATION)
_STATION_LISTS = (INVENTORY, USCRN_STATIONS, LISTED_STATIONS)
TABLES = {table.name: table for table in (STATIONS, *_OBSERVATIONS, *_STATION_LISTS, RAW_FILES, DOWNLOADS)}


def _from(table: Table, *names: str) -> tuple[Column, ...]:
    return tuple(column for column in table.columns if column.name in names)


_COVERAGE = Column("coverage", NUMBER, "The fraction of the possible insolation that the readings cover")
_SENSOR_FAULT = Column(
    "sensor_fault",
    TEXT,
    "dead, stuck, covered or dark if the day is in a spell of radiation_faults, and otherwise null",
)
_FINEST = Column("interval_s", INTEGER, "The interval of the underlying readings", "s")
_TESTED = ("ghi", "dni", "dhi", "sw_up", "lw_down", "lw_up")

# Computed by sql/views, from the tables above.
VIEWS = (
    Table(
        "monthly",
        "Monthly weather as reported, or else derived from daily or hourly data that meet the WMO's completeness rule",
        MONTHLY.key,
        (*MONTHLY.columns, Column("basis", TEXT, "Where the month's values come from: reported, daily or hourly")),
    ),
    Table(
        "radiation_hourly",
        "Hourly mean irradiance, excluding negative, impossible and faulty readings of global irradiance",
        ("station_id", "start_utc"),
        (
            *_from(
                RADIATION,
                "station_id",
                "start_utc",
                "ghi_w_m2",
                "ghi_measured",
                "dni_w_m2",
                "dhi_w_m2",
                "sw_up_w_m2",
                "net_w_m2",
            ),
            _COVERAGE,
            _FINEST,
            Column("ghi_trend_w_m2", NUMBER, "The linear change in global irradiance over the hour", "W/m²"),
            Column("ghi_scatter_w_m2", NUMBER, "The RMS deviation of the readings from that trend", "W/m²"),
            _SENSOR_FAULT,
        ),
    ),
    Table(
        "radiation_daily",
        "Daily insolation on a horizontal surface",
        ("station_id", "date"),
        (
            _STATION_ID,
            Column("date", DATE, "The day, by local standard time"),
            Column(
                "ghi_mj_m2",
                NUMBER,
                "The day's insolation. Null if coverage is below 0.95, as it is in a sensor fault",
                "MJ/m²",
            ),
            _COVERAGE,
            Column("modelled_fraction", NUMBER, "The fraction of the insolation that is not known to be measured"),
            _FINEST,
            _SENSOR_FAULT,
        ),
    ),
    Table(
        "radiation_faults",
        "Spells in which a pyranometer was dead, stuck or covered, or read unusually low",
        ("station_id", "first_date"),
        (
            _STATION_ID,
            Column("first_date", DATE, "The spell's first day, by local standard time"),
            Column("last_date", DATE, "The spell's last day"),
            Column("days", INTEGER, "The number of days in the spell that have readings"),
            Column("sensor_fault", TEXT, "dead, stuck, covered, or dark (unusually low, but possibly real weather)"),
            Column("excluded", pa.bool_(), "Its global radiation is null in radiation_hourly and radiation_daily"),
            Column("mean_mj_m2", NUMBER, "The mean daily insolation that the sensor recorded", "MJ/m²"),
            Column("usual_mj_m2", NUMBER, "The station's usual daily insolation at that time of year", "MJ/m²"),
        ),
    ),
    Table(
        "radiation_qc",
        "Each original reading with the results of BSRN's quality tests: passed, failed or not testable",
        RADIATION.key,
        (
            *_from(RADIATION, *RADIATION.key, *(name for name in RADIATION.names("value") if name.endswith("_w_m2"))),
            Column("elevation_deg", NUMBER, "Solar elevation at the middle of the interval", "°"),
            *(
                Column(f"{stem}_{test}", TEXT, f"{stem}_w_m2 is {words}")
                for stem in _TESTED
                for test, words in (("possible", "physically possible"), ("usual", "not extremely rare"))
            ),
            Column("closure", TEXT, "Global agrees with direct plus diffuse"),
            Column("diffuse_ratio", TEXT, "Diffuse does not exceed global"),
            Column("longwave_pair", TEXT, "The two longwave fluxes agree"),
            _SENSOR_FAULT,
        ),
    ),
)
