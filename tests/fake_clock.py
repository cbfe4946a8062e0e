"""A clock for `Deadline` that moves only when it is looked at, so that a test can stop work at every point.

def run():
    return gt.certify(matrix, 2, time_limit=LIMIT)

full = full_run(run)
for stopped in stopped_runs(run):
    assert stopped.verdict in (full.verdict, gt.Verdict.UNKNOWN)
"""

import threading
from contextlib import contextmanager, nullcontext
from itertools import count
from unittest.mock import patch

from gtverify.core import budget

LIMIT = 1000.0
"""The time limit to give the work. It is longer than any that the package sets for itself."""

# Time never stands still, since a deadline that has passed is handed on as a limit of a nanosecond.
_TICK = 1e-6


class FakeClock:
    """Gains `tick` seconds at each look, and `jump` seconds more at look number `jump_at`, counted from 0."""

    def __init__(self, jump_at=None, jump=2 * LIMIT, tick=_TICK):
        self.looks = 0
        self._jump_at, self._jump, self._tick = jump_at, jump, tick
        self._lock = threading.Lock()

    @property
    def jumped(self):
        return self._jump_at is not None and self.looks > self._jump_at

    def jump_now(self):
        if not self.jumped:
            self._jump_at = self.looks

    def monotonic(self):
        with self._lock:
            self.looks += 1
            return self.looks * self._tick + self.jumped * self._jump


@contextmanager
def fake_clock(**options):
    """Every `Deadline` reads the `FakeClock` that this yields. The rest of Python keeps the real time."""
    with patch.object(budget, "time", FakeClock(**options)) as clock:
        yield clock


def no_hurry():
    """Within this, no time limit that the package sets for itself ends, however slow the machine is.

    A fake clock that is already in use stays.
    """
    return nullcontext() if isinstance(budget.time, FakeClock) else fake_clock()


def full_run(run):
    """What `run()` gives when no time limit ends."""
    with fake_clock():
        return run()


def stopped_runs(run, jump=2 * LIMIT):
    """What `run()` gives when `jump` seconds go by just before its n-th look at the clock, for every n.

    The default ends every limit. A jump below `LIMIT` ends only the smaller shares of it, and the short
    allowances that the package sets for itself. The first look is left out: no limit has begun before it.
    """
    for look in count(1):
        with fake_clock(jump_at=look, jump=jump) as clock:
            result = run()
        if not clock.jumped:
            return
        yield result


def creeping_runs(run):
    """What `run()` gives when time goes by evenly and `LIMIT` lasts for n looks, for every n that matters.

    Shares of the limit then end one after another, each before the whole does.
    """
    for looks in count(1):
        with fake_clock(tick=LIMIT / looks) as clock:
            result = run()
        yield result
        if clock.looks <= looks:
            return
