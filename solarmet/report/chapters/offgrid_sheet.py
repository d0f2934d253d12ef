"""The site sheet's panel on the system to buy."""

import math
from collections.abc import Sequence

from solarmet.lake.results import Results
from solarmet.models.power.sizing import Step
from solarmet.models.power.what_if import Change
from solarmet.report.chapters import offgrid_words as words
from solarmet.report.document import Answer, Chapter, Fact, Facts, Headline, Paragraph, Row
from solarmet.report.labels import when, where
from solarmet.studies.schema import Offgrid
from solarmet.wording import counted, listed, number

_TITLE = "The system to buy"
_ALLOWANCES = {
    Step.COLD: "deeper cold than the grid's",
    Step.RADIATION: "radiation not measured by the hour",
    Step.RETURN_PERIOD: "a harder winter",
    Step.AGEING: "ageing",
    Step.AUTONOMY: "days without sun",
}


def panel(results: Results, settings: Offgrid, answers: Sequence[Answer]) -> Chapter:
    if not answers:
        reasons = (Paragraph(note["text"]) for note in results.rows("notes", section="offgrid", level="missing"))
        return Chapter("system", _TITLE, [Headline("Not sized"), *reasons])
    summary, (design, *others) = results.row("offgrid_summary"), answers
    written = Chapter("system", _TITLE, [Headline(design.headline)])
    facts = []
    if summary["recommended_ah"] is None:
        written.say(design.detail)
    else:
        written.say(f"{words.task(settings)} in {words.winter(settings)}.")
        facts = [
            Fact("Buy", "", words.items(results.rows("offgrid_purchase"), settings)),
            Fact("Mass", _cost(summary, settings), words.mass(summary["mass_kg"])),
            Fact("Risk", words.risk(summary, settings)),
            Fact("Margins", _margins(results.rows("offgrid_allowances"))),
            Fact("Mounting", words.mounting(summary, settings) + _under_snow(results, settings)),
        ]
    facts += [Fact("Weather", _weather(results, summary)), *map(Fact.of, others)]
    written.show(Facts([fact for fact in facts if fact.text or fact.lead]))
    return written


def _cost(summary: Row, settings: Offgrid) -> str:
    price = f"It costs {number(summary['cost'])}, at {settings.battery_cost_per_kwh:g} for a kWh of battery."
    if settings.backup:
        price += f" The mass has one year's backup, and the cost {settings.backup.source().years:g} years'."
    return f"{price} Neither counts mounts, cables, box or freight."


def _margins(steps: Sequence[Row]) -> str:
    """With a backup the steps do not lead to the battery, which only bridges the days of autonomy."""
    if steps[-1]["step"] == Step.BACKUP or steps[0]["battery_ah"] is None:
        return ""
    raised = [row for row in steps[1:] if row["factor"] is None or round(row["factor"], 2) > 1]
    bare = f"{number(math.ceil(steps[0]['battery_ah']))} Ah just gets through the record."
    if not raised:
        return f"{bare} Nothing is added."
    allowances = listed(
        _ALLOWANCES[row["step"]] + ("" if row["factor"] is None else f" (×{number(row['factor'], 2)})")
        for row in raised
    )
    return f"{bare} It is raised for {allowances}."


def _under_snow(results: Results, settings: Offgrid) -> str:
    row = results.row("offgrid_what_if", change=Change.SNOW_COVER.value)
    if not row or settings.backup:
        return ""
    need = "no battery would do" if row["battery_ah"] is None else f"it needs {number(math.ceil(row['battery_ah']))} Ah"
    return f" With {words.change(row, settings)}, {need}."


def _weather(results: Results, summary: Row) -> str:
    period = when(results, "offgrid")
    if not summary["cycled"]:
        period = f"{counted(summary['winters'], 'winter')} of {period}"
    return f"From {where(results, 'offgrid')}, {period}, with {words.radiation(results.rows('offgrid_radiation'))}."
