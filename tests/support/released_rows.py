"""Hashes of the rows that the released readers put in a lake.

A case is a file or a folder, with the options of its import. `tests/sources/released/` lists the cases: those in
`fixtures.tsv` are files in that folder, and those in `real.tsv` are in the folder of real data. This module uses only
the command line, the journal's format and `Lake.query`, so any release can run it. To add a case, add a line without
a hash, and run this file with the Python of a release, giving the folder of real data. It fills in only blank hashes.
"""

import csv
import hashlib
import json
import sys
from contextlib import suppress
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import pyarrow as pa

from solarmet import Lake, cli

FOLDER = Path(__file__).parents[1] / "sources" / "released"
# For each table, the released columns that identify a row, and its other released columns.
COLUMNS = json.loads((FOLDER / "columns.json").read_text(encoding="utf-8"))
_SNAPSHOT = {"format": 2, "id": 1, "observations_id": 1, "created_utc": "2026-01-01T00:00:00Z", "action": "import"}
_SNAPSHOT |= {"solarmet_version": "0.1.0"}
_FLAGS = {"latitude": "lat", "longitude": "lon", "elevation_m": "elevation", "renames": "map", "units": "unit"}


@dataclass(frozen=True)
class Case:
    """``options`` is JSON, as in the ledger. ``format`` is the name in the ledger, or several joined by spaces."""

    path: str
    options: str
    format: str
    hash: str

    def __str__(self):
        return f"{self.path}-{self.format}-{self.hash[:4]}"


def read_cases(name):
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        return [Case(**row) for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")]


def imported(run, lake, folder, case):
    """The case as `solarmet import` stores it. ``run`` runs the command with the given arguments."""
    flags = []
    for name, value in json.loads(case.options).items():
        flag = f"--{_FLAGS.get(name, name).replace('_', '-')}"
        if isinstance(value, dict):
            flags += [f"{flag}={theirs}={ours}" for theirs, ours in value.items()]
        else:
            flags.append(flag if value is True else f"{flag}={value}")
    run("import", folder / case.path, *flags, "--lake", lake)
    return _as_stored(lake, case)


def rebuilt(run, lake, folder, case, lake_format=2):
    """The case as `solarmet lake rebuild` stores it, from a lake that has only the raw file and the journal."""
    content = (folder / case.path).read_bytes()
    digest = hashlib.sha256(content).hexdigest()
    entry = {"sha256": digest, "source": case.format, "origin": case.path, "options": case.options}
    entry |= {"stored_utc": "2026-01-01T00:00:00", "even_if_seen": False}
    page = [entry]
    if lake_format == 2:
        heading = {"format": 2, "page": 1, "follows": [], "snapshot": _SNAPSHOT}
        checksum = hashlib.sha256(json.dumps(heading | {"entries": page}, sort_keys=True).encode()).hexdigest()
        page = [heading | {"checksum": checksum}, entry]
    for name, data in {
        f"{digest[:2]}/{digest}.zst": pa.compress(content, "zstd", asbytes=True),
        "journal/000001.jsonl": "".join(json.dumps(line) + "\n" for line in page).encode(),
    }.items():
        (lake / "raw" / name).parent.mkdir(parents=True)
        (lake / "raw" / name).write_bytes(data)
    run("lake", "rebuild", "--lake", lake)
    return _as_stored(lake, case)


def _as_stored(lake, case):
    query = Lake(lake).query
    ledger = query("SELECT DISTINCT source, table_name FROM raw_files")
    digest = hashlib.sha256()
    for table in sorted({"stations", *ledger["table_name"]} & COLUMNS.keys()):
        key, others = COLUMNS[table]["key"], COLUMNS[table]["others"]
        # A later release may add rows that hold only its new columns, and those are left out.
        has_value = " OR ".join(f"{name} IS NOT NULL" for name in others.split(", "))
        rows = query(f"SELECT {key}, {others} FROM {table} WHERE {has_value} ORDER BY {key}")
        for column in rows:
            digest.update(f"{table}.{column.name}".encode() + _as_bytes(column))
    return replace(case, format=" ".join(sorted(set(ledger["source"]))), hash=digest.hexdigest()[:16])


def _as_bytes(column):
    """The values in a form that does not depend on a library's version, or on the last bits of a float."""
    values = column.drop_nulls()
    if column.dtype == pl.String:
        data = "\0".join(values.to_list()).encode()
    else:
        data = (np.round(values.to_physical().to_numpy().astype("<f8"), 7) + 0.0).tobytes()
    return column.is_null().to_numpy().tobytes() + data


def _run_command(*arguments):
    sys.argv = ["solarmet", *map(str, arguments)]
    with suppress(SystemExit):
        cli.main()


def _record(name, folder):
    lines = ["\t".join(field.name for field in fields(Case))]
    for case in read_cases(name):
        if not case.hash:
            store = rebuilt if case.format else imported
            with TemporaryDirectory() as scratch:
                case = store(_run_command, Path(scratch) / "lake", folder, case)
        lines.append("\t".join(astuple(case)))
    (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    real_data = Path(sys.argv[1])
    _record("fixtures.tsv", FOLDER)
    _record("real.tsv", real_data)
