"""A progress bar on stderr, for the commands and for the checks that a user's tests run."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from gtverify.core.budget import Progress

_QUIET_SECONDS = 0.5


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar with the time left, which appears on a terminal once the work has taken a moment."""
    began, bar = time.monotonic(), None

    def show(activity: str, done: int, total: int) -> None:
        nonlocal bar
        if time.monotonic() - began < _QUIET_SECONDS:
            return
        if bar is None:
            bar = stack.enter_context(_make_bar())
            bar.add_task("")
        [task] = bar.tasks
        # A new activity starts the estimate of the time left afresh.
        update = bar.update if task.description == activity else bar.reset
        update(task.id, description=activity, completed=done, total=total)

    with ExitStack() as stack:
        yield show if sys.stderr.isatty() else None


def _make_bar() -> Any:
    from rich import console, progress  # slow to import, and most runs end before a bar appears

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        "left",
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
