"""Time limits and progress."""

import math
import time
from collections.abc import Callable

from gtverify.core.arguments import seconds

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
        part = Deadline()
        part._end = time.monotonic() + fraction * self.left
        return part
