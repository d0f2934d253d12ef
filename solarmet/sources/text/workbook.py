"""Converting the worksheets of an XLSX or XLS workbook to CSV, so that they can be read like any other table."""

import io
import re
import zipfile
import zlib
from typing import TYPE_CHECKING

import polars as pl

from solarmet.errors import InputError
from solarmet.wording import quoted

if TYPE_CHECKING:
    from fastexcel import ExcelReader

MAX_UNPACKED_MB = 256
MAX_CELLS = 20_000_000
# This stands for a line break within a cell, so that each row of a worksheet stays on the line with its number.
LINE_BREAK_IN_CELL = "\u2028"

_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError)
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# fastexcel writes a number to nine decimals, and a time of day as a time on the last day of 1899.
_ROUNDED = r"^-?\d+\.\d{8,9}$"
_DAY_ZERO, _DAY_ONE = "1899-12-31 ", "1900-01-01 00:00:00"
_MAC_DAY_ZERO, _MAC_DAY_ONE = "1904-01-01 ", "1904-01-02 00:00:00"


def is_workbook(content: bytes) -> bool:
    if content.startswith(_OLD_OFFICE):
        return "Workbook".encode("utf-16-le") in content
    if not content.startswith(b"PK\x03\x04"):
        return False
    try:
        return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def read_worksheets(content: bytes, only: str | None = None) -> dict[str, bytes]:
    """Each worksheet as CSV, by its name, or ``only`` the one that is named."""
    import fastexcel

    try:
        if not content.startswith(_OLD_OFFICE):
            _check_size(content)
        book = fastexcel.read_excel(content)
        names = [name for name in book.sheet_names if only is None or name.strip().lower() == only.strip().lower()]
        if only is not None and not names:
            raise InputError(f'the workbook has no worksheet "{only}", only {quoted(book.sheet_names)}')
        return {name: _as_csv(book, name) for name in names}
    except InputError:
        raise
    except (fastexcel.FastExcelError, *_BROKEN_ZIP) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the workbook is damaged ({cause})") from error


def _check_size(content: bytes) -> None:
    """Refuse a workbook that could fill the memory. One distant cell is enough, since all cells up to it are held."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 2**20:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_UNPACKED_MB} MiB. Save it as CSV.")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                rows, columns = _extent(archive.read(name))
                if rows * columns > MAX_CELLS:
                    raise InputError(
                        f"a worksheet spans {rows:,} rows and {columns:,} columns, more than the limit of "
                        f"{MAX_CELLS:,} cells. Delete any stray cells, or save it as CSV."
                    )


def _extent(xml: bytes) -> tuple[int, int]:
    """The number of rows and columns up to the last cell that holds a value, and not only a colour."""
    end = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    last_row = re.match(rb' r="[A-Z]*(\d+)', xml[xml.rfind(b' r="', 0, end) :][:20])
    far_columns = set(re.findall(rb' r="([A-Z]{2,3})\d+"[^/>]*>', xml))
    columns = (sum((letter - 64) * 26**place for place, letter in enumerate(each[::-1])) for each in far_columns)
    return int(last_row[1]) if last_row else 0, max(columns, default=1)


def _as_csv(book: "ExcelReader", name: str) -> bytes:
    text = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
    if text.is_empty():
        return b""
    rounded = [column.name for column in text if column.str.contains(_ROUNDED).any()]
    if rounded:
        exact = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
        text = text.with_columns(
            pl.when(pl.col(each).str.contains(_ROUNDED)).then(exact[each].cast(pl.String)).otherwise(each).alias(each)
            for each in rounded
        )
    text = pl.DataFrame(map(_with_plain_times, text)).select(pl.all().str.replace_all("\r\n?|\n", LINE_BREAK_IN_CELL))
    return text.write_csv(include_header=False).encode()


def _with_plain_times(cells: pl.Series) -> pl.Series:
    """The column with its times rounded to the second, and with no date before a time of day."""
    if not cells.str.contains(":", literal=True).any():
        return cells
    # Workbooks keep times as fractions of a day, which can fall just short of the second.
    inexact = cells.str.contains(r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+$").arg_true()
    if inexact.len():
        times = cells.gather(inexact).str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False)
        cells = cells.scatter(inexact, times.dt.round("1s").dt.strftime("%Y-%m-%d %H:%M:%S"))
    # Old workbooks from the Mac count from 1904, which can also be a real year in a weather record.
    times = cells.filter(cells.str.contains(r"^\d{4}-\d\d-\d\d "))
    if (times.str.starts_with(_MAC_DAY_ZERO) | (times == _MAC_DAY_ONE)).all():
        return cells.str.strip_prefix(_MAC_DAY_ZERO).replace(_MAC_DAY_ONE, "24:00")
    return cells.str.strip_prefix(_DAY_ZERO).replace(_DAY_ONE, "24:00")
