import io
from datetime import datetime

import duckdb
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal
from pyarrow import parquet

from solarmet.lake.parquet import encode
from solarmet.lake.registry import HOURLY, RADIATION

TIMES = pl.datetime_range(datetime(1960, 1, 1), datetime(1975, 1, 1), "1h", eager=True)


def rows_of(table):
    gappy = TIMES.filter(TIMES.dt.day() != 13)
    return table.conform(pl.DataFrame({table.key[1]: gappy}).with_columns(station_id=pl.lit("local:camp")))


@pytest.mark.parametrize("table", [HOURLY, RADIATION], ids=lambda table: table.name)
def test_times_stored_as_steps_read_back_in_every_tool(tmp_path, table):
    rows, path = rows_of(table), tmp_path / "rows.parquet"
    path.write_bytes(encode(rows, evenly_timed=True))
    assert_frame_equal(pl.read_parquet(path), rows)
    assert_frame_equal(duckdb.connect().read_parquet(str(path)).pl(), rows)
    assert parquet.read_schema(path).field("station_id").type == pa.string()
    assert path.stat().st_size < len(encode(rows, evenly_timed=False)) / 2


def test_the_same_rows_give_the_same_bytes_however_they_arrived():
    rows = rows_of(HOURLY)
    in_pieces = pl.concat([rows[:1000], pl.read_parquet(io.BytesIO(encode(rows[1000:], evenly_timed=True)))])
    assert encode(in_pieces, evenly_timed=True) == encode(rows, evenly_timed=True)
