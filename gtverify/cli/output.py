"""What commands give back: answers on stdout, notes on stderr, files, and exit codes."""

import json
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Any

from gtverify.core.errors import InputError, InternalError, MissingExtraError, import_extra
from gtverify.core.files import PathLike, atomic_write, check_writable
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Verdict

# The ANSI codes of green, red and yellow, each with a pattern for its verdicts.
_COLOURS = {
    32: "PROVED|VALID|SAME|GUARANTEED|ONLY EXPLANATION",
    31: "REFUTED|INVALID|DIFFERENT|NO EXPLANATION",
    33: "UNKNOWN|MEASURED|SEVERAL EXPLANATIONS|MOST LIKELY|UNCLEAR",
}

# The JSON keys that have positions, in any command.
_KEYS_OF_ITEMS = (
    "cover sets decoded positive negative undecided retest contradicted positives sure possible near_misses "
    "most_likely in_all in_some examples"
)
_KEYS_OF_POOLS = "private_pools outcome unexplained_pools failed_pools positive_pools"


class Exit(IntEnum):
    """The exit codes of every command."""

    OK = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    FAULT = 4


EXIT_OF = {Verdict.PROVED: Exit.OK, Verdict.REFUTED: Exit.REFUTED, Verdict.UNKNOWN: Exit.UNKNOWN}


def say(text: str) -> None:
    """Print an answer. No markup is interpreted, and a verdict that starts a line is coloured."""
    text = escape_lines(text)
    if sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb":
        for colour, words in _COLOURS.items():
            text = re.sub(f"^({words})(?=  )", f"\x1b[1;{colour}m\\1\x1b[0m", text, flags=re.MULTILINE)
    print(text)


def note(text: str) -> None:
    """Print a remark that is not part of the answer."""
    print(escape_lines(text), file=sys.stderr)


def emit(answer: Mapping[str, object]) -> None:
    """Print the one JSON object of a `--json` run."""
    print(json.dumps(answer, allow_nan=False))


def with_labels(fields: Mapping[str, Any], matrix: Matrix) -> dict[str, Any]:
    """`fields` and, for each KEY there that has positions in `matrix`, their labels under KEY_labels."""

    def label(at: Any, labels: Sequence[str]) -> object:
        return [label(each, labels) for each in at] if isinstance(at, Sequence) else labels[at]

    labelled = dict(fields)
    for keys, labels in (_KEYS_OF_ITEMS, matrix.item_labels), (_KEYS_OF_POOLS, matrix.pool_labels):
        for key in keys.split():
            if fields.get(key) is not None:
                labelled[f"{key}_labels"] = label(fields[key], labels)
    return labelled


def check_outputs(*paths: Path | None, plot: Path | None = None, inputs: Sequence[PathLike | None]) -> None:
    """Before any work, refuse a file that cannot be written, or that would replace an input or an output."""
    used = list(filter(None, inputs))
    for path in filter(None, [*paths, plot]):
        check_writable(path, sparing=used)
        used.append(path)
    if plot:
        if plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(f"cannot save a picture as {plot}: its name must end in .png, .svg or .pdf")
        import_extra("matplotlib", purpose="--plot", requirement="gtverify[plot]")


@contextmanager
def saving_picture(path: Path) -> Iterator[None]:
    """Save the picture that is drawn in the block. It needs no display, and never reads a label as TeX."""
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    with pyplot.rc_context({"text.usetex": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
        with atomic_write(path) as stream:
            pyplot.gcf().savefig(stream, format=path.suffix[1:].lower(), dpi=130)
        pyplot.close()


def describe_picture(plot: Path | None) -> str:
    """The remark for `--plot`, if it was given."""
    return f"Saved the picture as {plot}." if plot else ""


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
