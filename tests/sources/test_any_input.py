"""Whatever a parser is given, it answers with rows that the lake can take, or with our own error."""

import contextlib
import gzip
import io
import zipfile
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solarmet import InputError
from solarmet.demo import sand_point_file
from solarmet.ingest.read import unpack
from solarmet.ingest.read.normalise import normalise, without_padding
from solarmet.ingest.read.parsing import parse
from solarmet.lake.registry import STATIONS
from solarmet.sources import FORMATS, recognise
from solarmet.sources.base import Hints
from solarmet.sources.text.document import Document
from solarmet.studies import load_study
from tests.sources import test_cweeds, test_dialects, test_loggers, test_nasa_power, test_plain, test_typical_years
from tests.support import networks, samples, tools

HINTS = Hints("camp", 70.0, -90.0, utc_offset=-6.0)
TWO_HOURS = networks.made_up_hours(74.66, -91.3, date(2020, 6, 1), date(2020, 6, 1)).head(2)
SEEDS = {
    "eccc-bulk": samples.eccc_daily({date(2008, 7, n): {"max": "1.5", "gust": "<31"} for n in (1, 2)}, preamble=True),
    "eccc-bulk hourly": test_dialects.ENGLISH,
    "eccc-xml": test_dialects.XML,
    "eccc-geomet": test_dialects.GEOMET,
    "eccc-metadata": "Station Name\t\tCAPE\nLatitude\t\t74.7\nClimate Identifier\t2400001\n",
    "eccc-inventory": samples.inventory(),
    "gml-radiation": samples.gml({datetime(2001, 6, 1, 0, n): 5 for n in (1, 2)}),
    "gml-meteorology": "BRW 2016 01 01 00    0   3.0 100  995.30  -19.6  -19.2 -999.9  81 -99\n",
    "gml-qcrad": "Date Time GSW DIF DIR SWup LWdn LWup qc1 qc2 qc3 qc4 qc5 qc6 Z\n20050601 3 "
    "5 1 1 1 1 1 0 0 0 0 0 0 60.1\n",
    "uscrn-daily": samples.uscrn_daily({date(2013, 6, 1): 8}),
    "uscrn-hourly": "27516 20200601 2200 20200601 1300 2.6 -156.61 71.32" + " 0" * 30,
    "uscrn-stations": networks.uscrn_list(networks.FAIRBANKS),
    "power-csv": networks.power_csv(TWO_HOURS, 74.66, -91.3),
    "power-csv daily": test_nasa_power.DAILY_BY_DAY_OF_YEAR,
    "power-json": networks.power_json(TWO_HOURS, 74.66, -91.3),
    "power-sam": test_nasa_power.SAM,
    "cweeds": test_cweeds.wy3(test_cweeds.line(12), test_cweeds.line(13)),
    "ahccd-daily": "2400001, CAPE, NU, joined, Homogenized daily mean temperature\n 1990  4" + "   -10.0 " * 31,
    "bsrn-station": test_dialects.bsrn_file(22),
    "bsrn-pangaea": "/* DATA DESCRIPTION:\nEvent(s):\tBAR * LATITUDE: "
    "71.3\n*/\nDate/Time\tSWD [W/m**2]\n1996-06-01T22:00\t317\n",
    "energyplus": test_typical_years.epw((1, "_", 71, 10)),
    "eccc-weathercan": tools.WEATHERCAN,
    "sam": tools.sam([(datetime(2021, 6, 1, 11, minute), 500, 4) for minute in (0, 30)]),
    "pvgis-csv": tools.PVGIS_SERIES,
    "pvgis-json": tools.PVGIS_JSON,
    "open-meteo-csv": tools.OPEN_METEO,
    "open-meteo-json": tools.OPEN_METEO_JSON,
    "tmy3": "\n".join(sand_point_file().read_text().split("\n")[:3]),
    "toa5": test_loggers.toa5(),
    "hobo": test_loggers.HOBO,
    "table by parts": "site,year,doy,hour,Temp (°F),rain_mm\na,2020,9,0,14,1\na,2020,9,0.5,15,7999\n",
    "table": test_plain.TABLE,
    "table daily": "date;temp_max_c;ghi_mj_m2\n13/01/2020;1,5;2\n",
    "table workbook": test_plain.workbook(),
}
PIECES = [
    b"",
    b"\n",
    b",",
    b'"',
    b" ",
    b"\t",
    b"-",
    b".",
    b"9" * 25,
    b"0",
    b"nan",
    b"1e999",
    b"\xff",
    b"\0",
    "٣".encode(),
    b"x",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 40, 9999]), st.sampled_from(PIECES)), min_size=1, max_size=3
)


def as_bytes(content):
    return content if isinstance(content, bytes) else content.encode()


def edited(content, edits):
    for where, length, piece in edits:
        at = int(where * len(content))
        content = content[:at] + piece + content[at + length :]
    return content


def test_there_is_a_seed_for_every_format():
    recognised = [recognise(Document("seed", as_bytes(seed)), HINTS).name for seed in SEEDS.values()]
    assert recognised == [name.split()[0] for name in SEEDS]
    assert set(recognised) == {each.name for each in FORMATS} - {"epw", "plain"}


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=30)
@given(EDITS)
def test_a_damaged_file_gives_rows_or_our_own_error(name, edits):
    with contextlib.suppress(InputError):
        for dataset in parse(Document("file", edited(as_bytes(SEEDS[name]), edits)), "file", HINTS).datasets:
            for table, rows in dataset.tables.items():
                if table is not STATIONS:
                    ready = normalise(table, without_padding(table, rows), dataset.clock, -6, -90)
                    assert ready.schema == table.schema
                    assert not any(ready[name].has_nulls() for name in table.key[1:])


@given(edits=EDITS)
def test_a_damaged_study_gives_a_study_or_our_own_error(tmp_path_factory, edits):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(
        edited(
            b'name = "a"\n[hourly]\nstations = ["eccc:1"]\nyears = [2001, 2002]\nseason = ["07-01", "09-30"]\n', edits
        )
    )
    with contextlib.suppress(InputError):
        assert load_study(str(path)).name


def zipped(name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped("a.csv", content)], ids=["gzip", "zip"])
def test_an_archive_is_read_no_further_than_the_limit(bench, monkeypatch, pack):
    monkeypatch.setattr(unpack, "MAX_FILE_BYTES", 2**20)
    assert "larger than the limit of 1 MiB" in bench.refusal(pack(bytes(2**25)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))), "nested more than 3 deep"),
        (gzip.compress(test_plain.TABLE.encode())[:-9], "damaged or cut short"),
        (test_plain.TABLE + "9" * 200_000, "line 4: the line is far longer"),
        (b"", "the file is empty"),
    ],
    ids=["nested", "cut short", "long line", "empty"],
)
def test_other_limits(bench, content, message):
    assert message in bench.refusal(content, **test_plain.TIMED)


def test_names_cannot_lead_out_of_the_lake(bench):
    bench.add(zipped("../../escaped.csv", test_plain.TABLE), **test_plain.TIMED | {"station": "../../../it's; DROP"})
    assert bench.value("SELECT station_id FROM hourly") == "local:../../../it's; DROP"
    assert sorted(path.name for path in bench.folder.iterdir()) == ["in", "lake"]
