"""The site sheet: the report's first page, which gives the main results and the stations that they come from."""

from collections.abc import Iterable, Mapping, Sequence

from solarmet.lake.results import Results
from solarmet.report.chapters import design_extremes, offgrid_sheet, sheet_stations
from solarmet.report.document import Answer, Chapter, Fact, Facts, Part, Sheet
from solarmet.report.labels import SHEET_NOTE_LABELS
from solarmet.studies.schema import Study

# An answer that cites this table is an extreme reading, so it goes with the design values.
_HOURLY_EXTREMES = "hourly_summary"


def write(results: Results, study: Study, parts: Mapping[Part, Sequence[Chapter]]) -> Sheet:
    """The sheet has a panel for each part of the report that gives any answers, in the report's order."""
    answers: dict[Part, list[Answer]] = {part: [] for part in (*parts, Part.DESIGN)}
    system = []
    for part, chapters in parts.items():
        for chapter in chapters:
            if chapter.anchor == "offgrid":
                system = chapter.answers
                continue
            for answer in chapter.answers:
                answers[Part.DESIGN if answer.tables[0] == _HOURLY_EXTREMES else part].append(answer)

    panels = [offgrid_sheet.panel(results, study.offgrid, system)] if study.offgrid else []
    for part, own in answers.items():
        panels.append(_design_values(results, own) if part is Part.DESIGN else _panel(part.value, own))
    panels.append(_sources(results, study))
    shown = [panel for panel in panels if panel.blocks]
    return Sheet("Site sheet", shown, sheet_stations.site_map(results, study), to_sign=True)


def _panel(title: str, answers: Iterable[Answer]) -> Chapter:
    panel = Chapter("sheet-" + title.lower().replace(" ", "-"), title)
    panel.show(Facts([Fact.of(answer) for answer in answers]))
    return panel


def _design_values(results: Results, answers: Sequence[Answer]) -> Chapter:
    panel = _panel("Design values", sorted(answers, key=lambda answer: answer.tables[0] != "design_extremes"))
    panel.show(design_extremes.table(results))
    return panel


def _sources(results: Results, study: Study) -> Chapter:
    panel = Chapter("sheet-stations", "Stations and notes")
    panel.show(sheet_stations.table(results, study))
    panel.show(Facts(_cautions(results)))
    return panel


def _cautions(results: Results) -> list[Fact]:
    """The cautions about the sizing and the design values, including those about stations that the values borrow."""
    borrowed = [row["section"] for row in results.rows("lineage", table_name="design_extremes")]
    shown: set[str] = set()
    facts = []
    for section, label in SHEET_NOTE_LABELS.items():
        sections = {section, *borrowed} if section == "design_values" else {section}
        notes = (note["text"] for note in results.rows("notes", level="caution") if note["section"] in sections)
        new = [text for text in dict.fromkeys(notes) if text not in shown]
        shown.update(new)
        if new:
            facts.append(Fact(label, " ".join(new)))
    return facts
