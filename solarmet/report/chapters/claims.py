"""The chapter that compares values published in the source papers with solarmet's."""

from collections import Counter
from decimal import Decimal

from solarmet.lake.results import Results
from solarmet.report.document import Chapter, Fact, Facts, Row
from solarmet.report.grids import Number, Shown, Words, grid
from solarmet.studies.published import papers_of, publications
from solarmet.studies.schema import Study
from solarmet.wording import counted, listed

_VERDICTS = {
    "reproduced": "reproduced",
    "consistent": "consistent with the paper's own numbers",
    "differs": "different from solarmet's",
    "erratum": "wrong in the paper",
    "indicative": "only indicative, because data for some of their years are missing",
    "not checked": "not checked",
}
_MOST_ROWS_SHOWN = 40
_FEW_ENOUGH_TO_SHOW_ALL = 10


def write(results: Results, study: Study) -> Chapter | None:
    wanted = (publications()[author].report for author in sorted(papers_of(study)))
    by_report = {report: claims for report in wanted if (claims := results.rows("claims", report=report))}
    if not by_report:
        return None
    chapter = Chapter("claims", "Comparison with published results")
    columns: list[Shown] = [
        Words("place"),
        Words("what", lambda row: f"{row['what']} ({row['unit']})" if row["unit"] else row["what"]),
        Number("published", lambda row: _decimals(row["published"])),
        Number("computed", _our_decimals),
        Words("verdict", lambda row: row["verdict"] + (f". {row['reason']}" if row["reason"] else "")),
    ]
    for report, claims in by_report.items():
        tally = Counter(claim["verdict"] for claim in claims)
        counts = listed(
            f"{tally[verdict]} {'is' if tally[verdict] == 1 else 'are'} {words}"
            for verdict, words in _VERDICTS.items()
            if tally[verdict]
        )
        chapter.say(f"Of {counted(len(claims), 'value')} published in {report}, {counts}.")
        if len(claims) <= _FEW_ENOUGH_TO_SHOW_ALL:
            chapter.show(grid(results, "claims", "Every published value, beside solarmet's.", columns, claims))
            continue
        reasons = Counter(claim["reason"] for claim in claims if claim["verdict"] == "not checked")
        chapter.show(Facts([Fact(f"{count} not checked", reason) for reason, count in reasons.items()]))
        for verdict, caption in (
            ("erratum", "Values that are wrong in the paper."),
            ("differs", "Values that differ."),
        ):
            rows = [claim for claim in claims if claim["verdict"] == verdict]
            chapter.show(grid(results, "claims", caption, columns, rows, folded=len(rows) > _MOST_ROWS_SHOWN))
        chapter.show(grid(results, "claims", "Every published value, beside solarmet's.", columns, claims, folded=True))
    return chapter


def _decimals(value: float) -> int:
    return max(0, -int(Decimal(str(value)).normalize().as_tuple().exponent))


def _our_decimals(row: Row) -> int:
    return min(_decimals(row["computed"]), max(_decimals(row["published"]), _decimals(row["tolerance"])) + 1)
