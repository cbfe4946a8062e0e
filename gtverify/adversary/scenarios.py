"""A scenario is what the adversary chooses: the positive items, and the pools that they fail to show in."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, combinations, product
from typing import Any

import numpy as np

from gtverify.core.channels import adversarial
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike
from gtverify.core.sparse import Mask

Flip = tuple[int, int]
"""(pool, item): that item fails to show in that pool."""


@dataclass(frozen=True, init=False, repr=False)
class Scenario(Readable, words="outcomes.staged"):
    """A design, its positive items and their flips, with the outcome that they give.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        positives: The positions of the positive items, from 0.
        flips: The (pool, item) pairs that fail to show. Each must be a 1 of the matrix.

    Examples:
        >>> gt.Scenario([[1, 0], [1, 1]], positives=[0], flips=[(1, 0)]).outcome.tolist()
        [True, False]
    """

    matrix: Matrix
    positives: tuple[int, ...]
    """In rising order."""
    flips: tuple[Flip, ...]
    """(pool, item) pairs, by item and then by pool."""

    def __init__(self, matrix: MatrixLike, positives: Iterable[int], flips: Iterable[Flip] = ()) -> None:
        if not isinstance(flips, Iterable):
            raise InputError(f"flips must be a list of (pool, item) pairs, not {flips!r}")
        pairs = list(flips)
        run = adversarial(matrix, positives, pairs, e=len(pairs))
        ordered = sorted({(int(pool), int(item)) for pool, item in pairs}, key=lambda flip: flip[::-1])
        object.__setattr__(self, "matrix", run.matrix)
        object.__setattr__(self, "positives", run.positives)
        object.__setattr__(self, "flips", tuple(ordered))
        object.__setattr__(self, "_outcome", run.outcome)

    @property
    def outcome(self) -> Mask:
        """For each pool, whether it is positive. It is a new array each time."""
        return np.array(vars(self)["_outcome"])

    def _observed(self) -> Mask:
        return self.outcome

    def __repr__(self) -> str:
        """Code that rebuilds it. A matrix that is too large to print is called `matrix`."""
        forms = repr(self.matrix), Matrix.__repr__(self.matrix)  # a subclass may have a terse one of its own
        name = next((form for form in forms if not form.startswith("<")), "matrix")
        return f"Scenario({name}, positives={self.positives}, flips={self.flips})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # Hypothesis would otherwise print the fields


def every_scenario(matrix: Matrix, k: int, e: int) -> Iterator[Scenario]:
    """All of them, fewest positives first. Flips of an item that is not positive change nothing."""

    def choices(item: int) -> list[tuple[Flip, ...]]:
        ones = [(pool, item) for pool in matrix.by_item[item].tolist()]
        return [flips for count in range(min(e, len(ones)) + 1) for flips in combinations(ones, count)]

    for size in range(min(k, matrix.items) + 1):
        for positives in combinations(range(matrix.items), size):
            for flips in product(*map(choices, positives)):
                yield Scenario(matrix, positives, chain(*flips))


def count_scenarios(matrix: Matrix, k: int, e: int, *, most: int) -> int | None:
    """How many `every_scenario` gives, or None if that is more than `most`."""
    by_size = [1]
    for weight in matrix.weights.tolist() if k else ():
        ways = sum(math.comb(weight, count) for count in range(min(e, weight, most.bit_length()) + 1))
        by_size = [old + new * ways for old, new in zip([*by_size, 0], [0, *by_size], strict=True)][: k + 1]
        if sum(by_size) > most:
            return None
    return sum(by_size) if most else None


def shrunk(scenario: Scenario, fails: Callable[[Scenario], bool]) -> Scenario:
    """A scenario that still fails, and would not with any one positive or flip less."""
    while smaller := next(filter(fails, _smaller(scenario)), None):
        scenario = smaller
    return scenario


def _smaller(scenario: Scenario) -> Iterator[Scenario]:
    matrix, positives, flips = scenario.matrix, scenario.positives, scenario.flips
    if flips:
        yield Scenario(matrix, positives)
    for item in reversed(positives):
        yield Scenario(matrix, set(positives) - {item}, [flip for flip in flips if flip[1] != item])
    for flip in reversed(flips):
        yield Scenario(matrix, positives, set(flips) - {flip})
