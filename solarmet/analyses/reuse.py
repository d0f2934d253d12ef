"""Reusing an analysis's tables for as long as its inputs stay the same."""

import hashlib
import io
import json
import zipfile
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl
from pydantic_core import to_json

from solarmet.analyses import provenance
from solarmet.analyses.analysis import Analysis, AnalysisOutput
from solarmet.analyses.fingerprint import observations_digest
from solarmet.lake.cache import Cache
from solarmet.lake.snapshot import Snapshot
from solarmet.studies.schema import Study

_ABOUT = "about.json"


class AnalysisCache:
    """The last output of each of a study's analyses.

    An output is valid while its settings, the data of the stations that it asked for, and the outputs of the analyses
    that it needs are the same. Those analyses must pass through ``get`` or ``put`` first.
    """

    def __init__(self, lake: Path, study: Study, basis: Snapshot) -> None:
        self._study = study
        self._observations = cache(lambda *station_ids: observations_digest(lake, list(station_ids), basis))
        self._cache = Cache.of(lake, study.name)
        self._digests: dict[Analysis[Any], str] = {}

    def get(self, analysis: Analysis[Any]) -> AnalysisOutput | None:
        content = self._cache.get(_file_name(analysis), self._key(analysis))
        if content is None:
            return None
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            about = json.loads(archive.read(_ABOUT))
            if about["observations"] != self._observations(*about["stations"]):
                return None
            declared = {table.name: table for table in (*analysis.tables, *provenance.SHARED)}
            tables = {declared[name]: pl.read_ipc(archive.read(name)) for name in about["tables"]}
        self._record_digest(analysis, about["observations"])
        return AnalysisOutput(tables, frozenset(about["rests_on"]))

    def put(self, analysis: Analysis[Any], output: AnalysisOutput, asked_for: Collection[str]) -> None:
        stations = sorted(asked_for)
        observations = self._observations(*stations)
        self._record_digest(analysis, observations)
        about = {
            "stations": stations,
            "observations": observations,
            "tables": [table.name for table in output.tables],
            "rests_on": sorted(output.rests_on),
        }
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr(_ABOUT, json.dumps(about))
            for table, frame in output.tables.items():
                archive.writestr(table.name, frame.write_ipc(None, compression="lz4").getvalue())
        self._cache.put(_file_name(analysis), self._key(analysis), content.getvalue())

    def _key(self, analysis: Analysis[Any]) -> bytes:
        needed = [self._digests.get(each) for each in analysis.needs]
        # Every analysis lists its stations with their distances from the site.
        return to_json([analysis.settings(self._study), self._study.site, needed])

    def _record_digest(self, analysis: Analysis[Any], observations: str) -> None:
        self._digests[analysis] = hashlib.sha256(self._key(analysis) + observations.encode()).hexdigest()


def _file_name(analysis: Analysis[Any]) -> str:
    """A section can have several analyses."""
    return f"{analysis.section}-{analysis.run.__name__.strip('_')}.zip"
