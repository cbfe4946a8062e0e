"""A scenario is what the adversary chooses: the positive items, their flips, and the false pools."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, combinations, product
from typing import Any, TypeVar

import numpy as np

from gtverify.core.arguments import positions
from gtverify.core.channels import adversarial
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import Mask

Flip = tuple[int, int]
"""(pool, item): that item fails to show in that pool."""

_Part = TypeVar("_Part")


@dataclass(frozen=True, init=False, repr=False)
class Scenario(Readable, words="outcomes.staged"):
    """A design, its positive items and their flips, with the outcome that they give.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        positives: The positions of the positive items, from 0.
        flips: The (pool, item) pairs that fail to show. Each must be a 1 of the matrix.
        false_pools: The positions of the pools that turn positive by themselves.

    Examples:
        >>> gt.Scenario([[1, 0], [1, 1]], positives=[0], flips=[(1, 0)]).outcome.tolist()
        [True, False]
    """

    matrix: Matrix
    positives: tuple[int, ...]
    """In rising order."""
    flips: tuple[Flip, ...]
    """(pool, item) pairs, by item and then by pool."""
    false_pools: tuple[int, ...] = ()
    """In rising order."""

    def __init__(
        self,
        matrix: MatrixLike,
        positives: Iterable[int],
        flips: Iterable[Flip] = (),
        false_pools: Iterable[int] = (),
    ) -> None:
        if not isinstance(flips, Iterable):
            raise InputError(f"flips must be a list of (pool, item) pairs, not {flips!r}")
        pairs = list(flips)
        run = adversarial(matrix, positives, pairs, e=len(pairs))
        ordered = sorted({(int(pool), int(item)) for pool, item in pairs}, key=lambda flip: flip[::-1])
        object.__setattr__(self, "matrix", run.matrix)
        object.__setattr__(self, "positives", run.positives)
        object.__setattr__(self, "flips", tuple(ordered))
        object.__setattr__(self, "false_pools", positions("false_pools", false_pools, run.matrix.pools))

    @property
    def outcome(self) -> Mask:
        """For each pool, whether it is positive. It is a new array each time."""
        outcome, flips = np.zeros(self.matrix.pools, bool), set(self.flips)
        for item in self.positives:
            outcome[[pool for pool in self.matrix.by_item[item].tolist() if (pool, item) not in flips]] = True
        outcome[list(self.false_pools)] = True
        return outcome

    def _observed(self) -> Mask:
        return self.outcome

    def __repr__(self) -> str:
        """Code that rebuilds it. A matrix that is too large to print is called `matrix`."""
        name = _code_of(self.matrix)
        false_pools = f", false_pools={self.false_pools}" if self.false_pools else ""
        return f"Scenario({name}, positives={self.positives}, flips={self.flips}{false_pools})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # Hypothesis would otherwise print the fields


def pools_holding(matrix: Matrix, items: Iterable[int]) -> set[int]:
    """The pools that hold any of `items`."""
    return {pool for item in items for pool in matrix.by_item[item].tolist()}


def retold(matrix: Matrix, items: Collection[int], outcome: Mask) -> Scenario:
    """The scenario in which `items` give `outcome` with the fewest flips and false pools."""
    flips = [(pool, item) for item in items for pool in matrix.by_item[item].tolist() if not outcome[pool]]
    false_pools = set(np.flatnonzero(outcome).tolist()) - pools_holding(matrix, items)
    return Scenario(matrix, items, flips, false_pools)


def every_scenario(matrix: Matrix, rules: AdversaryLimits) -> Iterator[Scenario]:
    """All that matter, fewest positives first.

    Flips of an item that is not positive change nothing, and a false pool of a positive only undoes flips.
    """
    for positives in _subsets(range(matrix.items), rules.k):
        clean = (
            sorted(set(range(matrix.pools)) - pools_holding(matrix, positives)) if rules.false_pools else []
        )
        ones = [[(pool, item) for pool in matrix.by_item[item].tolist()] for item in positives]
        for false_pools, *flips in product(
            _subsets(clean, rules.false_pools), *(_subsets(each, rules.e) for each in ones)
        ):
            yield Scenario(matrix, positives, chain(*flips), false_pools)


def count_scenarios(matrix: Matrix, rules: AdversaryLimits, *, most: int) -> int | None:
    """How many `every_scenario` gives, or a bound on that with false pools. None if above `most`."""

    def subsets(size: int, largest: int) -> int:
        return sum(math.comb(size, count) for count in range(min(largest, size, most.bit_length()) + 1))

    by_size = [subsets(matrix.pools, rules.false_pools)]
    for weight in matrix.weights.tolist() if rules.k else ():
        ways = subsets(weight, rules.e)
        by_size = [old + new * ways for old, new in zip([*by_size, 0], [0, *by_size], strict=True)]
        del by_size[rules.k + 1 :]
        if sum(by_size) > most:
            break
    return sum(by_size) if sum(by_size) <= most else None


def shrunk(scenario: Scenario, fails: Callable[[Scenario], bool]) -> Scenario:
    """A scenario that still fails, and would not with any one positive, flip or false pool less."""
    while smaller := next(filter(fails, _smaller(scenario)), None):
        scenario = smaller
    return scenario


@lru_cache(maxsize=1, typed=True)  # Hypothesis prints every explicit example, and they share their matrix
def _code_of(matrix: Matrix) -> str:
    forms = repr(matrix), Matrix.__repr__(matrix)  # a subclass may have a terse one of its own
    return next((form for form in forms if not form.startswith("<")), "matrix")


def _smaller(scenario: Scenario) -> Iterator[Scenario]:
    positives, flips, false_pools = scenario.positives, scenario.flips, scenario.false_pools
    if flips:
        yield replace(scenario, flips=())
    for item in reversed(positives):
        kept = tuple(flip for flip in flips if flip[1] != item)
        yield replace(scenario, positives=_lacking(positives, item), flips=kept)
    for flip in reversed(flips):
        yield replace(scenario, flips=_lacking(flips, flip))
    for pool in reversed(false_pools):
        yield replace(scenario, false_pools=_lacking(false_pools, pool))


def _lacking(parts: tuple[_Part, ...], part: _Part) -> tuple[_Part, ...]:
    return tuple(each for each in parts if each != part)


def _subsets(parts: Sequence[_Part], largest: int) -> Iterator[tuple[Any, ...]]:
    return chain.from_iterable(combinations(parts, size) for size in range(min(largest, len(parts)) + 1))
