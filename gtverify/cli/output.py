"""Everything that reaches the terminal: answers on stdout, notes on stderr."""

import json
import os
import re
import sys
import traceback
from collections.abc import Mapping
from enum import IntEnum
from pathlib import Path
from typing import TextIO

from gtverify.core.errors import InputError, InternalError, MissingExtraError
from gtverify.core.labels import printable
from gtverify.core.verdicts import Verdict

# The ANSI codes of green, red and yellow, each with a pattern for its verdicts.
_COLOURS = {
    32: "PROVED|VALID|SAME|GUARANTEED|ONLY EXPLANATION",
    31: "REFUTED|INVALID|DIFFERENT|NO EXPLANATION",
    33: "UNKNOWN|MEASURED|SEVERAL EXPLANATIONS|MOST LIKELY|UNCLEAR",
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
    text = escape_lines(text)
    if sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb":
        for colour, words in _COLOURS.items():
            text = re.sub(f"^({words})(?=  )", f"\x1b[1;{colour}m\\1\x1b[0m", text, flags=re.MULTILINE)
    _write(sys.stdout, text)


def note(text: str) -> None:
    """Print a remark that is not part of the answer."""
    _write(sys.stderr, escape_lines(text))


def picture_saved(path: Path) -> str:
    """The remark for `--plot`."""
    return f"Saved the picture as {printable(str(path))}."


def emit(answer: Mapping[str, object]) -> None:
    """Print the one JSON object of a `--json` run."""
    _write(sys.stdout, json.dumps(answer, allow_nan=False))


def describe_failure(error: Exception) -> tuple[Exit, str]:
    """The exit code and message for an exception. One that nobody foresaw also prints its traceback."""
    if isinstance(error, InputError | MissingExtraError):
        return Exit.BAD_INPUT, str(error)
    if isinstance(error, MemoryError):
        return Exit.FAULT, "ran out of memory, so there is no verdict"
    if not isinstance(error, InternalError):
        note("".join(traceback.format_exception(error)).rstrip())
    return Exit.FAULT, f"a fault in gtverify, so there is no verdict: {error}"


def escape_lines(text: str) -> str:
    """`text` with each control character spelled out, but for its line breaks."""
    return "\n".join(map(printable, text.split("\n")))


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
