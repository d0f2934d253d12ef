"""Writes the result tables as CSV files and as one workbook."""

import io
from collections.abc import Mapping
from datetime import datetime

import polars as pl
import xlsxwriter

from solarmet.lake.results import Described
from solarmet.report.document import Report

SYNTHETIC = "SYNTHETIC DATA: this weather was generated for a demonstration. Do not use these numbers for a design."
# Larger tables would make the workbook slow to write and to open.
MOST_ROWS_IN_A_SHEET, MOST_CELLS_IN_A_SHEET = 10_000, 100_000
_WORKBOOK_OPTIONS = {
    "in_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "default_date_format": "yyyy-mm-dd",
}
Declared = Mapping[str, Mapping[str, Described]]


def as_csv(rows: pl.DataFrame) -> bytes:
    # A spreadsheet would run text that starts like a formula. The apostrophe keeps it text.
    return rows.with_columns(pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1")).write_csv().encode()


def as_workbook(report: Report, tables: Mapping[str, pl.DataFrame], declared: Declared) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, _WORKBOOK_OPTIONS) as book:
        book.set_properties({"title": report.title, "created": datetime(2000, 1, 1)})  # Fixed, so reruns match.
        bold = book.add_format({"bold": True})
        first = book.add_worksheet("Answers")
        first.set_column(0, 1, 36)
        first.write_row(0, 0, [report.title, SYNTHETIC if report.synthetic else report.subtitle], bold)
        lines = [(a.topic, a.headline, a.detail) for a in report.answers] + [("Missing", "", m) for m in report.missing]
        lines += [("Warning", "", warning) for warning in report.warnings]
        for at, line in enumerate(lines, 2):
            first.write_row(at, 0, line)
        _list_columns(book.add_worksheet("Columns"), {name: declared[name] for name in tables}, bold)
        for name, rows in tables.items():
            sheet = book.add_worksheet(name[:31])
            if rows.height > MOST_ROWS_IN_A_SHEET or rows.height * rows.width > MOST_CELLS_IN_A_SHEET:
                sheet.write(0, 0, f"This table has {rows.height:,} rows. It is in tables/{name}.csv.")
                continue
            sheet.add_write_handler(str, _write_text)
            sheet.write_row(0, 0, rows.columns, bold)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(rows.iter_columns()):
                sheet.set_column(at, at, max(len(column.name) + 2, 22 if column.dtype == pl.String else 11))
                sheet.write_column(1, at, column.to_list())
    return output.getvalue()


def _list_columns(sheet: xlsxwriter.worksheet.Worksheet, declared: Declared, bold: xlsxwriter.format.Format) -> None:
    lines = [
        (table, name, column.label, column.unit, column.meaning)
        for table, columns in declared.items()
        for name, column in columns.items()
    ]
    sheet.set_column(0, 4, 28)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, ("Sheet", "Column", "Label", "Unit", "Meaning"), bold)
    for at, line in enumerate(lines, 1):
        sheet.write_row(at, 0, line)


def _write_text(sheet: xlsxwriter.worksheet.Worksheet, row: int, column: int, *cell: object) -> object:
    """Write a cell as text. Otherwise XlsxWriter would turn text of the form {=...} into a formula."""
    return sheet.write_string(row, column, *cell)
