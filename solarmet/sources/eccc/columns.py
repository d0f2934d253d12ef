"""The columns of ECCC's observations, and their conversion to the lake's units. All of ECCC's formats use these."""

from dataclasses import dataclass

import polars as pl

from solarmet.lake.registry import DAILY, HOURLY, MONTHLY, Table
from solarmet.sources.text.cells import Cells
from solarmet.sources.text.tables import plain_name

CREDIT = "Environment and Climate Change Canada"
# The columns that hold no observation, by plain name without the unit. The same words label the lines of a preamble.
LABELS = {
    "longitude": "longitude", "latitude": "latitude", "elevation": "elevation_m", "altitude": "elevation_m",
    "stationname": "name", "nomdelastation": "name",
    "climateid": "climate_id", "climateidentifier": "climate_id",
    "idclimatologique": "climate_id", "identificationclimat": "climate_id",
    "datetime": "stamp", "dateheure": "stamp", "year": "year", "annee": "year", "month": "month", "mois": "month",
    "day": "day", "jour": "day", "time": "clock", "heure": "clock",
    "dataquality": "quality_flag", "qualitedesdonnees": "quality_flag",
    "flag": "quality_flag", "indicateur": "quality_flag",
}  # fmt: skip
_TO_OUR_UNIT = {"km/h": 1 / 3.6, "10s deg": 10.0}


@dataclass(frozen=True)
class Field:
    """One observed quantity: the lake's column for it, ECCC's unit, and its name in each of ECCC's formats."""

    ours: str
    unit: str
    english: str
    french: str
    xml: str
    geomet: str = ""


_TOTALS_AND_GUST = (
    Field("rain_mm", "mm", "Total Rain", "Pluie tot.", "totalrain", "TOTAL_RAIN"),
    Field("snow_cm", "cm", "Total Snow", "Neige tot.", "totalsnow", "TOTAL_SNOW"),
    Field("precip_mm", "mm", "Total Precip", "Précip. tot.", "totalprecipitation", "TOTAL_PRECIPITATION"),
    Field("gust_dir_deg", "10s deg", "Dir of Max Gust", "Dir. raf. max.", "dirofmaxgust", "DIRECTION_MAX_GUST"),
    Field("gust_m_s", "km/h", "Spd of Max Gust", "Vit. raf. max.", "speedofmaxgust", "SPEED_MAX_GUST"),
)
FIELDS = {
    HOURLY: (
        Field("temp_c", "°C", "Temp", "Temp", "temp", "TEMP"),
        Field("dew_point_c", "°C", "Dew Point Temp", "Point de rosée", "dptemp", "DEW_POINT_TEMP"),
        Field("rh_pct", "%", "Rel Hum", "Hum. rel", "relhum", "RELATIVE_HUMIDITY"),
        Field("precip_mm", "mm", "Precip. Amount", "Hauteur de précip.", "precipamount", "PRECIP_AMOUNT"),
        Field("wind_dir_deg", "10s deg", "Wind Dir", "Dir. du vent", "winddir", "WIND_DIRECTION"),
        Field("wind_m_s", "km/h", "Wind Spd", "Vit. du vent", "windspd", "WIND_SPEED"),
        Field("visibility_km", "km", "Visibility", "Visibilité", "visibility", "VISIBILITY"),
        Field("pressure_kpa", "kPa", "Stn Press", "Pression à la station", "stnpress", "STATION_PRESSURE"),
        Field("weather", "", "Weather", "Temps", "weather", "WEATHER_ENG_DESC"),
    ),
    DAILY: (
        Field("temp_max_c", "°C", "Max Temp", "Temp max.", "maxtemp", "MAX_TEMPERATURE"),
        Field("temp_min_c", "°C", "Min Temp", "Temp min.", "mintemp", "MIN_TEMPERATURE"),
        Field("temp_mean_c", "°C", "Mean Temp", "Temp moy.", "meantemp", "MEAN_TEMPERATURE"),
        Field("snow_depth_cm", "cm", "Snow on Grnd", "Neige au sol", "snowonground", "SNOW_ON_GROUND"),
        *_TOTALS_AND_GUST,
    ),
    MONTHLY: (
        Field("temp_mean_max_c", "°C", "Mean Max Temp", "Temp max. moy.", "meanmaxtemp"),
        Field("temp_mean_min_c", "°C", "Mean Min Temp", "Temp min. moy.", "meanmintemp"),
        Field("temp_mean_c", "°C", "Mean Temp", "Temp moy.", "meantemp"),
        Field("temp_max_c", "°C", "Extr Max Temp", "Temp max. ext.", "extrmaxtemp"),
        Field("temp_min_c", "°C", "Extr Min Temp", "Temp min. ext.", "extrmintemp"),
        Field("snow_depth_cm", "cm", "Snow Grnd Last Day", "Neige au sol, dernier jour", "grndsnowlastday"),
        *_TOTALS_AND_GUST,
    ),
}
# Older files never had this column, so its absence is not an error.
OPTIONAL = {HOURLY: {"precip_mm"}}

FRENCH_WEATHER = {
    "dégagé": "Clear", "généralement dégagé": "Mainly Clear", "généralement nuageux": "Mostly Cloudy",
    "nuageux": "Cloudy", "pluie": "Rain", "pluie modérée": "Moderate Rain", "pluie forte": "Heavy Rain",
    "averses de pluie": "Rain Showers", "bruine": "Drizzle", "pluie verglaçante": "Freezing Rain",
    "bruine verglaçante": "Freezing Drizzle", "neige": "Snow", "neige modérée": "Moderate Snow",
    "neige forte": "Heavy Snow", "averses de neige": "Snow Showers", "neige en grains": "Snow Grains",
    "neige roulée": "Snow Pellets", "granules de glace": "Ice Pellets", "grésil": "Ice Pellets",
    "granules de glace ou grésil": "Ice Pellets", "grêle": "Hail", "cristaux de glace": "Ice Crystals",
    "poudrerie élevée": "Blowing Snow", "brouillard": "Fog", "brouillard verglaçant": "Freezing Fog",
    "brouillard glacé": "Ice Fog", "brume sèche": "Haze", "fumée": "Smoke", "orages": "Thunderstorms",
}  # fmt: skip
ENGLISH_WEATHER = {
    *FRENCH_WEATHER.values(),
    *("Heavy Thunderstorms", "Tornado", "Funnel Cloud", "Dust", "Blowing Dust", "Blowing Sand"),
    *(
        intensity + fall
        for intensity in ("", "Moderate ", "Heavy ")
        for fall in (
            "Rain", "Rain Showers", "Drizzle", "Freezing Rain", "Freezing Drizzle", "Snow", "Snow Showers",
            "Snow Grains", "Snow Pellets", "Ice Pellets", "Ice Pellet Showers", "Hail",
        )
    ),
}  # fmt: skip
_WEATHER = FRENCH_WEATHER | {term.lower(): term for term in ENGLISH_WEATHER}


def unit_agrees(field: Field, unit: str) -> bool:
    spellings = {"°C": ("degc", "ac"), "10s deg": ("10deg",), "%": ("percent",)}
    return plain_name(unit) in ("", plain_name(field.unit), *spellings.get(field.unit, ()))


def flag_of(table: Table, name: str) -> str:
    return next(f"{column.group}_flag" for column in table.columns if column.name == name)


def observations(table: Table, cells: Cells) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """The values in the lake's units with their flags, and any warnings. ``cells`` has the lake's column names."""
    fields = [field for field in FIELDS[table] if field.unit and field.ours in cells]
    scales = {field.ours: _TO_OUR_UNIT.get(field.unit, 1.0) for field in fields}
    if "gust_m_s" in cells:
        gust = pl.col("gust_m_s")
        censored = gust.str.starts_with("<")
        cells = cells.with_columns(
            gust_m_s=pl.when(~censored).then(gust),
            gust_below_m_s=pl.when(censored).then(gust.str.strip_chars_start("< ")),
        )
        scales["gust_below_m_s"] = scales["gust_m_s"]

    flags = [name for name in cells.frame.columns if name.endswith("_flag")]
    rows = cells.frame.select("line", *flags)
    if scales:
        rows = rows.hstack(cells.numbers(list(scales)))
    converted = {name: pl.col(name) * scale for name, scale in scales.items()}
    # Direction 0 means calm; north is 36. Bulk files leave a calm's direction blank, and GeoMet writes 0.
    for name in converted.keys() & {"wind_dir_deg", "gust_dir_deg"}:
        converted[name] = converted[name].replace(0, None)
    rows = rows.with_columns(**converted).drop("line")
    if "weather" not in cells:
        return rows, ()
    weather, warnings = _weather(cells.frame["weather"])
    return rows.hstack(weather), warnings


def _weather(reports: pl.Series) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """The weather descriptions in English with their flag, and a warning for each unknown term."""
    english: dict[str, str | None] = {}
    unknown: set[str] = set()
    for report in reports.drop_nulls().unique():
        terms = [" ".join(term.split()) for term in report.split(",") if term.strip()]
        terms = [_WEATHER.get(term.lower(), term) for term in terms if term.upper() not in ("NA", "ND")]
        unknown.update(set(terms) - ENGLISH_WEATHER)
        english[report] = ",".join(terms) or None
    weather = reports.replace_strict(english, default=None, return_dtype=pl.String)
    unreported = pl.when(reports.is_not_null() & weather.is_null()).then(pl.lit("NA"))
    warnings = tuple(f'the weather description "{term}" is unknown, and is kept as written' for term in sorted(unknown))
    return weather.to_frame("weather").with_columns(weather_flag=unreported), warnings
