"""The quick reader of ECCC's quoted files, against the general one.

It alone takes a NUL character, a row that starts with #, or text after a closing quote, since `rebuild` must read
what a release has taken.
"""

from datetime import date, datetime
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from solarmet import InputError
from solarmet.sources.base import Hints
from solarmet.sources.eccc import bulk
from solarmet.sources.text import quoted
from solarmet.sources.text.document import Document
from tests.support.samples import eccc_daily, eccc_hourly

HOURS = {
    datetime(2008, 7, 1, 11): None,
    datetime(2008, 7, 1, 12): {"temp": ("4.5", "E"), "dir": "36", "weather": "Rain,Fog"},
    datetime(2008, 7, 1, 13): {"temp": "-2.5", "pressure": "100.2"},
    datetime(2008, 7, 1, 14): None,
}
FILES = {
    "hours": eccc_hourly(HOURS),
    "hours under a preamble": eccc_hourly(HOURS, preamble=True),
    "hours with bare empty cells": eccc_hourly(HOURS).replace(b'""', b""),
    "hours with decimal commas": eccc_hourly(HOURS).replace(b".5", b",5").replace(b"100.2", b"100,2"),
    "days": eccc_daily({date(2008, 7, n): {"max": "1.5", "gust": "<31"} for n in (1, 2, 3)}),
}
PIECES = [b"", b"\n", b",", b'"', b" ", b'","', b',""', b"0", b"NaN", b"-9999", b"x", b"\xe9"]


def outcome(content):
    try:
        datasets = bulk.parse(Document("file", content), Hints())
    except InputError as error:
        return "bad quotes" if "quotes do not pair up" in str(error) else "refused"
    return [(each.station, each.warnings, [rows.to_dicts() for rows in each.tables.values()]) for each in datasets]


def general_outcome(content):
    with mock.patch.object(bulk, "read_quoted", return_value=None):
        return outcome(content)


@pytest.mark.parametrize("name", FILES)
def test_a_sound_file_is_read_the_quick_way(name, monkeypatch):
    expected = general_outcome(FILES[name])
    for module in (quoted, bulk):
        monkeypatch.delattr(module, "read_sheet")
    assert outcome(FILES[name]) == expected
    assert isinstance(expected, list)


@pytest.mark.parametrize("cell", [b'"CAPE TEST"', b'"4.5"', b'"E"', b'"Rain,Fog"'])
def test_a_space_after_a_closing_quote_does_no_harm(cell):
    assert outcome(FILES["hours"].replace(cell, cell + b" ")) == outcome(FILES["hours"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b',"E",', b', "E",'),
        (b'"E"', b'" E "'),
        (b'"4.5"', b'"NA"'),
        (b'"4.5"', b'"-9999"'),
        (b"Rain,Fog", b"Rain,\nFog"),
        (b'"Rain,Fog"', b'"Rain","Fog"'),
        (b',"Rain,Fog"', b""),
    ],
)
def test_an_edited_file_is_read_alike_both_ways(old, new):
    content = FILES["hours under a preamble"]
    assert old in content
    assert outcome(content.replace(old, new)) == general_outcome(content.replace(old, new))


@settings(max_examples=60)
@given(st.sampled_from(list(FILES)), st.integers(1, 250), st.sampled_from([0, 1, 2, 3, 9]), st.sampled_from(PIECES))
def test_a_damaged_file_is_read_alike_both_ways(name, from_the_end, length, piece):
    sound = FILES[name].replace(b"\r", b"")
    content = sound[:-from_the_end] + piece + sound[-from_the_end:][length:]
    expected = general_outcome(content)
    assume(expected != "bad quotes")
    assert outcome(content) == expected


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_file_that_ends_on_an_opening_quote_is_refused(ending):
    assert outcome(FILES["hours"].partition(b"100.2")[0] + ending) == "bad quotes"
