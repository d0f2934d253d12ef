"""The one reader of tables: its fast path gives the same result or the same refusal as its general path."""

from contextlib import contextmanager
from datetime import datetime, timedelta
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solarmet import InputError
from solarmet.ingest.read.parsing import parse
from solarmet.sources.base import Hints
from solarmet.sources.text import body, fields
from solarmet.sources.text.document import Document
from solarmet.sources.text.tables import Dialect, has_names, read_tables
from tests.sources.test_loggers import book
from tests.support.reading import PLACE, column, dataset, refusal
from tests.support.released_rows import FOLDER

ECCC_HOURS = (FOLDER / "eccc-hourly.csv").read_bytes()
NAMES = (
    "eccc-hourly.csv", "eccc-hourly-preamble.csv", "eccc-french.csv", "eccc-monthly.csv", "gml-radiation.dat",
    "toa5.dat", "hobo.csv", "table-parts.csv", "table-blanks.txt", "cwec.epw", "sam.csv", "bsrn-pangaea.tab",
)  # fmt: skip
PIECES = st.sampled_from([
    b"", b"\n", b"\r\n", b"\r", b",", b'"', b'""', b'","', b" ", b"\t", b"#", b"\n#", b"\0", b"0", b"-", b"NaN", b"NA",
    b"1,5", b"x", b"\xe9", "\u2003".encode(),
])  # fmt: skip
CELLS = st.sampled_from([
    "1", "-2.5", "", " 3", "4 ", "NAN", "NA", "a", "a b", "time", "#", "#N/A", '"5"', '""', '" 6"', '"7,5"', '","',
    '"a""b"', '"8" ', ' "9"', '"', 'a"b', '"a"b"', '"a\nb"', "\0", "é",
])  # fmt: skip


@contextmanager
def general_path_only():
    with (
        mock.patch.object(body._Reader, "_fast_path", return_value=None),
        mock.patch.object(fields, "_read_aligned", return_value=None),
    ):
        yield


def fast_path_only():
    return mock.patch.object(body._Reader, "_general_path", side_effect=AssertionError("the general path ran"))


def outcome(content, **hints):
    hints = (
        Hints(**PLACE, **hints)
        if content.lower().startswith((b'"toa5', b'"plot', b"site", b"date"))
        else Hints(**hints)
    )
    try:
        datasets = parse(Document("file", content), "file", hints).datasets
    except InputError as error:
        return str(error)
    return [
        (
            each.station,
            each.warnings,
            each.objections,
            [rows.fill_nan(None).to_dicts() for rows in each.tables.values()],
        )
        for each in datasets
    ]


def outcome_of_fixture(name, content):
    return outcome(content, **({"utc_offset": -7.0} if name.startswith(("toa5", "table")) else {}))


@pytest.mark.parametrize("name", NAMES)
def test_an_undamaged_file_takes_the_fast_path(name):
    content = (FOLDER / name).read_bytes()
    with general_path_only():
        expected = outcome_of_fixture(name, content)
    with fast_path_only():
        assert outcome_of_fixture(name, content) == expected
    assert isinstance(expected, list)


@settings(max_examples=300)
@given(
    st.sampled_from(NAMES), st.lists(st.tuples(st.integers(0, 300), st.integers(0, 3), PIECES), min_size=1, max_size=2)
)
def test_both_paths_agree_on_a_damaged_file(name, edits):
    content = (FOLDER / name).read_bytes()
    for from_the_end, length, piece in edits:
        at = max(len(content) - from_the_end, 0)
        content = content[:at] + piece + content[at + length :]
    with general_path_only():
        expected = outcome_of_fixture(name, content)
    assert outcome_of_fixture(name, content) == expected


@settings(max_examples=500)
@given(
    rows=st.lists(st.lists(CELLS, min_size=2, max_size=4) | st.lists(CELLS, min_size=3, max_size=3), max_size=3),
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n"]),
    skips_damage=st.sampled_from(["none", "cut", "all"]),
    numbers=st.sampled_from([(), ("value",)]),
    short_widths=st.sampled_from([range(0), range(2, 3)]),
)
def test_both_paths_agree_on_any_cells(rows, delimiter, line_end, skips_damage, numbers, short_widths):
    content = "".join(delimiter.join(row) + line_end for row in [["time", "value", "unread"], *rows])
    (table,) = read_tables(Document("file", content.encode()), Dialect(has_names("time"), skips_damage=skips_damage))

    def read():
        try:
            cells = body.read_cells(table, {"time": 0, "value": 1}, numbers=numbers, short_widths=short_widths)
        except InputError as error:
            return str(error)
        return cells.frame.schema, cells.frame.fill_nan(None).rows(), cells.damaged_lines, cells.objections

    with general_path_only():
        expected = read()
    assert read() == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"CAPE TEST"', b'"CAPE TEST" '),
        (b'"4.5"', b'"4.5" '),
        (b'"Rain,Fog"', b'"Rain,Fog" '),
        (b',"E",', b', "E",'),
        (b'"E"', b'" E "'),
        (b'"E"', b'"E"\r'),
        (b"Rain,Fog", b"Rain,\nFog"),
        (b'"2008-07-01 12:00"', b'"2008-07-01 12:00\0"'),
        (b'Fog"\r\n', b'Fog"\r\n# checked\r\n\r\n'),
    ],
)
@pytest.mark.parametrize("hints", [{}, {"renames": {"Hmdx": "ignore"}}], ids=["no options", "--map"])
@pytest.mark.parametrize("last_line_end", [b"\r\n", b""])
def test_what_eccc_tolerates_does_not_depend_on_the_options_or_the_last_line_end(old, new, hints, last_line_end):
    assert old in ECCC_HOURS
    assert outcome(ECCC_HOURS.replace(old, new).rstrip() + last_line_end, **hints) == outcome(ECCC_HOURS)


def test_a_marked_row_is_data_only_in_a_file_that_is_otherwise_as_eccc_served_it():
    content = (FOLDER / "eccc-row-with-hash.csv").read_bytes()
    ((_, warnings, _, (rows,)),) = outcome(content)
    assert (len(rows), warnings) == (5, ("line 4 starts with #, but is read as data. To leave a row out, delete it",))
    ((_, warnings, _, (rows,)),) = outcome(content + b"# The row above is wrong.\r\n")
    assert (len(rows), warnings) == (4, ())


def test_an_eccc_column_with_a_flag_can_be_ignored():
    ((*_, (rows,)),) = outcome(ECCC_HOURS, renames={"Rel Hum (%)": "ignore"})
    assert "rh_pct" not in rows[1]
    assert rows[1]["temp_c"] == 4.5


@pytest.mark.parametrize("ending", [b"", b"\n", b"\r\n"])
def test_a_file_that_ends_on_an_opening_quote_is_refused(ending):
    assert "line 4: the quotes do not pair up" in outcome(ECCC_HOURS.partition(b"100.2")[0] + ending)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('time,temp_c\n2021-06-01 01:00,1\n2021-06-01 02:00,"2\n', "line 3: the quotes do not pair up"),
        (
            book(A=[["time", "temp_c"], ["2021-06-01 01:00", 1], ["time", "wind_m_s"], ["2021-06-01 02:00", 2]]),
            "line 3: a table with different columns starts here",
        ),
    ],
    ids=["open quote", "second table in a worksheet"],
)
def test_a_file_that_a_release_accepted_is_still_parsed_but_is_not_imported_again(bench, content, cause):
    assert column(content, "temp_c") == [1, 2]
    assert cause in bench.refusal(content, **PLACE, utc_offset=0.0)


def test_a_line_break_in_a_worksheets_cell_is_kept_and_moves_no_line_number():
    rows = [["time", "Air temperature\n(°C)", "weather"], ["2021-06-01 01:00", 1, "Rain\nFog"]]
    assert column(book(A=rows), "weather") == ["Rain\nFog"]
    assert 'line 3: "warm"' in refusal(book(A=[*rows, ["2021-06-01 02:00", "warm"]]))


@pytest.mark.parametrize(("cell", "line"), [(b"Local Time", 1), (b"Temperature,", 3), (b"990", 4)])
def test_other_formats_refuse_a_nul_character_anywhere(cell, line):
    content = (FOLDER / "sam.csv").read_bytes().replace(cell, b"\0" + cell)
    assert f"line {line}: the line holds a NUL character" in outcome(content)


def test_a_table_with_no_known_column_of_numbers_gets_its_formats_own_error():
    content = (FOLDER / "power-daily.csv").read_bytes().replace(b"ALLSKY_SFC_SW_DWN,T2M_MIN,PRECTOTCORR", b"A,B,C")
    assert "none of the daily parameters that solarmet reads" in outcome(content)


def test_formulas_filled_down_past_the_data_are_left_out():
    assert column("time,temp_c\n2021-06-01 01:00,1\n,#N/A\n2021-06-01 02:00,2\n", "temp_c") == [1, 2]


def test_a_long_file_keeps_fractions_of_a_second_as_the_release_did():
    times = [datetime(2021, 1, 1, 0, 0, 0, 250_000) + timedelta(hours=n) for n in range(70_000)]
    read = dataset("time,temp_c\n" + "".join(f"{time},-10.5\n" for time in times))
    assert next(iter(read.tables.values()))["time"].to_list() == times
