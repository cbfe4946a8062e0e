"""Internal: the command line. This file guards the exit code, so it imports nothing that could fail."""

import errno
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from glob import glob
from typing import Any, NoReturn

_CANNOT_WRITE, _FAULT, _INTERRUPTED = 2, 4, 130
# The reader of a pipe has left, as `head` does. Windows reports that as EINVAL.
_BROKEN_PIPE = errno.EPIPE, errno.EINVAL


class _GuardedStream:
    """Standard output or error that never raises, so that it cannot cost a verdict or a file.

    It writes at once, and spells out a character that its encoding lacks. After the first failure it writes
    to nowhere.
    """

    def __init__(self, stream: Any) -> None:
        """`stream` is None if it was closed before Python started."""
        self._stream = stream or open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
        if isinstance(self._stream, io.TextIOWrapper):  # a StringIO has no encoding to lack a character
            self._stream.reconfigure(errors="backslashreplace")
        self.failure: OSError | None = None
        """Why text was lost that somebody still wanted."""

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.failure = None if error.errno in _BROKEN_PIPE else error
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def run(arguments: Sequence[str]) -> int:
    """Run one command and return its exit code. Python's own code for a crash, 1, would read as refuted."""
    try:
        from gtverify.cli.app import dispatch

        return dispatch(list(arguments))
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return _INTERRUPTED
    except Exception as error:
        with suppress(Exception):
            print(f"internal error: {error!r}", file=sys.stderr)
        return _FAULT


def main() -> NoReturn:
    """The console script."""
    sys.stdout = stdout = _GuardedStream(sys.stdout)
    sys.stderr = _GuardedStream(sys.stderr)
    signal.signal(signal.SIGTERM, _interrupt)
    code = run(_expand_wildcards(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:])
    # Put back the default handler. If the one that it replaces is SIG_IGN, then `_interrupt` has run.
    if signal.signal(signal.SIGTERM, signal.SIG_DFL) is signal.SIG_IGN:
        signal.raise_signal(signal.SIGTERM)  # whoever sent it should see that it ended the run
    if stdout.failure and code not in (_FAULT, _INTERRUPTED):
        # The verdict's own code would tell a script that the answer is there to be read.
        print(f"error: cannot write the standard output: {stdout.failure.strerror}", file=sys.stderr)
        code = _CANNOT_WRITE
    if code == _INTERRUPTED or any(each.name.startswith("gtverify") for each in threading.enumerate()):
        # A thread may be deep in the compiler or a solver, and an orderly exit would wait for it.
        os._exit(code)
    gc.freeze()  # sweeping up after the compiler would add half a second to a time limit
    sys.exit(code)


def _interrupt(number: int, _: object) -> NoReturn:
    """End the run as Ctrl-C does, which saves a checkpoint and removes a half-written file."""
    signal.signal(number, signal.SIG_IGN)  # `timeout` sends it twice, and the second would cut that short
    raise KeyboardInterrupt


def _expand_wildcards(arguments: Sequence[str]) -> list[str]:
    """Windows leaves * and ? to the program. A bracket is no wildcard: plate[1].csv is not plate1.csv."""
    expanded = []
    for argument in arguments:
        expanded += sorted(glob(argument.replace("[", "[[]"))) or [argument]
    return expanded
