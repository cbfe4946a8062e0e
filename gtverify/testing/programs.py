"""`subprocess_decoder`: a decoder in any language, as one process that answers a line with a line."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from reprlib import repr as brief
from threading import TIMEOUT_MAX, Thread
from typing import IO

import numpy as np
import psutil
from numpy.typing import ArrayLike

from gtverify.core.arguments import as_list, seconds
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, temporary_file_error
from gtverify.core.labels import printable
from gtverify.core.matrix import MatrixLike
from gtverify.core.sparse import Mask
from gtverify.testing.contracts import Decoder, NoAnswerError

__tracebackhide__ = __unittest = True

_GRACE_SECONDS = 2
_STDERR_BYTES = 2000
_BYTES_PER_VALUE = 32
"""Room for padded columns. A longer line is garbled, which bounds the memory that a runaway program costs."""


class HangError(NoAnswerError, TimeoutError):
    """The program gave no answer in time."""


@contextmanager
def subprocess_decoder(
    command: Sequence[PathLike], *, timeout: float | None = 60, cwd: PathLike | None = None
) -> Iterator[Decoder]:
    """A context manager that gives a decoder for any check here, which is answered by another program.

    The program reads lines of numbers with spaces between them. The first has the numbers of pools and of
    items. Then comes a line of 0s and 1s for each pool, and then one for each outcome. It answers each
    outcome with one line, a 0 or 1 for each item, and flushes its output. It should end with its input.

    One process serves every call, unless it fails or the matrix changes. It is ended with the `with` block,
    and so are the processes that it started. On Windows, one whose parent has already ended is missed.

    Args:
        command: The program and its arguments. No shell reads them.
        timeout: The most seconds for one answer. The first includes the time that the program takes to start.
        cwd: The folder to run it in.

    Examples:
        >>> import sys
        >>> echo = "import sys; [print(x, end='', flush=True) for n, x in enumerate(sys.stdin) if n > 3]"
        >>> with gt.testing.subprocess_decoder([sys.executable, "-c", echo]) as decoder:
        ...     gt.testing.check_decoder(decoder, np.eye(3), k=2)
        DecoderReport(scenarios=7, exhaustive=True, calls=28, outcomes=7, untried=0)
    """
    words = [] if isinstance(command, str | bytes | os.PathLike) else as_list("command", command)
    if not words or not all(isinstance(word, str | os.PathLike) for word in words):
        raise InputError(
            f'command must be a list of strings, such as ["Rscript", "decode.R"], not {command!r}'
        )
    limit = min(seconds("timeout", timeout), TIMEOUT_MAX)
    process, closed = _Process(words, cwd, limit), False

    def decoder(cells: MatrixLike, outcome: ArrayLike) -> Mask:
        nonlocal process
        if closed:
            raise InputError("a subprocess_decoder works only inside its `with` block")
        matrix, pools = np.asarray(cells, bool), np.asarray(outcome, bool)
        if matrix.ndim != 2 or pools.shape != matrix.shape[:1]:
            raise InputError(
                f"an outcome of shape {pools.shape} does not fit a matrix of shape {matrix.shape}"
            )
        if not process.serves(matrix):
            process.stop()
            process = _Process(words, cwd, limit)
        return process.answer(matrix, pools)

    try:
        yield decoder
    finally:
        closed = True
        process.stop()


class _Process:
    """One run of the program, for one matrix. A thread owns its pipes, so that neither can block the test."""

    def __init__(self, command: list[PathLike], cwd: PathLike | None, timeout: float) -> None:
        self._timeout, self._stopped = timeout, False
        self._matrix: Mask | None = None
        self._requests: SimpleQueue[tuple[bytes, int] | None] = SimpleQueue()
        self._replies: SimpleQueue[bytes] = SimpleQueue()
        try:
            self._stderr = tempfile.TemporaryFile()  # noqa: SIM115  `stop` closes it
        except OSError as error:
            raise temporary_file_error(error) from error
        pipe = subprocess.PIPE
        try:
            self._child = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=self._stderr, cwd=cwd, start_new_session=True
            )
        except OSError as error:
            self._stderr.close()
            raise InputError(f"cannot run {printable(os.fspath(command[0]))}: {error}") from None
        Thread(target=self._relay, args=(self._child.stdin, self._child.stdout), daemon=True).start()

    def serves(self, matrix: Mask) -> bool:
        return not self._stopped and (self._matrix is None or np.array_equal(matrix, self._matrix))

    def answer(self, matrix: Mask, outcome: Mask) -> Mask:
        (pools, items), request = matrix.shape, _lines(outcome[None])
        if self._matrix is None:
            self._matrix, request = matrix.copy(), f"{pools} {items}\n".encode() + _lines(matrix) + request
        self._requests.put((request, _BYTES_PER_VALUE * (items + 100)))
        try:
            line = self._replies.get(timeout=self._timeout)
        except Empty:
            advice = "Does it end each answer with a newline, and flush its output?"
            raise HangError(f"gave no answer in {self._timeout:g} s. {advice}{self.stop(grace=0)}") from None
        except BaseException:
            # After an interrupt, the late reply would be taken for that of the next outcome.
            self.stop(grace=0)
            raise
        if not line:
            stderr = self.stop()
            raise NoAnswerError(f"ended with exit code {self._child.returncode} and no answer{stderr}")
        values = line.split()
        if len(values) != items or not set(values) <= {b"0", b"1"}:
            text = brief(line.decode(errors="replace").strip())
            raise NoAnswerError(
                f"printed {text}, which is not a 0 or 1 for each of {items} items{self.stop(grace=0)}"
            )
        return np.asarray(np.frombuffer(b"".join(values), np.uint8) == ord("1"))

    def stop(self, grace: float = _GRACE_SECONDS) -> str:
        """End its input, and after `grace` seconds the process. Returns its last errors, for a message."""
        if self._stopped:
            return ""
        self._stopped = True
        descendants = self._descendants()  # they cannot be traced once it has ended
        self._requests.put(None)
        try:
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(grace)
        finally:
            descendants += self._descendants()
            if sys.platform != "win32":  # its process group also holds those that are already orphans
                with suppress(ProcessLookupError, PermissionError):  # the group has no live member
                    os.killpg(self._child.pid, signal.SIGKILL)
            self._child.kill()
            for process in descendants:
                with suppress(psutil.Error):
                    process.kill()
            self._child.wait()
        with self._stderr as stderr:
            stderr.seek(max(0, stderr.seek(0, os.SEEK_END) - _STDERR_BYTES))
            lines = stderr.read().decode(errors="replace").strip().splitlines()
        return "\n    ".join(["\n\n  Its standard error ends:", *map(printable, lines)]) if lines else ""

    def _descendants(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            if self._child.poll() is None:  # or else its id may be another process's by now
                return list(psutil.Process(self._child.pid).children(recursive=True))
        return []

    def _relay(self, stdin: IO[bytes], stdout: IO[bytes]) -> None:
        """Write each request and read one line in reply, until a request is None."""
        with suppress(OSError), stdout, stdin:
            for request, longest in iter(self._requests.get, None):
                with suppress(OSError):  # it has ended, and the reply says so by being empty
                    stdin.write(request)
                    stdin.flush()
                self._replies.put(stdout.readline(longest))


def _lines(rows: Mask) -> bytes:
    """A line of 0s and 1s for each row, with spaces between them."""
    text = np.full((len(rows), 2 * rows.shape[1]), ord(" "), np.uint8)
    text[:, ::2], text[:, -1] = rows + np.uint8(ord("0")), ord("\n")
    return text.tobytes()
