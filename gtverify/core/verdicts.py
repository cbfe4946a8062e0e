"""Answers, with the evidence that they carry."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix, private_pools


class Verdict(StrEnum):
    """`proved` covers every case, `refuted` has a replayed counterexample, `unknown` ran out of time.

    Examples:
        >>> gt.certify(np.eye(3), k=2).verdict == gt.Verdict.PROVED == "proved"
        True
    """

    PROVED = "proved"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Counterexample(Readable, words="verdicts.covered"):
    """An item that some others leave too few private pools. All are positions from 0, in rising order.

    Args:
        item: The item that is covered.
        cover: At most k other items, of which none is needless.
        private_pools: The pools of `item` that hold none of `cover`. There are at most e.

    Examples:
        >>> gt.certify("examples/plate.csv", k=3, e=1).counterexample
        Counterexample(item=0, cover=(72, 74, 78), private_pools=(48,))
    """

    item: int
    cover: tuple[int, ...]
    private_pools: tuple[int, ...]


@dataclass(frozen=True)
class Result(Readable, words="verdicts.describe", brief="verdict k e method"):
    """Whether a matrix is (k, e)-disjunct. Its truth value is the verdict, and raises if that is unknown.

    Args:
        verdict: Proved, refuted, or unknown if the time limit ended first.
        pools, items: The size of the design.
        k, e: The claim.
        method: What reached the verdict: inspection, recipe, bounds, greedy, search or z3. Several are
            joined with "+".
        counterexample: None unless the claim is refuted.
        items_proved: How many items were shown to keep more than e private pools.

    Examples:
        >>> result = gt.certify("examples/plate.csv", k=2, e=2)
        >>> result
        <Result verdict=proved, k=2, e=2, method=bounds>
        >>> print(result)
        PROVED  (2, 2)-disjunct
        ...
    """

    verdict: Verdict
    pools: int
    items: int
    k: int
    e: int
    method: str
    counterexample: Counterexample | None
    items_proved: int

    def __bool__(self) -> bool:
        if self.verdict is Verdict.UNKNOWN:
            raise UndecidedError(
                f"it is unknown whether the matrix is ({self.k}, {self.e})-disjunct: the time limit ended "
                f"with {self.items_proved} of {self.items} items proved"
            )
        return self.verdict is Verdict.PROVED


@dataclass(frozen=True)
class Margin(Readable, words="margins.describe"):
    """What is proved of margin(k), the fewest private pools of any item against at most k others.

    Args:
        k: The most positive items.
        at_least, at_most: The margin lies between these. They meet unless a time limit ended first.

    Examples:
        >>> gt.profile("examples/plate.csv")[1]
        Margin(k=2, at_least=3, at_most=3)
    """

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
