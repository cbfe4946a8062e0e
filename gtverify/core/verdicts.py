"""Answers, with the evidence that they carry."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix, private_pools


class Verdict(StrEnum):
    """`proved` covers every case, `refuted` has a replayed counterexample, `unknown` ran out of time."""

    PROVED = "proved"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Counterexample(Readable, words="verdicts.covered"):
    """The items in `cover` leave `item` only `private_pools`. All are positions from 0, in rising order."""

    item: int
    cover: tuple[int, ...]
    private_pools: tuple[int, ...]


@dataclass(frozen=True)
class Result(Readable, words="verdicts.describe", brief="verdict k e method"):
    """Whether a matrix is (k, e)-disjunct. Its truth value is the verdict, and raises if that is unknown."""

    verdict: Verdict
    pools: int
    items: int
    k: int
    e: int
    method: str
    """What reached the verdict: inspection, recipe, bounds, greedy, search or z3; several join with "+"."""
    counterexample: Counterexample | None
    items_proved: int
    """How many items were shown to keep more than e private pools."""

    def __bool__(self) -> bool:
        if self.verdict is Verdict.UNKNOWN:
            raise UndecidedError(
                f"it is unknown whether the matrix is ({self.k}, {self.e})-disjunct: the time limit ended "
                f"with {self.items_proved} of {self.items} items proved"
            )
        return self.verdict is Verdict.PROVED


@dataclass(frozen=True)
class Margin(Readable, words="margins.describe"):
    """What is proved of margin(k): it lies in at_least..at_most."""

    k: int
    at_least: int
    at_most: int

    @property
    def margin(self) -> int | None:
        """The exact margin, or None if the time limit cut the search short."""
        return self.at_least if self.at_least == self.at_most else None


def replayed(matrix: Matrix, k: int, e: int, item: int, cover: Iterable[int]) -> Counterexample:
    """An engine's claim, checked against the definition and stripped of needless items."""
    item, kept = int(item), {int(other) for other in cover}
    in_range = all(0 <= position < matrix.items for position in (item, *kept))
    if not in_range or item in kept or len(kept) > k or len(private_pools(matrix, item, kept)) > e:
        raise InternalError(f"items {sorted(kept)} were said to cover item {item} at ({k}, {e}), but do not")
    # One pass is enough: an item that is needed now is still needed once others have gone.
    for other in sorted(kept, reverse=True):
        if len(private_pools(matrix, item, kept - {other})) <= e:
            kept.remove(other)
    found = Counterexample(item, tuple(sorted(kept)), tuple(sorted(private_pools(matrix, item, kept))))
    return with_context(found, matrix, e)
