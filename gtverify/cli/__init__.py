"""Internal: the command line. This file guards the exit code, so it imports nothing that could fail."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from glob import glob
from typing import NoReturn

from gtverify.cli.streams import Guarded

_CANNOT_WRITE, _FAULT, _INTERRUPTED = 2, 4, 130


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
    sys.stdout = answers = Guarded(sys.stdout)
    sys.stderr = Guarded(sys.stderr)
    signal.signal(signal.SIGTERM, _unwind)
    code = run(_expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:])
    if signal.signal(signal.SIGTERM, signal.SIG_DFL) is signal.SIG_IGN:
        signal.raise_signal(signal.SIGTERM)  # whoever sent it should see that it ended the run
    if answers.failure and code not in (_FAULT, _INTERRUPTED):
        # The verdict's own code would tell a script that the answer is there to be read.
        print(f"error: cannot write the standard output: {answers.failure.strerror}", file=sys.stderr)
        code = _CANNOT_WRITE
    if code == _INTERRUPTED or any(each.name.startswith("gtverify") for each in threading.enumerate()):
        # A thread may be deep in the compiler or a solver, and an orderly exit would wait for it.
        os._exit(code)
    gc.freeze()  # sweeping up after the compiler would add half a second to a time limit
    sys.exit(code)


def _unwind(number: int, _: object) -> NoReturn:
    """End the run as Ctrl-C does, which saves a checkpoint and removes a half-written file."""
    signal.signal(number, signal.SIG_IGN)  # `timeout` sends it twice, and the second would cut that short
    raise KeyboardInterrupt


def _expanded(arguments: Sequence[str]) -> list[str]:
    """Windows leaves * and ? to the program. A bracket is no wildcard: plate[1].csv is not plate1.csv."""
    return [name for each in arguments for name in sorted(glob(each.replace("[", "[[]"))) or [each]]
