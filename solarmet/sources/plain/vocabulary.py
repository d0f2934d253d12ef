"""What headings mean: the lake's own names, the usual names of loggers and people, and the parts of a time."""

import re

from solarmet.lake.registry import DAILY, HOURLY, RADIATION
from solarmet.sources.plain.headings import Heading
from solarmet.sources.text.tables import (
    plain_name,
)
from solarmet.sources.text.zones import offset_named

DAILY_TOTAL = "ghi_mj_m2"
IGNORE = "ignore"
LAKE_NAMES = {
    plain_name(name): name for table in (HOURLY, DAILY, RADIATION) for name in (*table.names("value"), DAILY_TOTAL)
}
# The lake's names without their units: "temp", "wind", "ghi".
STEMS = {
    plain_name(column.group)
    for table in (HOURLY, DAILY, RADIATION)
    for column in table.columns
    if column.role == "value"
}
# These have only one usual unit.
NEEDS_NO_UNIT = ("rh_pct", "wind_dir_deg")
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
# In English and French, in which west is O.
COMPASS_POINTS = {
    spelling: str(22.5 * number or 360)
    for number, point in enumerate(_POINTS.split())
    for spelling in (point, point.replace("W", "O"))
} | dict.fromkeys(("CALM", "VAR", "VRB", "VARIABLE"), "nan")

# Names whose meaning is certain. A logger's "PTemp" is its wiring panel's, and its "T" could be anything.
_CERTAIN = {
    "temp_c": r"(air|outside|outdoor|ambient|drybulb)?temp(erature?)?(air|out|delair)?|airt[cf]?|ta|tair|t2m|drybulb",
    "temp_min_c": r"tmin|(temp|airt)min|mintemp(erature)?",
    "temp_max_c": r"tmax|(temp|airt)max|maxtemp(erature)?",
    "temp_mean_c": r"tmean|tavg|tempmean|meantemp(erature)?",
    "dew_point_c": r"dew(point|pt)(temp(erature)?)?|tdew|td|pointderosee",
    "rh_pct": r"rh|rel(ative)?hum(idity)?|humiditerelative",
    "vapour_pressure_kpa": r"vapou?rpressure|vp",
    "pressure_kpa": r"(air|station|stn|atmospheric|barometric)?press(ure)?|bp|pression",
    "wind_m_s": r"wind(speed|spd)?|ws|wspd|(vit(esse)?du)?vent",
    "gust_m_s": r"(wind)?gusts?(speed|spd)?|windspeedofgust|rafales?",
    "wind_dir_deg": r"winddir(ection)?|wd|wdir|dir(ection)?duvent",
    "visibility_km": r"visibility|visibilite",
    "cloud_fraction": r"cloud(cover|amount)?",
    "precip_mm": r"precip(itations?)?(amount)?|prcp|rain(fall)?|pluie",
    "snow_cm": r"snowfall|snow",
    "snow_depth_cm": r"snowdepth|snowon(the)?gr(ou)?nd",
    "ghi_w_m2": r"ghi|solar|slr(k?w|[km]j)?|(solar|global(horizontal|solar)?)(rad(iation)?|irradiance)|sw(in|down)",
    "dni_w_m2": r"dni|directnormal(irradiance|radiation)?",
    "dhi_w_m2": r"dhi|diffuse(horizontal)?(irradiance|radiation)",
    "sw_up_w_m2": r"swout",
    "lw_down_w_m2": r"lwin",
    "lw_up_w_m2": r"lwout",
    "net_w_m2": r"net(rad(iation)?)?|nr|rn(et)?",
}
_EXTREMES = {
    ("temp_c", "min"): "temp_min_c",
    ("temp_c", "max"): "temp_max_c",
    ("wind_m_s", "max"): "wind_max_m_s",
    ("gust_m_s", "max"): "gust_m_s",
}
# Names whose meaning is only likely, so it is suggested and never assumed. The first match is used.
_LIKELY = {
    "gust_m_s": r".*gust.*",
    "wind_dir_deg": r".*wi?nd.*dir.*",
    "wind_m_s": r".*wind.*|ws.*|u|ff",
    "dew_point_c": r"dew.*",
    "temp_c": r"(?!p|.*(soil|water|ice|log|panel|sensor|batt|surf|ground|rad)).*temp.*|airt.*|t",
    "rh_pct": r"rh.*|.*humid.*",
    "pressure_kpa": r"(?!.*vap).*press.*|baro.*|bp.*",
    "sw_up_w_m2": r"(sw|shortwave).*(refl|out|lower).*",
    "ghi_w_m2": r"(sw|shortwave|solar|slr|global|pyr|irrad).*|rg",
    "lw_down_w_m2": r"(lw|longwave)(down|in).*",
    "lw_up_w_m2": r"(lw|longwave)(upward|out).*",
    "precip_mm": r"prec",
}

_TIME_PARTS = {
    "time": r"(obs|observation|local|utc)?(date(and|et)?(time|heure)|timestamp|time|tmstamp)(start|end)?",
    "date": r"(obs|observation|local|utc)?date|datum|fecha|yyyymmdd",
    "year": r"year|yyyy|yy|yr|annee",
    "month": r"month|mon|mo|mois",
    "day": r"day|dd|dy|jour",
    "day_of_year": r"doy|dayof(the)?year|jday|julian(day)?|yday",
    "hour": r"hour|hh|hr|heure|uhrzeit|zeit",
    "hhmm": r"hhmm|hourmin(ute)?|hrmn|hrmin",
    "minute": r"minutes?|min|mi|mn",
    "second": r"seconds?|sec|ss",
    # The month or the minute, according to where it stands.
    "mm": r"mm",
}
_BOOKKEEPING = re.compile(r"|record|recnbr|line|started|stopped|endoffile|hostconnected|coupler\w+|button(up|down)")
_LOCAL_TIME = ("lst", "local", "lt", "hnl")
_PLACES = {
    "site": r"(site|station|stn|logger|location|plot|tower|mast|device|place|serial)(id|name|code|no|number)?",
    "latitude": r"lat(itude)?",
    "longitude": r"lon(g|gitude)?|lng",
}


def certain_name(heading: Heading, statistic: str | None) -> str | None:
    name = _first_match(_CERTAIN, heading.name)
    if name and statistic in ("min", "max"):
        return name if statistic in name else _EXTREMES.get((name, statistic))
    # A sample of a rain gauge may be its running total.
    is_doubtful = statistic in ("other", "vector") or (name == "precip_mm" and statistic in ("sample", "mean"))
    return None if is_doubtful else name


def likely_name(heading: Heading) -> str | None:
    return None if heading.statistic in ("min", "max", "other", "vector") else _first_match(_LIKELY, heading.name)


def is_bookkeeping(heading: Heading) -> bool:
    """Whether the column holds a logger's row numbers or events, and so needs no warning."""
    return bool(_BOOKKEEPING.fullmatch(heading.name))


def time_part(heading: Heading) -> str | None:
    """The part of the time that a heading names, such as "time" for "Date Time, GMT-07:00" and "hour" for "HH"."""
    words = [word for word in heading.words if word.lower() not in _LOCAL_TIME and offset_named(word) is None]
    is_zone_alone = not words and plain_name(heading.text) in ("utc", "gmt", "lst")
    return "time" if is_zone_alone else _first_match(_TIME_PARTS, plain_name("".join(words)))


def place_part(heading: Heading) -> str | None:
    return _first_match(_PLACES, plain_name("".join(heading.words)))


def _first_match(patterns: dict[str, str], name: str) -> str | None:
    return next((meaning for meaning, pattern in patterns.items() if re.fullmatch(pattern, name)), None)
