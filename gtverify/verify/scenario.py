"""A scenario is what the adversary chooses: the positive items, their flips, and the false pools."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from gtverify.core.arguments import as_list, positions
from gtverify.core.channels import adversarial, describe_events, describe_run
from gtverify.core.display import Readable
from gtverify.core.matrix import Matrix, MatrixLike
from gtverify.core.sparse import Mask

Flip = tuple[int, int]
"""(pool, item): that item fails to show in that pool."""

_MAX_PRINTED_SIZE = 100
"""Items plus ones. The code of a larger matrix would bury the positives and flips that follow it."""


@dataclass(frozen=True, init=False, repr=False)
class Scenario(Readable):
    """A design, its positive items and their flips, with the outcome that they give.

    For a decoder that takes arrays, pass `np.asarray(scenario.matrix)` and `scenario.outcome`. To keep a
    scenario as a regression test, give it to Hypothesis's `@example`, or to `check_decoder` in `pinned=`.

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
        pairs = as_list("flips", flips)
        run = adversarial(matrix, positives, pairs, e=len(pairs))  # which checks all three
        ordered = sorted({(int(pool), int(item)) for pool, item in pairs}, key=lambda flip: flip[::-1])
        vars(self).update(
            matrix=run.matrix,
            positives=run.positives,
            flips=tuple(ordered),
            false_pools=positions("false_pools", false_pools, run.matrix.pools),
        )

    @property
    def outcome(self) -> Mask:
        """For each pool, whether it is positive. It is a new array each time."""
        shown = set(ones_of(self.matrix, self.positives)).difference(self.flips)
        outcome = np.zeros(self.matrix.pools, bool)
        outcome[[*(pool for pool, _ in shown), *self.false_pools]] = True
        return outcome

    def _observed(self) -> Mask:
        return self.outcome

    def __str__(self) -> str:
        return describe_run(self.matrix, self.positives, self.flips, self.false_pools, self.outcome)

    def __repr__(self) -> str:
        """Code that rebuilds it. A matrix that is too large to print is called `matrix`."""
        small = self.matrix.items + len(self.matrix.by_item.values) <= _MAX_PRINTED_SIZE
        matrix = Matrix.__repr__(self.matrix) if small else "matrix"  # a subclass's repr may not be code
        false_pools = f", false_pools={self.false_pools}" if self.false_pools else ""
        return f"Scenario({matrix}, positives={self.positives}, flips={self.flips}{false_pools})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # Hypothesis would otherwise print the fields


def describe_choices(scenario: Scenario) -> str:
    """As in "S01 and S07 are positive, and S07 fails to show in P03"."""
    return describe_events(scenario.matrix, scenario.positives, scenario.flips, scenario.false_pools)


def ones_of(matrix: Matrix, items: Iterable[int]) -> list[Flip]:
    """The ones in the columns of `items`, as (pool, item) pairs. They are all that could be flipped."""
    return [(pool, item) for item in items for pool in matrix.by_item[item].tolist()]


def pools_holding(matrix: Matrix, items: Iterable[int]) -> set[int]:
    """The pools that hold any of `items`."""
    return {pool for pool, _ in ones_of(matrix, items)}


def unexplained_pools(matrix: Matrix, items: Iterable[int], outcome: Mask) -> list[int]:
    """The positive pools that hold none of `items`."""
    return sorted(set(np.flatnonzero(outcome).tolist()) - pools_holding(matrix, items))


def scenario_for_outcome(matrix: Matrix, items: Collection[int], outcome: Mask) -> Scenario:
    """The scenario in which `items` give `outcome` with the fewest flips and false pools."""
    flips = [(pool, item) for pool, item in ones_of(matrix, items) if not outcome[pool]]
    return Scenario(matrix, items, flips, unexplained_pools(matrix, items, outcome))


def keep_parts(scenario: Scenario, selectors: Iterator[object]) -> Scenario:
    """Only those false pools, flips and positives, in that order, whose selector is true.

    A positive that is dropped takes its flips with it.
    """
    false_pools = list(compress(scenario.false_pools, selectors))
    flips = list(compress(scenario.flips, selectors))
    positives = list(compress(scenario.positives, selectors))
    return Scenario(scenario.matrix, positives, [flip for flip in flips if flip[1] in positives], false_pools)


def shrink_scenario(scenario: Scenario, fails: Callable[[Scenario], bool]) -> Scenario:
    """A scenario that fails, and would not with any one part less (1-minimal, as in delta debugging)."""
    while smaller := next(filter(fails, _smaller_scenarios(scenario)), None):
        scenario = smaller
    return scenario


def _smaller_scenarios(scenario: Scenario) -> Iterator[Scenario]:
    """Those that drop the most come first: every flip, and then a positive with its flips."""
    if scenario.flips:
        yield replace(scenario, flips=())
    parts = range(len(scenario.false_pools + scenario.flips + scenario.positives))
    for dropped in reversed(parts):
        yield keep_parts(scenario, (part != dropped for part in parts))
