"""A report's answers, as the terminal shows them."""

from solarmet.cli.output import write_paragraph
from solarmet.report.summary import Published
from solarmet.terminal import say
from solarmet.wording import counted


def write_answers(report: Published) -> None:
    """The warnings come last, where they are seen."""
    _write_title(report)
    for answer in report.answers:
        print(f"  {answer.topic}: {answer.headline}")
        write_paragraph(answer.detail, "      ")
    print(f"  Report: {report.page.resolve()}", flush=True)
    for warning in report.warnings:
        say(f"Warning: {warning}", "yellow")


def write_first_answer(report: Published) -> None:
    _write_title(report)
    for answer in report.answers[:1]:
        print(f"  {answer.topic}: {answer.headline}")
        warned = f" The report has {counted(len(report.warnings), 'warning')}." if report.warnings else ""
        write_paragraph((answer.brief or answer.detail) + warned, "      ")
    print(f"  Report: {report.page.resolve()}", flush=True)


def _write_title(report: Published) -> None:
    print(f"\n{report.title}{' (SYNTHETIC DATA)' if report.synthetic else ''}")
