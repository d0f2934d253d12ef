"""The cells of an XLSX workbook, as the text that a CSV export would hold."""

import io
import warnings
import zipfile
from datetime import datetime, timedelta
from itertools import islice

import openpyxl

from solarmet.errors import InputError
from solarmet.sources.text.document import Document

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_ROWS, MAX_COLUMNS = 2**20, 100


def read_worksheets(document: Document, most_rows: int | None) -> list[list[tuple[int, list[str]]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise document.error(f"the workbook unpacks to over {MAX_UNPACKED_BYTES >> 20} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(document.content), read_only=True, data_only=True)
            return [
                [
                    (line, [_text(cell) for cell in row])
                    for line, row in enumerate(
                        islice(sheet.iter_rows(max_col=MAX_COLUMNS, values_only=True), most_rows or MAX_ROWS), 1
                    )
                    if any(cell is not None for cell in row)
                ]
                for sheet in book.worksheets
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise
        raise document.error(f"the workbook is damaged ({error})") from error


def _text(cell: object) -> str:
    if isinstance(cell, datetime):
        # Workbooks keep times as fractions of a day, which can fall just short of the second.
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(cell, timedelta):
        return "{:d}:{:02d}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return "" if cell is None else str(cell)
