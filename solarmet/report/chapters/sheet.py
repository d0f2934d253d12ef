"""The site sheet: what to buy, what to design for, and what both rest on."""

from collections.abc import Sequence

from solarmet.lake.results import Results
from solarmet.report.chapters import design_extremes, offgrid_sheet, sheet_stations
from solarmet.report.document import Answer, Chapter, Fact, Facts, Sheet
from solarmet.report.labels import ON_THE_SHEET
from solarmet.studies.schema import Study

# An answer that cites one of these is about what the equipment must stand.
_EXTREMES = {"design_extremes", "monthly_summary", "hourly_summary"}


def write(results: Results, study: Study, answers: Sequence[Answer]) -> Sheet:
    of_the_system = [answer for answer in answers if answer.tables[0].startswith("offgrid")]
    extremes = [answer for answer in answers if answer.tables[0] in _EXTREMES]
    others = [answer for answer in answers if answer not in (*of_the_system, *extremes)]

    values = Chapter("values", "Design values")
    values.show(Facts([Fact.of(answer) for answer in extremes]))
    intervals = design_extremes.table(results)
    values.show(intervals)
    conditions = Chapter("conditions", "Conditions at the site")
    conditions.show(Facts([Fact.of(answer) for answer in others]))
    basis = Chapter("basis", "What it rests on")
    basis.show(sheet_stations.table(results, study))
    basis.show(Facts(_cautions(results)))

    if study.offgrid:
        panels = [offgrid_sheet.panel(results, study.offgrid, of_the_system), values, conditions, basis]
    elif intervals.rows:  # That table is too wide to stand beside the map.
        panels = [conditions, values, basis]
    else:
        panels = [values, conditions, basis]
    shown = [panel for panel in panels if panel.blocks]
    return Sheet("Site sheet", shown, sheet_stations.site_map(results, study), to_sign=True)


def _cautions(results: Results) -> list[Fact]:
    """Of the design's own sections, and of those whose stations its values borrow."""
    borrowed = [row["section"] for row in results.rows("lineage", table_name="design_extremes")]
    said: set[str] = set()
    facts = []
    for section, label in ON_THE_SHEET.items():
        sections = {section, *borrowed} if section == "design_values" else {section}
        notes = (note["text"] for note in results.rows("notes", level="caution") if note["section"] in sections)
        new = [text for text in dict.fromkeys(notes) if text not in said]
        said.update(new)
        if new:
            facts.append(Fact(label, " ".join(new)))
    return facts
