"""The report as HTML and as Markdown."""

import base64
import re
from collections.abc import Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from solarmet import __version__
from solarmet.report.document import Report

# A line must not break between a number and its sign.
_UNIT_SPACE = re.compile(r"(?<=\d) (?=%|°C|(?:Ah|W|V|m/s|MJ/m²|W/m²|kWh)\b)")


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
        page = environment.get_template(f"{name}.jinja").render(report=report, tables=tables, version=__version__)
        pages[name] = (_UNIT_SPACE.sub("\xa0", page) if is_html else page).encode()
    return pages


def _as_markdown_text(value: object) -> str:
    """Station names and weather words come from files, and must stay text."""
    text = " ".join(str(value).split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|#~]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])", r"\\\g<0>", text)
