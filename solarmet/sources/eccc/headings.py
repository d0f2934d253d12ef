"""The headings of ECCC's bulk files, as it writes them and as R leaves them: "Temp (°C)", Temp...C. or temp_c."""

import re
from functools import cache, lru_cache

from solarmet.lake.registry import DAILY, HOURLY, MONTHLY, RADIATION, Table
from solarmet.sources.eccc.columns import FIELDS, OPTIONAL, flag_of, unit_agrees
from solarmet.sources.text.sheet import Sheet, plain_name
from solarmet.wording import listed

# By plain name without the bracket. The same words label a preamble's lines.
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
# Derived values that we can compute again, and the row numbers of R and pandas. Any other column earns a warning.
_DERIVED = re.compile(r"(hmdx|windchill|refroideolien|heatdegdays|cooldegdays|djc|djr|(x?\d?|unnamed0)$)")
_FIELD_NAMES = {plain_name(name) for fields in FIELDS.values() for f in fields for name in (f.english, f.french)}
# A name that has lost its bracket, with what was in it. R makes "ï.." or "X..." of a byte-order mark.
_RUN_TOGETHER = re.compile(
    rf"(?:i|xufeff|x)?({'|'.join(sorted({*LABELS, *_FIELD_NAMES}, key=len, reverse=True))})"
    r"(x|y|lst|hnl|utc|tuc|a?c|degc|f|percent|mm|cm|m|km|kpa|hpa|kmh|ms|10s?deg|deg)?"
)
# A table with one of these is the user's own, whatever else it has.
_THE_LAKES_OWN = {
    plain_name(name) for table in (HOURLY, DAILY, RADIATION) for name in (*table.names("value"), "ghi_mj_m2")
} - {"tempc", "visibilitykm", "weather"}


@lru_cache(maxsize=4096)
def split(heading: str) -> tuple[str, str]:
    """A heading's plain name, and its plain unit."""
    name, bracket, unit = heading.partition("(")
    together = None if bracket else _RUN_TOGETHER.fullmatch(plain_name(name))
    if together:
        return together[1], together[2] or ""
    return plain_name(name), plain_name(unit)


def labels_in(headings: list[str] | set[str]) -> set[str]:
    return {LABELS[name] for name, _ in map(split, headings) if name in LABELS}


def is_header(names: set[str]) -> bool:
    stamped = any(name.startswith(("datetime", "dateheure")) for name in names)
    labels = labels_in(names)
    dated = {"year", "month"} <= labels
    return (stamped and dated) or ("climate_id" in labels and (stamped or dated))


def is_surely_ecccs(names: set[str]) -> bool:
    """Many a logger's table has a date, a year, a month and a temp_c."""
    if not is_header(names):
        return False
    if names & {"annee", "idclimatologique"}:  # "Temp max.(°C)" has the plain name of our temp_max_c.
        return True
    if names & _THE_LAKES_OWN:
        return False
    return bool({"climate_id", "clock"} & labels_in(names) or _FIELD_NAMES & {split(n)[0] for n in names - {"tempc"}})


@cache
def _our_names(table: Table) -> dict[str, str]:
    names = {plain: ours for plain, ours in LABELS.items() if ours != "quality_flag" or table is not MONTHLY}
    for field in FIELDS[table]:
        for theirs, flag in ((field.english, "flag"), (field.french, "indicateur")):
            names[plain_name(theirs)] = field.ours
            names[plain_name(theirs) + flag] = flag_of(table, field.ours)
    return names


def name_of(table: Table, heading: str) -> str | None:
    return _our_names(table).get(split(heading)[0])


def positions(sheet: Sheet, table: Table) -> dict[str, int]:
    """Beside ECCC's own brackets, a heading such as temp_f is one that the user has added."""
    has_brackets = any("(" in heading for heading in sheet.header)
    added = {heading for heading in sheet.header if has_brackets and "(" not in heading and split(heading)[1]}
    return sheet.positions(lambda heading: None if heading in added else name_of(table, heading))


def likeliest_tables(header: list[str]) -> list[Table]:
    """Those that have the most of its columns."""
    counts = {table: sum(name_of(table, heading) is not None for heading in header) for table in FIELDS}
    return [table for table, count in counts.items() if count == max(counts.values())]


def check_columns(sheet: Sheet, table: Table, at: dict[str, int]) -> tuple[str, ...]:
    """Columns may have been dropped and others added, but one that was renamed must not be lost."""
    fields = [field for field in FIELDS[table] if field.ours in at]
    for field in fields:
        heading = sheet.header[at[field.ours]]
        if not unit_agrees(field, split(heading)[1]):
            raise sheet.document.error(f'"{heading}" is not in {field.unit}, as ECCC gives it', sheet.header_line)
    unread = {
        position: heading
        for position, heading in enumerate(sheet.header)
        if position not in at.values() and not _DERIVED.match(split(heading)[0])
    }
    lacking = [field for field in FIELDS[table] if field.ours not in at and field.ours not in OPTIONAL.get(table, ())]
    for field in lacking:
        for position, heading in unread.items():
            has_its_unit = split(heading)[1] and unit_agrees(field, split(heading)[1])
            if has_its_unit or at.get(flag_of(table, field.ours)) == position + 1:
                raise sheet.document.error(
                    f'the column "{field.english}" is missing, and "{heading}" is unknown. If it was renamed, give '
                    f'--map "{heading}={field.english}". If not, give --map "{heading}=ignore".',
                    sheet.header_line,
                )
    if not fields:
        raise sheet.document.error(f'it has no column of values, such as "{lacking[0].english}"', sheet.header_line)
    names = [f'"{heading}"' for heading in unread.values() if plain_name(heading) != "ignore"]
    if len(names) > 1:
        return (f"the columns {listed(names)} are unknown, and are not read",)
    return tuple(f"the column {name} is unknown, and is not read" for name in names)
