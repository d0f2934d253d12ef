"""The first release's readers, which only `rebuild` uses. They recognise no file, so no new import reaches them.

A lake's ledger names the format that read each file, and that format must always give the same rows. These readers
share code that still changes, so tests/sources/test_released_rows.py pins their rows. A reader has to be kept here only
if its successor gives different rows for the same file. A new reason to refuse a file goes in ``Dataset.objections``.
"""

from solarmet.sources.legacy import eccc, epw, plain

__all__ = ["FORMATS", "eccc"]
FORMATS = (plain.FORMAT, epw.FORMAT)
