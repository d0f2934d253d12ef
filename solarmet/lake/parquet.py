"""A table's rows as the bytes of a Parquet file."""

import io

import polars as pl
import pyarrow as pa
from pyarrow import parquet

_ROWS_PER_GROUP = 131_072


def encode(rows: pl.DataFrame, *, evenly_timed: bool) -> bytes:
    """Encode rows as Parquet. Evenly spaced times use delta encoding, which halves the size of a file of hourly rows.

    Only Arrow's writer offers that encoding, so Polars writes the other files.
    """
    rows = rows.rechunk()
    if not evenly_timed:
        buffer = io.BytesIO()
        rows.write_parquet(buffer, row_group_size=_ROWS_PER_GROUP)
        return buffer.getvalue()
    times = [name for name, kind in rows.schema.items() if kind == pl.Datetime]
    stream = pa.BufferOutputStream()
    parquet.write_table(
        rows.to_arrow(compat_level=pl.CompatLevel.newest()),
        stream,
        row_group_size=_ROWS_PER_GROUP,
        compression="zstd",
        use_dictionary=[name for name in rows.columns if name not in times],
        column_encoding=dict.fromkeys(times, "DELTA_BINARY_PACKED"),
        store_schema=False,  # Text then reads back as plain strings, and not as Polars' string views.
    )
    return bytes(stream.getvalue())
