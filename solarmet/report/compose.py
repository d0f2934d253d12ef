"""Putting the chapters together."""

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
    sources,
    sun,
)
from solarmet.report.document import Chapter, Report
from solarmet.studies.schema import Study
from solarmet.wording import number, position

# In the order of the report, by part. Each gives None for a study that does not ask for it.
CHAPTERS: dict[str, tuple[Callable[[Results, Study], Chapter | None], ...]] = {
    "The design": (offgrid.write, design_values.write, power.write),
    "The climate": (monthly.write, hourly.write, sun.write, insolation.write, drought.write),
    "The models": (calibration.write, net_radiation.write, daily_radiation.write, claims.write),
    "The sources": (sources.write,),
}


def compose(results: Results) -> Report:
    study = Study.model_validate_json(results.row("basis")["settings"])
    if "stations_compared" in results.tables:
        return comparison.compose(results, study)
    parts = {}
    for part, writers in CHAPTERS.items():
        chapters = [chapter for write in writers if (chapter := write(results, study))]
        if chapters:
            parts[part] = chapters
    answers = [answer for chapters in parts.values() for chapter in chapters for answer in chapter.answers]
    return Report(
        name=study.name,
        title=study.title or study.name,
        subtitle=f"Weather and solar power{_place(study)}",
        synthetic=any(source["synthetic"] for source in results.rows("sources")),
        missing=_said_once(results, "missing"),
        warnings=_said_once(results, "warning"),
        sheet=sheet.write(results, study, answers),
        parts=parts,
    )


def _place(study: Study) -> str:
    if not study.site:
        return ""
    height = "" if study.site.elevation_m is None else f", {number(study.site.elevation_m)} m above the sea"
    return f" at {position(study.site.latitude, study.site.longitude)}{height}"


def _said_once(results: Results, level: str) -> list[str]:
    """Sections that share their stations can share a complaint."""
    return list(dict.fromkeys(note["text"] for note in results.rows("notes", level=level)))
