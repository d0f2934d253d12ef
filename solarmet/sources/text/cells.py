"""A table's cells in columns, and their conversion to numbers, with errors that name the line and the column."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from solarmet.sources.text.document import Document

LINE = "line"
MISSING_WORDS = (
    "nan", "na", "n/a", "n.a.", "#n/a", "#div/0!", "#value!", "#num!", "#ref!", "nd", "null", "none", "missing", "m",
    "-", "--", "---", "no data", "nodata", "—", "–",
)  # fmt: skip
MISSING_CODES = (-99999, -9999.99, -9999.9, -9999, -7999, -6999, -999.99, -999.9, -999)
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}(\{}\d{{3}})+(\{}\d*)?$"


@dataclass(frozen=True)
class Cells:
    """Columns read from a table, with each row's ``line``. A column holds numbers, or trimmed text with null for empty.

    ``headings`` gives the file's own name for each column. ``damaged_lines`` and ``footer_lines`` were left out.
    ``objections`` are for ``Dataset.objections``.
    """

    document: Document
    frame: pl.DataFrame
    headings: Mapping[str, str]
    damaged_lines: Sequence[int] = ()
    footer_lines: Sequence[int] = ()
    objections: tuple[str, ...] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.frame

    def with_columns(self, *columns: pl.Expr, **named: pl.Expr) -> "Cells":
        return replace(self, frame=self.frame.with_columns(*columns, **named))

    def filter(self, keep: pl.Series | pl.Expr) -> "Cells":
        return replace(self, frame=self.frame.filter(keep))

    def has_a_value(self, names: Iterable[str]) -> pl.Expr:
        """Whether a row has anything but null and NaN in the named columns."""
        schema = self.frame.schema
        return pl.any_horizontal(
            pl.col(n).is_not_nan() if schema[n].is_float() else pl.col(n).is_not_null() for n in names
        )

    def refuse(self, bad: pl.Series | pl.Expr, name: str, cause: str) -> None:
        """Raise an error for the first row that is ``bad``, quoting its cell in the column ``name``."""
        if isinstance(bad, pl.Expr):
            bad = self.frame.select(bad).to_series()
        if bad.any():
            row = self.frame.filter(bad).row(0, named=True)
            cell = "an empty cell" if row[name] is None else f'"{str(row[name])[:60]}"'
            raise self.document.error(f'{cell} under "{self.headings.get(name, name)}" {cause}', row[LINE])

    def numbers(self, names: Sequence[str]) -> pl.DataFrame:
        """The named columns as numbers. Logger codes for a missing value, such as NaN or −9999, are null."""
        values, value = self.numbers_as_written(names), pl.all()
        if all(column[0] for column in values.select(value.is_between(max(MISSING_CODES), math.inf, "none").all())):
            return values
        is_real = value.is_finite() & ~value.is_in(list(map(float, MISSING_CODES)))
        return values.select(pl.when(is_real).then(value))

    def numbers_as_written(self, names: Sequence[str]) -> pl.DataFrame:
        """The named columns as numbers. Words for a missing value become null or NaN, but codes are left alone."""
        text = self.frame.select(names)
        values = text.cast(pl.Float64, strict=False)
        failed = [name for name, a, b in zip(names, values, text, strict=True) if a.null_count() > b.null_count()]
        unconverted = (text[name].filter(values[name].is_null()).drop_nulls() for name in failed)
        if not all(cells.str.to_lowercase().is_in(MISSING_WORDS).all() for cells in unconverted):
            text = self._standard_spelling(text)
            values = text.cast(pl.Float64, strict=False)
            for name in names:
                self.refuse(values[name].is_null() & text[name].is_not_null(), name, "is not a number")
        return values

    def _standard_spelling(self, text: pl.DataFrame) -> pl.DataFrame:
        """The cells with decimal points, plain minus signs, and no thousands separators."""
        cell = pl.all()
        text = text.select(pl.when(~cell.str.to_lowercase().is_in(MISSING_WORDS)).then(cell))
        text = text.select(
            cell.str.replace(r"^[−–]", "-").str.strip_prefix("'").str.replace(r"(\d)[ '’](\d{3})\b", "${1}${2}")
        )

        def seen(pattern: str, unless: str = "^$") -> bool:
            found = cell.str.contains(pattern) & ~cell.str.contains(unless)
            return any(text.select(found.any()).row(0))

        # "1,234" could be either, but one cell such as "1,5" or "1.5" settles it for the whole file.
        if seen(r",\d+$", unless=_GROUPED.format(",", ".")) and not seen(r"\.", unless=_GROUPED.format(".", ",")):
            return text.select(cell.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True))
        grouped = _GROUPED.format(",", ".")
        if not seen(r"\."):
            for name in text.columns:
                cause = "could have a decimal comma or a thousands separator. Save the file with decimal points."
                self.refuse(text[name].str.contains(grouped), name, cause)
        return text.select(pl.when(cell.str.contains(grouped)).then(cell.str.replace_all(",", "")).otherwise(cell))
