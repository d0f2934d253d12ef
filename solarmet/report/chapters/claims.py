"""The published figures beside ours."""

from collections import Counter
from decimal import Decimal

from solarmet.lake.results import Results
from solarmet.report.document import Chapter, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.studies.schema import Study
from solarmet.wording import counted, listed

_VERDICTS = {
    "reproduced": "reproduced",
    "differs": "different",
    "erratum": "in error in the report",
    "indicative": "indicative, since the lake lacks some of their years",
    "not checked": "not checked",
}


def write(results: Results, study: Study) -> Chapter | None:
    if "claims" not in results:
        return None
    chapter = Chapter("claims", "Published figures beside ours")
    columns: list[Shown] = [
        Words("place"),
        Words("what", lambda row: f"{row['what']} ({row['unit']})" if row["unit"] else row["what"]),
        Number("published", lambda row: _decimals(row["published"])),
        Number("computed", _our_decimals),
        Words("verdict", lambda row: row["verdict"] + (f". {row['reason']}" if row["reason"] else "")),
    ]
    for report in results["claims"]["report"].unique(maintain_order=True):
        claims = results.rows("claims", report=report)
        tally = Counter(claim["verdict"] for claim in claims)
        if tally["not checked"] == len(claims):
            chapter.say(
                f"None of the {len(claims)} figures in {report} is checked here: each is judged only on the data that "
                "it was made for. The table of claims gives the reasons."
            )
            continue
        counts = listed(f"{tally[verdict]} {words}" for verdict, words in _VERDICTS.items() if tally[verdict])
        chapter.say(f"Of {counted(len(claims), 'figure')} in {report}: {counts}.")
        disagreeing = [claim for claim in claims if claim["verdict"] in ("differs", "erratum")]
        chapter.show(grid(results, "claims", "Where we disagree.", columns, disagreeing, folded=len(disagreeing) > 40))
        chapter.show(grid(results, "claims", "Every figure.", columns, claims, folded=True))
    return chapter


def _decimals(value: float) -> int:
    return max(0, -int(Decimal(str(value)).normalize().as_tuple().exponent))


def _our_decimals(row: Row) -> int:
    return min(_decimals(row["computed"]), max(_decimals(row["published"]), _decimals(row["tolerance"])) + 1)
