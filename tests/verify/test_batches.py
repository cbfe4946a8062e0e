import threading
import time

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gtverify.core.budget import Deadline
from gtverify.engines.question import Cover, ItemEngine
from gtverify.verify.batches import ask_in_batches


class Scripted(ItemEngine):
    def __init__(self, answer):
        self._answer = answer

    def decide(self, item, k, e, stop):
        return self._answer(item, stop)


def run(answer, items, jobs=1, time_limit=None):
    safe = []
    options = {"jobs": jobs, "batch_seconds": 0.001, "deadline": Deadline(time_limit)}
    return ask_in_batches(
        Scripted(answer), np.arange(items), 1, 0, record=lambda new, _: safe.extend(new), **options
    ), safe


@given(
    covered=st.sets(st.integers(0, 29), max_size=4),
    slow=st.sets(st.integers(0, 29), max_size=3),
    jobs=st.integers(1, 6),
)
def test_the_first_cover_wins_whichever_thread_is_quickest(covered, slow, jobs):
    def answer(item, stop):
        time.sleep(0.002 * (item in slow))
        return Cover(item, (99,)) if item in covered else "safe"

    cover, safe = run(answer, 30, jobs)
    assert (cover and cover.item) == min(covered, default=None)
    assert covered.isdisjoint(safe)
    assert set(safe) >= set(range(min(covered, default=30)))


def test_a_solver_that_misses_every_interrupt_of_the_run_is_still_stopped_after_it():
    returned, woken = threading.Event(), threading.Event()

    def answer(item, stop):
        returned.wait()
        stop.wake = woken.set
        woken.wait(60)
        return "safe"

    assert run(answer, 1, time_limit=0.2) == (None, [])
    returned.set()
    assert woken.wait(60)
