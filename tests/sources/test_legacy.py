import io

import pytest
import xlsxwriter

from solarmet.lake.registry import HOURLY
from solarmet.sources.base import Hints
from solarmet.sources.legacy import plain
from solarmet.sources.text.document import Document
from tests.support.released_rows import Case, rebuilt


def test_a_released_workbook_gives_its_first_hundred_columns_however_far_a_stray_cell_lies():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["time", "2020-01-01 10:00", "2020-01-01 11:00"])
        sheet.write_column("CV1", ["temp_c", -4.5, -4.1])
        sheet.write_column("CW1", ["wind_m_s", 3, 4])
        sheet.write("XFD5000", "stray")
    hints = Hints(station="camp", latitude=60, longitude=-100, utc_offset=0)
    (dataset,) = plain.parse(Document("old.xlsx", content.getvalue()), hints)
    assert dataset.tables[HOURLY].drop("time").to_dict(as_series=False) == {"temp_c": [-4.5, -4.1]}


@pytest.mark.parametrize(
    ("lake_format", "expected"),
    [(1, [(0, "TRUE"), (3, "NA"), (None, "NA")]), (2, [(0, "T"), (3, None)])],
)
def test_eccc_flags_saved_by_r_are_rebuilt_as_the_lakes_own_release_stored_them(bench, solarmet, lake_format, expected):
    header = "Longitude (x),Latitude (y),Climate ID,Date/Time,Year,Month,Day,Total Precip (mm),Total Precip Flag\n"
    cells = {3: "0,TRUE", 4: "3,NA", 5: "NA,NA"}
    bench.write("r.csv", header + "".join(f"-95,74.7,2400001,2021-04-0{n},2021,4,{n},{cells[n]}\n" for n in cells))
    rebuilt(solarmet, bench.lake, bench.folder, Case("r.csv", "{}", "eccc-bulk", ""), lake_format)
    stored = "SELECT precip_mm, precip_flag FROM daily ORDER BY date"
    assert bench.rows(stored) == expected
    # Forgetting another file reads this one again, from its row in the ledger.
    bench.add(header + "-95,74.7,2400001,2021-05-01,2021,5,1,9,\n")
    assert solarmet("lake", "forget", "file0").code == 0
    assert bench.rows(stored) == expected
