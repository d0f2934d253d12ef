"""Delimited text: decoding a piece of it, and splitting its lines into cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solarmet.sources.text.document import MAX_LINE_CHARACTERS, cleaned

# As a delimiter, this stands for any run of spaces and tabs.
BLANKS = " "
# A line number, and the cells of the row that starts on that line.
Row = tuple[int, list[str]]

_PIECE_BYTES = 120_000
_NEWLINE, _SPACE, _QUOTE = b'\n "'
# A spreadsheet's errors, such as #DIV/0!, also start with #.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$|#+$)")
_NUMBER_OR_TIME = re.compile(r"['−+-]?[.,]?\d|.*\d:\d\d")


@dataclass(frozen=True)
class Text:
    """The bytes of a text file or a worksheet, in an encoding whose line ends, quotes and digits are ASCII.

    They are decoded a piece at a time, to save memory. ``code_page`` is used for pieces that are not valid UTF-8.
    """

    content: bytes
    delimiter: str = ","
    code_page: str = "cp1252"
    worksheet: str | None = None

    def utf8(self, start: int, end: int) -> bytes:
        """A range of the bytes as clean UTF-8. If blanks are the delimiter, one is left between each two cells."""
        piece = self.content[start:end]
        if not piece.isascii() or b"\x1a" in piece:
            try:
                text = piece.decode(errors="windows-1252" if self.code_page == "cp1252" else "strict")
            except UnicodeDecodeError:
                text = piece.decode(self.code_page, "replace")
            piece = cleaned(text).encode()
        if self.delimiter == BLANKS:
            piece = re.sub(rb"(?m)^ | (?=\r?$)", b"", re.sub(rb"[ \t]+", b" ", piece))
        return piece

    def next_line(self, start: int) -> int:
        """The offset of the line after the one that holds ``start``."""
        return self.content.find(b"\n", start) + 1 or len(self.content)

    def rows(self, start: int, end: int, first_line: int) -> Iterator[Row]:
        """The trimmed rows that are not blank. This is for looking at a few rows, and it reports no damage."""

        def lines() -> Iterator[str]:
            at = start
            while at < end:
                line_start, at = at, self.next_line(at)
                yield self.utf8(line_start, min(at, line_start + MAX_LINE_CHARACTERS)).decode()

        reader, line = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True), first_line
        with suppress(csv.Error):
            for row in reader:
                if "".join(row).strip():
                    yield line, [cell.strip() for cell in row]
                line = first_line + reader.line_num

    def split(self, line: str, *, strict: bool = True) -> list[str]:
        """The cells of one line, or none if a quote is left open. ``strict`` forbids text after a closing quote."""
        reader = csv.reader([line, ""], delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            row = next(reader)
            return row if reader.line_num == 1 else []
        return []

    def widths(self, piece: bytes) -> NDArray[np.uint16] | None:
        """The number of cells on each whole line of a piece. None unless it quotes either every cell or none."""
        codes = np.frombuffer(piece, np.uint8)
        ends = np.flatnonzero(codes == _NEWLINE)
        starts = np.append(0, ends[:-1] + 1)
        separates = codes == ord(self.delimiter)
        if b'"' in piece:
            # Every quote must do exactly one job: start a line, end one, or stand on one side of a separator.
            quote = codes == _QUOTE
            separates[1:-1] &= quote[:-2] & quote[2:]
            jobs = np.zeros(codes.size, np.uint8)
            np.add(separates[:-2].view(np.uint8), separates[2:].view(np.uint8), out=jobs[1:-1])
            jobs[starts] += 1
            jobs[ends - 1 - (codes[ends - 1] == ord("\r"))] += 1
            if not np.array_equal(jobs, quote.view(np.uint8)):
                return None
        return np.add.reduceat(separates.view(np.uint8), starts, dtype=np.uint16) + 1

    def may_have_padding(self, piece: bytes) -> bool:
        """Whether a cell in the piece might start or end with white space. Finding out is much faster than trimming."""
        if not piece.isascii() or any(code in piece for code in b"\t\v\f" if code != ord(self.delimiter)):
            return True
        codes = np.frombuffer(piece, np.uint8)
        space, edge = codes == _SPACE, codes <= _QUOTE
        edge |= codes == ord(self.delimiter)
        return bool(space[0] or (space[1:] & edge[:-1]).any() or (space[:-1] & edge[1:]).any())

    def lines_of_words(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The offset and index of each line that does not start with a number. The others are never split."""
        index = 0
        for offset, piece in pieces(self.content, start, end):
            codes = np.frombuffer(piece, np.uint8)
            at = starts = np.append(0, np.flatnonzero(codes[:-1] == _NEWLINE) + 1)
            for optional in b'"-':
                at = at + (codes.take(at, mode="clip") == optional)
            for each in np.flatnonzero(codes.take(at, mode="clip") - ord("0") > 9).tolist():
                yield offset + int(starts[each]), index + each
            index += starts.size

    def is_comment(self, row: list[str]) -> bool:
        return row[0].startswith("# ") if self.worksheet else bool(_COMMENT.match(row[0]))


def is_data(row: list[str]) -> bool:
    """Whether any cell is a number or a time."""
    return any(_NUMBER_OR_TIME.match(cell.strip()) for cell in row)


def count_lines(content: bytes | memoryview) -> int:
    """The number of line ends. NumPy counts them four times as fast as ``bytes.count``."""
    codes, step = np.frombuffer(content, np.uint8), _PIECE_BYTES
    return sum(int(np.count_nonzero(codes[at : at + step] == _NEWLINE)) for at in range(0, codes.size, step))


def pieces(content: bytes, start: int, end: int) -> Iterator[tuple[int, bytes]]:
    """Runs of whole lines with their offsets. They fit the processor's cache, which makes scanning them much faster."""
    while start < end:
        stop = content.find(b"\n", start + _PIECE_BYTES, end) + 1 or end
        yield start, content[start:stop]
        start = stop
