"""Assembles a study's chapters and site sheet into a report."""

from collections.abc import Callable

from solarmet.lake.results import Results
from solarmet.report.chapters import (
    calibration,
    claims,
    comparison,
    daily_radiation,
    design_values,
    drought,
    hourly,
    insolation,
    monthly,
    net_radiation,
    offgrid,
    power,
    sheet,
    soil,
    sources,
    sun,
)
from solarmet.report.document import Chapter, Part, Report
from solarmet.studies.schema import Study
from solarmet.wording import number, position

# The chapters of each part, in order. A chapter's function returns None if the study does not ask for it.
CHAPTERS: dict[Part, tuple[Callable[[Results, Study], Chapter | None], ...]] = {
    Part.CLIMATE: (monthly.write, hourly.write, sun.write, insolation.write),
    Part.CALIBRATION: (calibration.write, net_radiation.write, daily_radiation.write),
    Part.DESIGN: (offgrid.write, design_values.write, power.write),
    Part.DROUGHT: (drought.write, soil.write),
    Part.SOURCES: (claims.write, sources.write),
}
_DROUGHT_SECTIONS = {"drought", "soil"}


def compose(results: Results) -> Report:
    """The report of one study. It opens with the off-grid design if there is one, and otherwise with the climate."""
    study = Study.model_validate_json(results.row("basis")["settings"])
    if "stations_compared" in results.tables:
        return comparison.compose(results, study)
    parts = {}
    for part in dict.fromkeys([Part.DESIGN, *CHAPTERS] if study.offgrid else CHAPTERS):
        chapters = [chapter for write in CHAPTERS[part] if (chapter := write(results, study))]
        if chapters:
            parts[part] = chapters
    return Report(
        name=study.name,
        title=study.title or study.name,
        subtitle=_subject(study) + _place(study),
        synthetic=any(source["synthetic"] for source in results.rows("sources")),
        missing=_distinct_notes(results, "missing"),
        warnings=_distinct_notes(results, "warning"),
        sheet=sheet.write(results, study, parts),
        parts={part.value: chapters for part, chapters in parts.items()},
    )


def _subject(study: Study) -> str:
    if study.offgrid or study.power:
        return "Weather and solar power"
    return "Weather and drought" if _DROUGHT_SECTIONS & study.station_sections.keys() else "Climate and solar radiation"


def _place(study: Study) -> str:
    if not study.site:
        return ""
    elevation = "" if study.site.elevation_m is None else f", {number(study.site.elevation_m)} m above sea level"
    return f" at {position(study.site.latitude, study.site.longitude)}{elevation}"


def _distinct_notes(results: Results, level: str) -> list[str]:
    """The texts of the notes at one level, without the repeats from sections that use the same stations."""
    return list(dict.fromkeys(note["text"] for note in results.rows("notes", level=level)))
