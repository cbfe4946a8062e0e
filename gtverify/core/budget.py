"""Limits on time and on work, and reports of progress.

Work that gives up raises `UndecidedError`. It is an exception, and not a return value, so that no caller can
take "I gave up" for "there is nothing to find".
"""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from gtverify.core.arguments import seconds
from gtverify.core.errors import UndecidedError

Progress = Callable[[str, int, int], None]
"""Called now and then with what is being done, how much of it is done, and how much there is."""


class Deadline:
    """The moment at which a time limit ends. Without a limit it never passes."""

    def __init__(self, time_limit: float | None = None) -> None:
        self._end = time.monotonic() + seconds("the time limit", time_limit)

    @property
    def left(self) -> float:
        """Seconds to go: zero once passed, infinite without a limit."""
        return max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return self.left == 0

    @property
    def time_limit(self) -> float | None:
        """What is left, in the form that a `time_limit=` argument takes."""
        return None if math.isinf(self._end) else max(self.left, 1e-9)

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, after `fraction` of the time that is left."""
        return self.within(fraction * self.left)

    def within(self, seconds: float) -> "Deadline":
        """The earlier of this deadline and the one that is so many seconds from now."""
        part = Deadline()
        part._end = time.monotonic() + min(seconds, self.left)
        return part


@dataclass
class Budget:
    """What a search may spend. Work is counted in steps, which are the same on every machine."""

    deadline: Deadline
    work: float = math.inf

    def spend(self, work: float = 0) -> None:
        """Raises `UndecidedError` if the time or the work has run out."""
        self.work -= work
        if self.work < 0 or self.deadline.passed:
            raise UndecidedError("the limit on time or work was reached")


@contextmanager
def garbage_collector_paused() -> Iterator[None]:
    """For work that makes many objects and little garbage, where looking for cycles can double the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()
