"""Everything that reaches the terminal: answers on stdout, notes and progress on stderr."""

import json
import os
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from gtverify.core.budget import Progress
from gtverify.core.errors import InputError, InternalError, MissingExtraError
from gtverify.core.labels import printable
from gtverify.core.verdicts import Verdict

if TYPE_CHECKING:
    import rich.progress

_QUIET_SECONDS = 0.5
_COLOURS = {
    **dict.fromkeys(["PROVED", "VALID", "SAME", "GUARANTEED", "ONLY EXPLANATION"], 32),
    **dict.fromkeys(["REFUTED", "INVALID", "DIFFERENT", "NO EXPLANATION"], 31),
    **dict.fromkeys(["UNKNOWN", "MEASURED", "SEVERAL EXPLANATIONS", "MOST LIKELY", "UNCLEAR"], 33),
}


class Exit(IntEnum):
    """The exit codes of every command."""

    OK = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    FAULT = 4


EXIT_OF = {Verdict.PROVED: Exit.OK, Verdict.REFUTED: Exit.REFUTED, Verdict.UNKNOWN: Exit.UNKNOWN}


def say(text: str = "") -> None:
    """Print an answer. No markup is interpreted, and a verdict that starts a line is coloured."""
    lines = _harmless(text)
    if sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb":
        lines = [_coloured(line) for line in lines]
    _write(sys.stdout, "\n".join(lines))


def note(text: str) -> None:
    """Print a remark that is not part of the answer."""
    _write(sys.stderr, "\n".join(_harmless(text)))


def picture_saved(path: Path) -> str:
    """The remark for `--plot`."""
    return f"Saved the picture as {printable(str(path))}."


def emit(answer: Mapping[str, object]) -> None:
    """Print the one JSON object of a `--json` run."""
    _write(sys.stdout, json.dumps(answer, allow_nan=False))


def failure(error: Exception) -> tuple[Exit, str]:
    """The exit code and message for an exception. One that nobody foresaw also prints its traceback."""
    if isinstance(error, InputError | MissingExtraError):
        return Exit.BAD_INPUT, str(error)
    if isinstance(error, MemoryError):
        return Exit.FAULT, "ran out of memory, so there is no verdict"
    if not isinstance(error, InternalError):
        note("".join(traceback.format_exception(error)).rstrip())
    return Exit.FAULT, f"a fault in gtverify, so there is no verdict: {error}"


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar with the time left, which appears on a terminal once the work has taken a moment."""
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    bar: rich.progress.Progress | None = None

    def show(doing: str, done: int, total: int) -> None:
        nonlocal bar
        if time.monotonic() - began < _QUIET_SECONDS:
            return
        if bar is None:
            bar = stack.enter_context(_new_bar())
        if bar.tasks and bar.tasks[0].description != doing:
            bar.remove_task(bar.task_ids[0])
        if not bar.tasks:
            bar.add_task(doing, completed=done, total=total)
        bar.update(bar.task_ids[0], completed=done, total=total)

    with ExitStack() as stack:
        yield show


def _new_bar() -> "rich.progress.Progress":
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )


def _harmless(text: str) -> list[str]:
    return [printable(line) for line in text.split("\n")]


def _coloured(line: str) -> str:
    word, gap, rest = line.partition("  ")
    return f"\x1b[1;{_COLOURS[word]}m{word}\x1b[0m{gap}{rest}" if gap and word in _COLOURS else line


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
