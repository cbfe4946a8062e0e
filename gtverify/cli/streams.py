"""Standard output and error that never raise, so that neither can cost a verdict or a file."""

import errno
import os
from typing import Any, TextIO

_READER_LEFT = errno.EPIPE, errno.EINVAL  # as `head` does; Windows reports it by the second


class Guarded:
    """Stands in for a stream. It writes at once, and after the first failure it writes to nowhere."""

    def __init__(self, stream: TextIO | None) -> None:
        """`stream` is None if it was closed before Python started."""
        self._stream = stream or open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
        self.failure: OSError | None = None
        """Why text was lost that somebody still wanted."""

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.failure = None if error.errno in _READER_LEFT else error
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
