"""A file's bytes, and the one place where they become text."""

import codecs
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from solarmet.errors import InputError
from solarmet.sources.text.workbook import is_workbook, read_worksheets

MAX_LINE_CHARACTERS = 100_000
HEAD_BYTES = 16_384

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " "}


@dataclass(frozen=True)
class Document:
    """``label`` is the path or URL that messages show. ``sheet`` is the one worksheet to read, if it is a workbook."""

    label: str
    content: bytes
    sheet: str | None = None

    @cached_property
    def worksheets(self) -> dict[str, pl.DataFrame]:
        """By name; none unless it is a workbook. They are read once, however many formats look at them."""
        try:
            return read_worksheets(self.content, self.sheet) if is_workbook(self.content) else {}
        except InputError as error:
            raise self.error(str(error)) from error

    @cached_property
    def unchecked_text(self) -> str:
        if b"\0\0\0\0" in self.content[:HEAD_BYTES]:
            raise self.error("this is not text")
        return decode(self.content)

    @cached_property
    def text(self) -> str:
        text = self.unchecked_text
        position = text.find("\0")
        if position >= 0:
            raise self.error("it holds a NUL character, so it is damaged", text.count("\n", 0, position) + 1)
        # A line of twice the step must cover one whole step, so a few probes find it.
        step = MAX_LINE_CHARACTERS // 2
        for start in range(0, len(text) - step, step):
            if text.find("\n", start, start + step) < 0:
                first, last = text.rfind("\n", 0, start) + 1, text.find("\n", start)
                self.check_length(text[first : last if last >= 0 else None], text.count("\n", 0, start) + 1)
        return text

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not blank: enough to recognise a format."""
        return [line for line in decode(self.content[:HEAD_BYTES]).split("\n") if line.strip()]

    def line_of(self, text: str) -> int:
        """The number of a line of ``head``."""
        return decode(self.content[:HEAD_BYTES]).split("\n").index(text) + 1

    def check_length(self, text: str, line: int) -> None:
        if len(text) > MAX_LINE_CHARACTERS:
            cause = f"the line is far longer than any real one (over {MAX_LINE_CHARACTERS:,} characters)"
            raise self.error(cause, line)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.label}{f', line {line}' if line else ''}: {cause}")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that one stray character does not spoil a file that is otherwise UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252", "replace"), error.start + 1


codecs.register_error("windows-1252", _as_windows_1252)


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if the bytes are in one."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    for parity, name in enumerate(("utf-16-be", "utf-16-le")):
        if not encoding and content[parity:200:2].count(0) > min(len(content), 200) * 0.4:
            encoding = name
    return encoding


def decode(content: bytes) -> str:
    """Text with \\n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encoding = wide_encoding(content)
    text = content.decode(encoding or "utf-8-sig", "replace" if encoding else "windows-1252")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return tidied(text)


def tidied(text: str) -> str:
    """Without the characters that nobody sees, and with accents that a wrong code page garbled put right."""
    if "\x1a" in text or not text.isascii():
        text = _repair(text)
        for invisible, plain in _INVISIBLE.items():
            text = text.replace(invisible, plain)
    return text


def _repair(text: str) -> str:
    """Undo UTF-8 that a spreadsheet opened as Windows-1252 and saved again."""
    if any(sign in text[:HEAD_BYTES] for sign in ("Â°", "Ã©", "ï»¿")):
        try:
            return text.encode("cp1252").decode("utf-8")
        except UnicodeError:
            pass
    return text
