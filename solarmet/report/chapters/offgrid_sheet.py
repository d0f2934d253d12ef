"""The site sheet's first panel in an off-grid study: what to buy, what it costs, and how reliable it is."""

from collections.abc import Sequence

from solarmet.lake.results import Results
from solarmet.models.power.problem import Step
from solarmet.models.power.what_if import Change
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.document import Answer, Chapter, Fact, Facts, Headline, Paragraph, Row
from solarmet.report.labels import when, where
from solarmet.studies.schema import Offgrid
from solarmet.wording import counted, listed, number

_TITLE = "What to buy"
_MARGINS = {
    Step.COLD: "cold that gridded data miss",
    Step.RADIATION: "estimated irradiance",
    Step.RETURN_PERIOD: "a harder winter",
    Step.AGEING: "ageing",
    Step.AUTONOMY: "days of autonomy",
}


def panel(results: Results, settings: Offgrid, answers: Sequence[Answer]) -> Chapter:
    """``answers`` are those of the off-grid chapter. The first is the design."""
    if not answers:
        reasons = (Paragraph(note["text"]) for note in results.rows("notes", section="offgrid", level="missing"))
        return Chapter("system", _TITLE, [Headline("There are too few data to size the system"), *reasons])
    summary, (design, *others) = results.row("offgrid_summary"), answers
    written = Chapter("system", _TITLE, [Headline(design.headline)])
    facts = []
    if summary["recommended_ah"] is None:
        written.say(design.detail)
    else:
        written.say(
            f"{words.purpose(settings)} {words.bank(results.row('offgrid_purchase', item='battery'), settings)}"
        )
        facts = [
            Fact("Cost", _prices(settings), words.money(summary["cost"], settings)),
            Fact("Mass", words.mass_covers(settings), words.mass(summary["mass_kg"])),
            Fact("Risk", words.risk(summary, settings)),
            Fact("Safety margins", _margins(results.rows("offgrid_allowances"))),
            Fact("Mounting", words.mounting(summary, settings) + _under_snow(results, settings)),
        ]
    facts += [Fact("Weather", _weather(results, summary)), *map(Fact.of, others)]
    written.show(Facts([fact for fact in facts if fact.text or fact.lead]))
    return written


def _prices(settings: Offgrid) -> str:
    return f"{words.prices(settings)} {words.NOT_INCLUDED}"


def _margins(steps: Sequence[Row]) -> str:
    """How the margins enlarge the battery. With a backup they do not: the battery only covers the days of autonomy."""
    if steps[-1]["step"] == Step.BACKUP or steps[0]["battery_ah"] is None:
        return ""
    raised = [row for row in steps[1:] if row["factor"] is None or round(row["factor"], 2) > 1]
    recorded = f"The weather on record needs {words.amp_hours(steps[0]['battery_ah'])}."
    if not raised:
        return f"{recorded} No margin is added."
    margins = listed(
        _MARGINS[row["step"]] + ("" if row["factor"] is None else f" (×{number(row['factor'], 2)})") for row in raised
    )
    return f"{recorded} Margins for {margins} bring that to {words.amp_hours(steps[-1]['battery_ah'])}."


def _under_snow(results: Results, settings: Offgrid) -> str:
    row = results.row("offgrid_what_if", change=Change.SNOW_COVER.value)
    if not row or settings.backup:
        return ""
    if row["battery_ah"] is None:
        return f" With {words.change(row, settings)}, no battery would be large enough."
    return f" With {words.change(row, settings)}, the battery would need {words.amp_hours(row['battery_ah'])}."


def _weather(results: Results, summary: Row) -> str:
    period = when(results, "offgrid")
    if not summary["cycled"]:
        period = f"{counted(summary['winters'], 'winter')} in {period}"
    radiation = words.radiation(results.rows("offgrid_radiation"))
    return f"The sizing uses {period} at {where(results, 'offgrid')}. {radiation}"
