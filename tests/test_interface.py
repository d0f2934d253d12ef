"""tests/interface.txt may only grow: a program written against any release keeps working."""

from tests.support.interface import listed, today


def test_nothing_released_has_gone():
    assert sorted(listed() - today()) == []


def test_everything_new_is_listed():
    assert sorted(today() - listed()) == [], "Run `python -m tests.support.interface`."
