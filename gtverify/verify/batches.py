"""Putting the question to one engine for many items: in batches, on threads, within a deadline."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import InternalError
from gtverify.core.sparse import Positions
from gtverify.engines.question import POLL_SECONDS, Answers, Cover, Engine, Stop

_GRACE_SECONDS = 0.3  # how long a batch that was told to stop is waited for
_MAX_GROWTH = 64  # a batch is at most this many times as large as the last that finished


class _Batch(NamedTuple):
    start: int
    """Its place among all the items."""
    items: Positions
    stop: Stop
    began: float


def ask_in_batches(
    engine: Engine,
    items: Positions,
    k: int,
    e: int,
    *,
    deadline: Deadline,
    record: Callable[[Positions, int], None],
    jobs: int = 1,
    batch_seconds: float = 0.1,
) -> Cover | None:
    """The cover of the first of `items` that `engine` finds one for.

    A cover ends the batches behind it and waits for those ahead, so it is the same for any number of jobs.

    Args:
        record: Called on this thread, often, with the newly safe items and how many have been looked at.
        jobs: How many threads to use. With 0, this thread does the work itself, as one batch. That saves
            starting a thread, but compiled code then heeds neither the deadline nor Ctrl-C.
        batch_seconds: Each batch is sized to take this long, going by the last that finished. The first
            batches have one item each.
    """

    def ask(batch: Positions, stop: Stop) -> Answers:
        answers = engine.answer(batch, k, e, stop)
        if not np.isin(answers.safe, batch).all():
            raise InternalError("an engine answered for an item that it was not asked about")
        return answers

    if jobs == 0:
        answers = ask(items, Stop(deadline.time_limit))
        record(answers.safe, len(items))
        return answers.cover

    running: dict[Future[Answers], _Batch] = {}
    cover, end = None, len(items)  # no item from `end` on is wanted any more
    started = finished = 0
    size = 1
    patience = Deadline(deadline.left + _GRACE_SECONDS)
    threads = ThreadPoolExecutor(jobs, "gtverify")
    try:
        while not patience.passed:
            while started < end and len(running) < jobs and not deadline.passed:
                # Guided self-scheduling: near the end batches shrink, so that no thread is left a long tail.
                fair = size if jobs == 1 else min(size, max((end - started) // (2 * jobs), size // 32, 1))
                batch = _Batch(started, items[started : started + fair], Stop(), time.monotonic())
                running[threads.submit(ask, batch.items, batch.stop)] = batch
                started += fair
            if not running:
                break
            safe = [items[:0]]
            for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                batch, answers = running.pop(future), future.result()
                safe.append(answers.safe)
                finished += len(batch.items)
                seconds = max(time.monotonic() - batch.began, batch_seconds / _MAX_GROWTH)
                size = max(1, int(len(batch.items) * batch_seconds / seconds))
                if answers.cover and batch.start < end:
                    cover, end = answers.cover, batch.start
            record(np.concatenate(safe), finished)
            for batch in running.values():
                if deadline.passed or batch.start > end:
                    batch.stop.request()
    finally:
        # A batch that overruns its grace is not waited for, and its answers are dropped.
        for future, batch in running.items():
            threading.Thread(target=batch.stop.insist, args=[future], daemon=True).start()
        threads.shutdown(wait=not wait(running, _GRACE_SECONDS).not_done)
    return cover
