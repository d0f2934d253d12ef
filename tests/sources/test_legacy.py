import io

import xlsxwriter

from solarmet.lake.registry import HOURLY
from solarmet.sources.base import Hints
from solarmet.sources.legacy import plain
from solarmet.sources.text.document import Document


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
