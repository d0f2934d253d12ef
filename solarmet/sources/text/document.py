"""A file's bytes, and how they are decoded into text."""

import codecs
import json
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from solarmet.errors import InputError
from solarmet.sources.text.workbook import is_workbook, read_worksheets

MAX_LINE_CHARACTERS = 100_000
HEAD_BYTES = 16_384

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = {"\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " "}
# What "°", "é" and a byte-order mark become when a spreadsheet opens UTF-8 as Windows-1252, and saves it again.
_GARBLED = ("Â°", "Ã©", "ï»¿")


@dataclass(frozen=True)
class Document:
    """A file to parse. ``label`` is the path or URL that messages show, and ``sheet`` is the worksheet to read."""

    label: str
    content: bytes
    sheet: str | None = None

    @cached_property
    def is_workbook(self) -> bool:
        return is_workbook(self.content)

    @cached_property
    def worksheets(self) -> dict[str, bytes]:
        """A workbook's worksheets as CSV, by name."""
        try:
            return read_worksheets(self.content, self.sheet)
        except InputError as error:
            raise self.error(str(error)) from error

    @cached_property
    def ascii_compatible(self) -> bytes:
        """The bytes in a form that can be split into lines before it is decoded. Most files are in one already."""
        content = self.content
        has_lone_cr = b"\r" in content and re.search(rb"\r[^\n]", content)
        if has_lone_cr and b"\n" in content:  # Tools that add a column to Windows text leave its CR before the comma.
            content = content.replace(b'"\r,', b'",')
        is_garbled = any(sign.encode() in content[:HEAD_BYTES] for sign in _GARBLED)
        return decode(content).encode() if has_lone_cr or is_garbled or _wide_encoding(content) else content

    @cached_property
    def unchecked_text(self) -> str:
        """The whole text, for JSON and XML, in which a line can be of any length."""
        if b"\0\0\0\0" in self.content[:HEAD_BYTES]:
            raise self.error("this is not a text file")
        return decode(self.content)

    @cached_property
    def text(self) -> str:
        """The whole text, which must have no NUL character and no overlong line."""
        text = self.unchecked_text
        if "\0" in text:
            raise self.nul_error(text.count("\n", 0, text.find("\0")) + 1)
        for line, each in enumerate(text.split("\n"), 1):
            self.check_length(each, line)
        return text

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not blank, which are enough to recognise a format."""
        return [line for line in decode(self.content[:HEAD_BYTES]).split("\n") if line.strip()]

    def json(self) -> Any:
        try:
            return json.loads(self.unchecked_text)
        except (ValueError, RecursionError) as error:
            raise self.error(f"the JSON is damaged or cut short ({error})") from error

    def line_of(self, text: str) -> int:
        """The line number of one of the lines of ``head``."""
        return decode(self.content[:HEAD_BYTES]).split("\n").index(text) + 1

    def check_length(self, text: str, line: int) -> None:
        if len(text) > MAX_LINE_CHARACTERS:
            cause = f"the line is far longer than any real one (over {MAX_LINE_CHARACTERS:,} characters)"
            raise self.error(cause, line)

    def nul_error(self, line: int) -> InputError:
        return self.error("the line holds a NUL character, so the file is damaged", line)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.label}{f', line {line}' if line else ''}: {cause}")


def decode(content: bytes) -> str:
    """Clean text with \\n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encoding = _wide_encoding(content)
    text = content.decode(encoding or "utf-8-sig", "replace" if encoding else "windows-1252")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return cleaned(text)


def cleaned(text: str) -> str:
    """The text without invisible characters, and with accents that a spreadsheet garbled put right."""
    if text.isascii() and "\x1a" not in text:
        return text
    if any(sign in text[:HEAD_BYTES] for sign in _GARBLED):
        with suppress(UnicodeError):
            text = text.encode("cp1252").decode("utf-8")
    for invisible, plain in _INVISIBLE.items():
        text = text.replace(invisible, plain)
    return text


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if the bytes are in one of them."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    for parity, name in enumerate(("utf-16-be", "utf-16-le")):
        if not encoding and content[parity:200:2].count(0) > min(len(content), 200) * 0.4:
            encoding = name
    return encoding


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Decode one invalid byte, so that a stray character does not spoil a file that is otherwise UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.start + 1].decode("cp1252", "replace"), error.start + 1


codecs.register_error("windows-1252", _as_windows_1252)
