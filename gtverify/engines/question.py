"""The one question that every engine answers: can at most k others leave this item e private pools or fewer?

Such others are a cover of the item, and an item that has no cover is safe. Finding one is the maximum
coverage problem, with the item's pools as the ground set. A design is disjunct if every item is safe:
theorem search/item_by_item. Items are independent, so threads, checkpoints and clusters are only ways of
scheduling that question.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeVar

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions

POLL_SECONDS = 0.05
"""How often a thread that waits for another looks at its deadline, and can take Ctrl-C."""

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Cover:
    """An engine's claim that `others` cover `item`. It is checked against the definition before use."""

    item: int
    others: tuple[int, ...]


@dataclass(frozen=True)
class Answers:
    """What an engine settled. An item that appears in neither field is still open."""

    safe: Positions
    """Items that keep more than e private pools against every k others."""
    cover: Cover | None = None


class Stop(Deadline):
    """A deadline that also passes when another thread requests it.

    Compiled code polls `flag`. A solver that cannot poll sets `wake` to the function that interrupts it.
    """

    def __init__(self, time_limit: float | None = None) -> None:
        super().__init__(time_limit)
        self.flag = np.zeros(1, np.int64)
        self.wake: Callable[[], object] = lambda: None

    @property
    def left(self) -> float:
        return 0 if self.flag[0] else super().left

    def request(self) -> None:
        self.flag[0] = 1
        self.wake()

    def insist(self, running: Future[Any]) -> None:
        """Repeat the request until `running` ends. z3 forgets one that comes while it reads its formula."""
        while not running.done():
            self.request()
            wait([running], POLL_SECONDS)


def run_interruptibly(work: Callable[[Stop], _Result], should_stop: Callable[[], bool]) -> _Result:
    """Do `work` on another thread, so that this one can stop it at Ctrl-C, or once `should_stop()`."""
    stop = Stop()
    with ThreadPoolExecutor(1, "gtverify") as thread:
        running = thread.submit(work, stop)
        try:
            while wait([running], POLL_SECONDS).not_done and not should_stop():
                pass
        finally:
            stop.insist(running)
    return running.result()


class Engine(Protocol):
    """A way to answer the question for the items of one matrix."""

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        """Take `items` in order, up to the first that has a cover.

        Unless stopped, the answer for an item depends on neither the batch nor the thread that it is in.
        """


Decision = Cover | Literal["safe", "open"]


@dataclass
class ItemEngine(ABC):
    """The base of an engine that works on one item at a time."""

    matrix: Matrix

    @abstractmethod
    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        """May raise `UndecidedError` to give up, which leaves the item open."""

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        safe = np.zeros(len(items), bool)
        for at, item in enumerate(items.tolist()):
            if stop.passed:
                break
            with suppress(UndecidedError):
                decision = self.decide(item, k, e, stop)
                if isinstance(decision, Cover):
                    return Answers(items[safe], decision)
                safe[at] = decision == "safe"
        return Answers(items[safe])
