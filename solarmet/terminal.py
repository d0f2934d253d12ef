"""Progress bars and messages. They go to standard error, which leaves standard output to results."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

console = Console(stderr=True, markup=False, highlight=False, emoji=False)

# A terminal has room for one live display, so bars on different threads share it.
_bars = Progress(
    TextColumn("  {task.description}", markup=False),
    BarColumn(bar_width=20),
    MofNCompleteColumn(),
    TimeRemainingColumn(elapsed_when_finished=True),
    console=console,
    redirect_stdout=False,
    transient=True,
)
_changing_bars = threading.Lock()


def say(message: str, style: str | None = None) -> None:
    console.print(message, style=style, soft_wrap=True)


def last_words(message: str) -> None:
    """Show a final message. It restores the cursor that a bar has hidden, and silences all later output."""
    console.quiet = True
    plain = Console(stderr=True, markup=False, highlight=False)
    if plain.is_terminal:
        plain.show_cursor()
        plain.line()
    plain.print(message)


@contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[], None]]:
    """Show a bar, and yield the function that advances it by one. A log file gets only the finished bar."""
    with _changing_bars:
        task_id = _bars.add_task(title, total=total)
        task = _bars.tasks[-1]
        if console.is_terminal:
            _bars.start()
    try:
        yield lambda: _bars.advance(task_id)
    finally:
        with _changing_bars:
            _bars.remove_task(task_id)
            if console.is_terminal and not _bars.tasks:
                _bars.stop()
            console.print(_bars.make_tasks_table([task]))
