"""The one question that every engine answers: can at most k others leave this item e private pools or fewer?

Items are independent, so threads, checkpoints and clusters are only ways of scheduling that question.
A design is disjunct if the answer is no for every item: proofs/search/item_by_item.py.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from gtverify.core.sparse import Positions


@dataclass(frozen=True)
class Cover:
    """An engine's claim that `others` cover `item`. It is replayed before anyone sees it."""

    item: int
    others: tuple[int, ...]


@dataclass(frozen=True)
class Answers:
    """What an engine settled. An item that appears in neither field is still open."""

    safe: Positions
    """Items that keep more than e private pools against every k others."""
    cover: Cover | None = None


class Stop:
    """A request to give up, which compiled code can poll and a solver can be woken by."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.int64)
        self.wake: Callable[[], object] = lambda: None

    def request(self) -> None:
        """Safe to repeat, and worth repeating: a solver that has not started yet misses the call."""
        self.flag[0] = 1
        self.wake()

    @property
    def requested(self) -> bool:
        return bool(self.flag[0])


class Engine(Protocol):
    """A way to answer the question for the items of one matrix."""

    @property
    def method(self) -> str:
        """Its name in a result."""

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        """Take `items` in order, up to the first that has a cover.

        Unless stopped, the answer for an item depends on neither the batch nor the thread that it is in.
        """


ItemAnswer = tuple[int, ...] | Literal["safe", "open"]


def one_by_one(items: Iterable[int], stop: Stop, answer: Callable[[int], ItemAnswer]) -> Answers:
    """The answers of an engine that works on a single item at a time."""
    safe: list[int] = []
    cover = None
    for item in map(int, items):
        found = "open" if stop.requested else answer(item)
        if found == "safe":
            safe.append(item)
        elif isinstance(found, tuple):
            cover = Cover(item, found)
        if cover or stop.requested:
            break
    return Answers(np.array(safe, np.int64), cover)
