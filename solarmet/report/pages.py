"""Renders a report as HTML and as Markdown."""

import base64
import re
from collections.abc import Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from solarmet import __version__
from solarmet.report.document import Report
from solarmet.report.fit import sheet_type_pt
from solarmet.wording import with_units_joined

_YEARS = re.compile(r"\d{4}–\d{4}")


def render_pages(report: Report, figures: Mapping[str, bytes], tables: Sequence[str]) -> dict[str, bytes]:
    pages = {}
    for name in ("index.html", "report.md"):
        is_html = name.endswith(".html")
        environment = Environment(
            loader=PackageLoader("solarmet.report"),
            autoescape=is_html,
            finalize=None if is_html else _as_markdown_text,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        environment.filters["kind"] = lambda block: type(block).__name__
        environment.filters["embedded"] = lambda figure: base64.b64encode(figures[figure]).decode()
        environment.filters.update(heading=_heading, whole_years=_whole_years, css_text=_css_text)
        page = environment.get_template(f"{name}.jinja").render(
            report=report, tables=tables, version=__version__, sheet_pt=sheet_type_pt(report)
        )
        pages[name] = (with_units_joined(page) if is_html else page).encode()
    return pages


def _heading(text: str) -> Markup:
    """A column heading with its unit on a second line, so that neither has to wrap."""
    label, bracket, unit = text.partition(" (")
    return Markup("{}<small>({}</small>").format(label, unit) if bracket else escape(text)


def _whole_years(text: str) -> Markup:
    """Text in which a range such as 1963–2008 cannot break at its dash."""
    return Markup(_YEARS.sub(r'<span class="whole">\g<0></span>', str(escape(text))))


def _css_text(text: str) -> str:
    return "".join(letter if letter.isalnum() or letter == " " else f"\\{ord(letter):06x} " for letter in text)


def _as_markdown_text(value: object) -> str:
    """Escape a value for Markdown. Station names and weather descriptions come from files, and must stay text."""
    text = " ".join(str(value).split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|#~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])", r"\\\g<0>", text)
