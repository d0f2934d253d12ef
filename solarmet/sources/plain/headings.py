"""Splitting a heading into its parts: "Max air temp 2 m (°F)" is a name, a statistic, a height and a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from solarmet.sources.text.units import unit_named

_BRACKETS = re.compile(r"[(\[{\uff08](.*?)[)\]}\uff09]+")
# A height, or the minutes that a mean is taken over.
_MEASURE = re.compile(r"(?<![^\W_])(?:at |@ ?)?\d+(?:[.,]\d+)?[ _]?(?:c?m|ft|min|minutes?)(?![^\W_]|/|[ _]s)")
_STATISTICS = {
    "min": "min minimum low lowest lo",
    "max": "max maximum high highest hi peak",
    "mean": "avg ave mean average moy wvt wvc",
    "total": "tot total sum",
    "sample": "smp",
    "other": "std sd sd1 sdu stdev tmx tmn smm time",
}
_STATISTIC_OF = {word: statistic for statistic, words in _STATISTICS.items() for word in words.split()}
# A note that is not a unit: it says which sensor was used, or how the value was computed, or is empty.
_REMARK = re.compile(
    r"\W*|[a-z]|\d+|.*(?:s/n|lbl:|\d{6}).*|(?:sensor|probe|logger|channel|ch|no|#|bme|bmp|dht|sht|hmp|ds)\W*\w{0,6}"
    r"|unitless|none|nan?|n/a|air|ambient|outside|outdoor|north|south|east|west|upper|lower|raw|corrected|measured|hourly|daily"
)
_NOT_AIR = re.compile(r"soil|water|ground|\bice|panel|snow|inside|indoor|batt|internal")
_GLUED_UNIT = re.compile(
    r"(.{2,}?)(kmh|kph|mph|knots|kts|hpa|kpa|mbar|inhg|degf|degc|kwm2|wm2)|(.*temp|.*temperature|airt|tair|dewpt)([cfk])"
    r"|(slr)(k?w|[km]j)"
)
_MOST_WORDS_IN_A_UNIT = 4


@dataclass(frozen=True)
class Heading:
    """A column's heading, in parts.

    ``words`` come before any ``notes``, which stand in brackets or after a comma. ``name`` is the words without the
    statistic, height and unit, in lower case and run together. ``stated_unit`` is a note that gives the unit, even an
    unknown one. ``named_unit`` is a known unit among the words, as in "WS_kph_Avg".
    """

    text: str
    name: str
    words: tuple[str, ...]
    notes: tuple[str, ...]
    statistic: str | None
    stated_unit: str | None
    named_unit: str | None

    def closeness(self, wanted: str) -> int:
        """How well the user's words name this column: 3 in full, 2 without its serial numbers, 1 without its unit."""
        spellings = ("".join(self.words), "".join(self.words) + (self.stated_unit or ""), self.text)
        return max((rank for rank, each in enumerate(spellings, 1) if _key(each) == _key(wanted)), default=0)


def statistic_named(word: str) -> str | None:
    return _STATISTIC_OF.get(word.strip().lower())


def is_remark(text: str) -> bool:
    """Whether words that stand where a unit might are plainly not meant as one."""
    rest = " ".join(word for word in _MEASURE.sub("", text.lower()).split() if not statistic_named(word.strip(".")))
    return not unit_named(text) and bool(_REMARK.fullmatch(rest))


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    front, *after_commas = _BRACKETS.sub(" ", re.sub(r"^Ch: ?\d+ ?- ?", "", text)).split(",")
    notes = tuple(note.strip() for note in (*after_commas, *_BRACKETS.findall(text)) if note.strip())
    units = [unit for unit in map(_unit_in, notes) if unit]
    unknown = [note for note in notes if not _unit_in(note) and not is_remark(note)]

    words = re.findall(r"[^\s_.]+", _MEASURE.sub(" ", front.lower()))
    if words[-1:] == ["wvt"] and words[-2:-1] in (["s"], ["d1"]):  # Campbell's mean speed, and mean direction.
        del words[-2]
    all_words = (word for each in (*words, *notes) for word in each.lower().split())
    found = {statistic_named(word) for word in all_words}
    statistic: str | None = next(
        (each for each in ("other", "max", "min", "mean", "total", "sample") if each in found), None
    )
    if re.search(r"wvc\([2-9]\)", text.lower()):
        statistic = "vector"
    words = [word for word in words if statistic_named(word) in (None, "other")]
    words, named_unit = _without_unit(words)

    # A note that is not understood may say that this is the soil's temperature, so it becomes part of the name.
    # Beside a serial number, it is the name that HOBOlink gives the station.
    qualifiers = [
        *(unknown if units and not re.search(r"\d{6}", text) else ()),
        *_NOT_AIR.findall(" ".join(notes).lower()),
    ]
    name = _key("".join([*words, *qualifiers]))
    stated_unit = next(iter(units or unknown), None)
    return Heading(text, name, tuple(re.findall(r"[^\s_.]+", front)), notes, statistic, stated_unit, named_unit)


def _unit_in(note: str) -> str | None:
    """The unit in a note, such as "m/s" in "m/s at 10 m"."""
    return next((text for text in (note, _MEASURE.sub("", note).strip(" ,;")) if unit_named(text)), None)


def _without_unit(words: list[str]) -> tuple[list[str], str | None]:
    """The words without their unit, and the unit: the longest run after the first word. In "sw_in" there is none."""
    for length in range(_MOST_WORDS_IN_A_UNIT, 0, -1):
        for start in range(len(words) - length, 0, -1):
            unit = " ".join(words[start : start + length])
            is_plausible = unit != "in" or re.search("rain|prec|prcp|snow|pres|baro|bp", "".join(words))
            if unit_named(unit) and is_plausible:
                rest = words[:start] + words[start + length :]
                return rest[:-1] if len(rest) > 1 and rest[-1] in ("in", "en") else rest, unit
    for at, word in enumerate(words):
        glued = _GLUED_UNIT.fullmatch(word)
        if glued:
            stem, unit = filter(None, glued.groups())
            return [*words[:at], stem, *words[at + 1 :]], f"{unit}/m2" if stem == "slr" else unit
    return words, None


def _key(text: str) -> str:
    """Letters of any alphabet and digits, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.replace("º", "")).casefold()))
