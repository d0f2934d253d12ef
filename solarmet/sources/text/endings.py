"""Where a table's rows stop: short of totals and notes, and of a last line that a power cut left unfinished."""

import re
from dataclasses import dataclass

from solarmet.sources.text.document import MAX_LINE_CHARACTERS
from solarmet.sources.text.grid import Text, Wanted, is_data
from solarmet.sources.text.sheet import is_comment

MOST_FOOTER_ROWS = 60
_SUMMARY = re.compile(r"(totals?|sum|mean|average|avg|min(imum)?|max(imum)?|moyenne)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Ending:
    """The rows stop at the byte ``at``. The lines that are ``cut`` or of the ``footer`` are counted from there."""

    at: int
    cut: list[int]
    footer: list[int]


def is_footer(row: list[str]) -> bool:
    """Blank, or words alone, or totals."""
    filled = [cell.strip() for cell in row if cell.strip()]
    return not is_data(row) or bool(_SUMMARY.match(filled[0])) or (len(filled) == 1 and filled[0][0].isalpha())


def ending_of(text: Text, start: int, wanted: Wanted, fewest_fields: int) -> Ending:
    # The last lines and where each starts, from the end backwards. The first has no line end, so it is usually empty.
    lines: list[tuple[int, str]] = []
    end = len(text.content)
    while end >= start and len(lines) < MOST_FOOTER_ROWS:
        line_start = max(text.content.rfind(b"\n", 0, end) + 1, start)
        lines.append((line_start, text.decoded(text.content[line_start:end]).rstrip("\r")))
        end = line_start - 1

    is_cut = _is_cut(text, lines[0][1], lines[1][1] if len(lines) > 1 else "", wanted, fewest_fields)
    left_out = int(is_cut)
    spoken = []
    for _, line in lines[left_out:]:
        row = text.split(line)
        # What cannot be split alone is damaged, or part of a quoted cell. Either way it is not a footer.
        if line and ("\0" in line or not row or not is_footer(row)):
            break
        if any(row) and not is_comment(row):
            spoken.append(left_out)
        left_out += 1
    at = lines[left_out - 1][0] if left_out else len(text.content)
    return Ending(at, [left_out - 1] if is_cut else [], sorted(left_out - 1 - back for back in spoken))


def _is_cut(text: Text, unended: str, line_above: str, wanted: Wanted, fewest_fields: int) -> bool:
    if "\0" in unended:
        return True
    row, above = text.split(unended), text.split(line_above)
    if not unended.strip() or len(unended) > MAX_LINE_CHARACTERS or (row and is_footer(row)):
        return False
    if len(row) < fewest_fields:
        return True
    if len(row) - 1 not in wanted.positions.values():
        return False
    # Cut within its last number, which then has fewer decimals than the one above it.
    if wanted.logged and len(above) == len(row) and re.fullmatch(r"[-\d.]*", row[-1]):
        return len(row[-1].partition(".")[2]) < len(above[-1].partition(".")[2])
    return bool(re.fullmatch(r"-?\d+\.", row[-1]))
