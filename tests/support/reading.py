"""Parsing a file without a lake, which is all that most tests of a parser need."""

import pytest

from solarmet import InputError
from solarmet.ingest.read.parsing import parse
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document

PLACE = {"station": "camp", "latitude": 69.1, "longitude": -105.1}


def datasets(content, **hints):
    content = content if isinstance(content, bytes) else content.encode()
    return parse(Document("file", content), "file", Hints(**PLACE | hints)).datasets


def dataset(content, **hints):
    """On UTC, unless the test gives a clock."""
    (only,) = datasets(content, **({} if {"time_zone", "utc_offset"} & hints.keys() else {"utc_offset": 0.0}), **hints)
    return only


def table(read, name="hourly"):
    return next(rows for each, rows in read.tables.items() if each.name == name)


def column(content, name, of="hourly", **hints):
    return table(dataset(content, **hints), of)[name].to_list()


def stamps(content, of="hourly", **hints):
    return [f"{time:%Y-%m-%d %H:%M}" for time in column(content, "time", of, **hints)]


def refusal(content, **hints):
    with pytest.raises(InputError) as raised:
        dataset(content, **hints)
    return str(raised.value)
