"""Putting the question to an engine for many items: in batches, on threads, within a deadline."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import InternalError
from gtverify.core.sparse import Positions
from gtverify.engines.question import Answers, Cover, Engine, Stop

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.3


@dataclass
class _Batch:
    start: int
    items: Positions
    stop: Stop = field(default_factory=Stop)
    began: float = field(default_factory=time.monotonic)


def ask_in_batches(
    engine: Engine,
    items: Positions,
    k: int,
    e: int,
    *,
    jobs: int,
    batch_seconds: float,
    deadline: Deadline,
    record: Callable[[Positions, int], None],
    first_size: int = 1,
) -> Cover | None:
    """The cover of the first of `items` that `engine` finds one for.

    A cover ends the batches behind it and waits for those ahead, so it is the same for any number of jobs.
    `record` is called on this thread, often, with the newly safe items and how many have been looked at.
    """
    if not len(items):
        return None
    running: dict[Future[Answers], _Batch] = {}
    cover, end = None, len(items)
    handed = finished = 0
    size = first_size
    grace: Deadline | None = None
    threads = ThreadPoolExecutor(jobs, thread_name_prefix="gtverify")
    try:
        while not (grace and grace.passed):
            while handed < end and len(running) < jobs and not deadline.passed:
                # Near the end batches shrink, so that no thread is left with a long tail.
                fair = size if jobs == 1 else min(size, max((end - handed) // (2 * jobs), size // 32, 1))
                batch = _Batch(handed, items[handed : handed + fair])
                running[threads.submit(engine.answer, batch.items, k, e, batch.stop)] = batch
                handed += len(batch.items)
            if not running:
                break
            safe = [items[:0]]
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                batch, answers = running.pop(future), future.result()
                _check_within(batch, answers)
                safe.append(answers.safe)
                finished += len(batch.items)
                size = _next_size(batch, batch_seconds)
                if answers.cover and batch.start < end:
                    cover, end = answers.cover, batch.start
            record(np.concatenate(safe), finished)
            if deadline.passed:
                grace = grace or Deadline(_GRACE_SECONDS)
            for batch in running.values():
                if batch.start > end or deadline.passed:
                    batch.stop.request()
    finally:
        _halt(running)
        threads.shutdown(wait=all(future.done() for future in running))
    return cover


def at_once(engine: Engine, items: Positions, k: int, e: int) -> Answers:
    """The answers from this thread, for work that ends too soon to need sharing or stopping."""
    batch = _Batch(0, items)
    answers = engine.answer(items, k, e, batch.stop)
    _check_within(batch, answers)
    return answers


def _next_size(batch: _Batch, seconds: float) -> int:
    spent = max(time.monotonic() - batch.began, seconds / 64)
    return max(1, int(len(batch.items) * seconds / spent))


def _check_within(batch: _Batch, answers: Answers) -> None:
    if not (np.array_equal(answers.safe, batch.items) or np.isin(answers.safe, batch.items).all()):
        raise InternalError("an engine answered for an item that it was not asked about")


def _halt(running: dict[Future[Answers], _Batch]) -> None:
    """Stop what is still running. A batch that overruns is not waited for, and is not heard."""

    def insist() -> None:
        # z3 forgets an interrupt that comes while it is still reading its formula.
        while not all(future.done() for future in running):
            for batch in running.values():
                batch.stop.request()
            wait(running, _POLL_SECONDS)

    if running:
        threading.Thread(target=insist, daemon=True).start()
        wait(running, _GRACE_SECONDS)
