"""Time zones as timestamps and headings name them."""

import re

# North America's abbreviations in English and French, and those from elsewhere that have only one meaning.
_ABBREVIATIONS = {
    -10: "hst", -9: "akst hdt", -8: "pst hnp akdt", -7: "mst hnr pdt hap", -6: "cst hnc mdt har",
    -5: "est hne cdt hac", -4: "ast hna edt hae", -3.5: "nst hnt", -3: "adt haa wgt", -2.5: "ndt hat", -2: "wgst",
    0: "z utc gmt ut wet", 1: "cet mez bst", 2: "eet cest mesz", 3: "eest msk", 8: "awst", 9: "jst", 9.5: "acst",
    10: "aest", 10.5: "acdt", 11: "aedt", 12: "nzst", 13: "nzdt",
}  # fmt: skip
_HOURS = {name: hours for hours, names in _ABBREVIATIONS.items() for name in names.split()}
# A heading such as "PDT/PST" means that the clock follows daylight saving time, so it needs a zone's rules.
_CHANGING = {
    "ak": "America/Anchorage", "p": "America/Vancouver", "m": "America/Edmonton", "c": "America/Winnipeg",
    "e": "America/Toronto", "a": "America/Halifax", "n": "America/St_Johns",
}  # fmt: skip
_PAIRS = {frozenset((f"{letter}st", f"{letter}dt")): zone for letter, zone in _CHANGING.items()} | {
    frozenset(("gmt", "bst")): "Europe/London",
    frozenset(("cet", "cest")): "Europe/Paris",
    frozenset(("eet", "eest")): "Europe/Helsinki",
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]) ?(\d\d?)(?::?(\d\d)|(\.\d+))?")


def offset_named(zone: str) -> float | None:
    """Hours ahead of UTC for "EST", "GMT-07:00", "-0330" and the like. None if it is not known."""
    zone = zone.strip().lower().replace("−", "-")
    found = _OFFSET.fullmatch(zone)
    if not found:
        return _HOURS.get(zone)
    sign, hours, minutes, fraction = found.groups()
    return (int(hours) + int(minutes or 0) / 60 + float(fraction or 0)) * (-1 if sign == "-" else 1)


def zone_of_pair(text: str) -> str | None:
    """The zone whose rules a pair of abbreviations, such as "EST/EDT", follows."""
    return _PAIRS.get(frozenset(re.split(r"\s*/\s*", text.strip().lower())))
