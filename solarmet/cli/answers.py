"""Printing a report's headline results."""

from solarmet.cli.output import write_paragraph
from solarmet.report.summary import Published
from solarmet.terminal import say


def write_answers(report: Published) -> None:
    """Print each headline with its detail. The warnings come last, where they are seen."""
    print(f"\n{report.marked_title}")
    for answer in report.answers:
        write_paragraph(f"{answer.topic}: {answer.headline}", "  ", later_indent="    ")
        write_paragraph(answer.detail, "      ")
    print(f"  Report: {report.page.resolve()}", flush=True)
    for warning in report.warnings:
        say(f"Warning: {warning}", "yellow")
