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
    sources,
    sun,
)
from solarmet.report.document import Chapter, Report
from solarmet.studies.schema import Study
from solarmet.wording import position

# In the order of the report. Each gives None for a study that does not ask for it.
CHAPTERS: tuple[Callable[[Results, Study], Chapter | None], ...] = (
    design_values.write,
    monthly.write,
    hourly.write,
    sun.write,
    insolation.write,
    power.write,
    offgrid.write,
    calibration.write,
    net_radiation.write,
    daily_radiation.write,
    drought.write,
    claims.write,
    sources.write,
)


def compose(results: Results) -> Report:
    study = Study.model_validate_json(results.row("basis")["settings"])
    if "stations_compared" in results.tables:
        return comparison.compose(results, study)
    place = f" at {position(study.site.latitude, study.site.longitude)}" if study.site else ""
    chapters = [write(results, study) for write in CHAPTERS]
    return Report(
        name=study.name,
        title=study.title or study.name,
        subtitle=f"Weather and solar power{place}",
        synthetic=any(source["synthetic"] for source in results.rows("sources")),
        missing=_said_once(results, "missing"),
        warnings=_said_once(results, "warning"),
        chapters=[chapter for chapter in chapters if chapter],
    )


def _said_once(results: Results, level: str) -> list[str]:
    """Sections that share their stations can share a complaint."""
    return list(dict.fromkeys(note["text"] for note in results.rows("notes", level=level)))
