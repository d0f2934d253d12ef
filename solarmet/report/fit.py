"""Estimates the largest font size at which the site sheet fits one printed page, which CSS cannot do."""

import math

from solarmet.report.document import Block, Facts, Grid, Headline, Paragraph, Report

# Inside the margins, A4 is the narrower and Letter the shorter. These and the heights below follow style.css.
_WIDTH_PT, _HEIGHT_PT = 516, 706
_SIZES_PT = [quarters / 4 for quarters in range(38, 23, -1)]  # From 9.5 down to 6.
_LETTER_EM, _LINE_EM = 0.45, 1.3
_TITLE_EM, _BANNER_EM, _SIGNATURES_EM, _PANEL_EM, _HEADLINE_EM, _ROW_EM = 4.8, 3, 5.8, 2.6, 2.5, 0.42
_MAP_EM, _LABEL_EM, _NARROW_LABEL_EM = 19, 13, 7


def sheet_type_pt(report: Report) -> float:
    """The font size in points. A sheet that is too full even at the smallest size runs on to a second page."""
    fitting = (size for size in _SIZES_PT if size * _height_em(report, _WIDTH_PT / size) <= _HEIGHT_PT)
    return next(fitting, _SIZES_PT[-1])


def _height_em(report: Report, width_em: float) -> float:
    panels = []
    for at, panel in enumerate(report.sheet.panels):
        beside_the_map = at == 0 and report.sheet.map is not None
        room_em = width_em - (_MAP_EM + 1.5) * beside_the_map
        label_em = _NARROW_LABEL_EM if beside_the_map else _LABEL_EM
        height_em = _PANEL_EM + sum(_block_em(block, room_em, label_em) for block in panel.blocks)
        panels.append(max(height_em, (_MAP_EM + 2.5) * beside_the_map))
    warnings = sum(_text_em(line, width_em - 3) for line in (" ".join(report.missing), *report.warnings))
    title = _TITLE_EM + 2 * (_text_em(report.title, width_em / 2.3) - _LINE_EM) + _BANNER_EM * report.synthetic
    return title + sum(panels) + _PANEL_EM + warnings + 2 * _LINE_EM + _SIGNATURES_EM


def _block_em(block: Block, width_em: float, label_em: float) -> float:
    match block:
        case Headline():
            return _HEADLINE_EM * _text_em(block.text, width_em / 1.8) / _LINE_EM
        case Paragraph():
            return _text_em(block.text, width_em) + _ROW_EM
        case Facts():
            return sum(
                max(_text_em(row.label, label_em - 0.5), _text_em(f"{row.lead}.  {row.text}", width_em - label_em))
                + _ROW_EM
                for row in block.rows
            )
        case Grid():
            # Its long cells wrap in what the others leave.
            gaps_em = 1.2 * len(block.headings)
            rows = (_text_em(" ".join(row), 0.8 * width_em - gaps_em) + _ROW_EM for row in block.rows)
            return _LINE_EM + 2 * _ROW_EM + sum(rows)
    raise TypeError(f"A {type(block).__name__} has no place in a panel of the sheet")


def _text_em(text: str, width_em: float) -> float:
    return _LINE_EM * math.ceil(len(text) * _LETTER_EM / width_em)
