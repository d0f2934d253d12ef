"""A stand-in for a report's files, and variations on a study's results that need no new analysis."""

import hashlib
import json

import polars as pl

from solarmet.lake.results import Results
from solarmet.report.compose import compose
from solarmet.report.pages import render_pages

_BLANK = '<svg xmlns="http://www.w3.org/2000/svg" width="{}in" height="{}in"/>'


def report(files, **provenance):
    """The files with a provenance.json that lists them, as every release has written it."""
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    listing = {"solarmet_version": "0.1.0", **provenance, "sha256": checksums}
    return files | {"provenance.json": json.dumps(listing).encode()}


def with_settings(results, **settings):
    """The same tables, as if the study had also said that."""
    study = json.loads(results.value("basis", "settings")) | settings
    return with_tables(results, basis=results["basis"].with_columns(settings=pl.lit(json.dumps(study))))


def with_tables(results, **tables):
    return Results({**results.tables, **tables})


def with_warnings(results, count):
    text = "Too little of the temperature is known in the winter of {}, which may have been harder than the others."
    notes = [{"section": "offgrid", "level": "warning", "text": text.format(1950 + n)} for n in range(count)]
    return with_tables(results, notes=pl.concat([results["notes"], pl.DataFrame(notes)]))


def page_of(results, name="report.md"):
    """Without drawing its figures."""
    composed = compose(results)
    blank = {figure.name: _BLANK.format(figure.width_in, figure.height_in).encode() for figure in composed.figures}
    return render_pages(composed, blank, [])[name].decode()
