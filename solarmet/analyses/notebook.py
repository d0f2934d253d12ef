"""A study's tables for a program or a notebook."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from solarmet.analyses import compute
from solarmet.analyses.reuse import AnalysisCache
from solarmet.lake.reader import Lake, in_use
from solarmet.studies import load_study, study_of


def analyse(
    study: str | os.PathLike[str] | Mapping[str, Any], lake: str | os.PathLike[str] | Lake = "data_lake"
) -> dict[str, pl.DataFrame]:
    """A study's result tables by name, from the lake as it is. It downloads nothing, and makes no snapshot or report.

    A table without rows is left out. Whatever the report would put on its first page as missing, or as a warning, is
    raised as a ``UserWarning``, and the table ``notes`` has the rest. If any of the data are made up, every table
    has a column ``synthetic``.

    Args:
        study: a built-in study's name, a TOML file, or a dict with the same keys as such a file.
        lake: the lake's folder, or a ``Lake``, which can name an older snapshot.
    """
    settings = study_of(study) if isinstance(study, Mapping) else load_study(os.fspath(study))
    path, as_of = (lake.path, lake.as_of) if isinstance(lake, Lake) else (Path(lake), None)
    with in_use(path, as_of) as basis:
        results = compute(path, settings, basis, AnalysisCache(path, settings, basis) if as_of is None else None)
    for text in dict.fromkeys(note["text"] for note in results.rows("notes") if note["level"] != "caution"):
        warnings.warn(text, stacklevel=2)
    return {name: results.marked(name) for name in sorted(results.tables)}
