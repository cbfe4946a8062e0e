"""From positive items to positive pools: without noise, against an adversary, or by chance.

Each channel turns some ones of the matrix into zeros, which gives the paper's sampling matrix. A pool is
positive when the sampling matrix has a positive item in it.

A `Scenario` is what the adversary chooses: the positive items, their flips, and the false pools.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gtverify.core.arguments import as_list, positions, whole_number
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.probability import chance
from gtverify.core.sparse import CSR, Mask
from gtverify.core.words import are_positive, join_labels, paragraph

Flip = tuple[int, int]
"""(pool, item): that item fails to show in that pool."""

_MAX_PRINTED_SIZE = 100
"""Items plus ones. The code of a larger matrix would bury the positives and flips that follow it."""


@dataclass(frozen=True, eq=False)
class Measurement(Readable, brief="positives"):
    """One run of every test, as `noiseless`, `adversarial` and `stochastic` give it.

    As an array it is its `outcome`, so it goes straight into a decoder.

    Args:
        matrix: The design.
        positives: The positions of the positive items, from 0.

    Examples:
        >>> run = gt.noiseless([[1, 1, 0], [0, 1, 1]], [0])
        >>> run.outcome.tolist(), gt.decode(run.matrix, run)
        ([True, False], [0])
    """

    matrix: Matrix = field(repr=False)
    positives: tuple[int, ...]
    _flipped: Mask = field(repr=False)  # for each 1 in matrix.by_item.values, whether it turned into 0

    @cached_property
    def outcome(self) -> Mask:
        """For each pool, whether it is positive."""
        lists, outcome = self.matrix.by_item, np.zeros(self.matrix.pools, bool)
        for item in self.positives:
            flipped = self._flipped[lists.starts[item] : lists.starts[item + 1]]
            outcome[lists[item][~flipped]] = True
        outcome.flags.writeable = False
        return outcome

    @cached_property
    def flips(self) -> tuple[Flip, ...]:
        """The (pool, item) pairs that turned from 1 to 0, by item and then by pool."""
        lists = self.matrix.by_item
        pools, items = lists.values[self._flipped], lists.owners()[self._flipped]
        return tuple(zip(pools.tolist(), items.tolist(), strict=True))

    @cached_property
    def sampling(self) -> Matrix:
        """The matrix without its flipped ones."""
        return keep_ones(self.matrix, ~self._flipped)

    def __str__(self) -> str:
        flips = [flip for flip in self.flips if flip[1] in self.positives]  # no other changes the outcome
        return str(Scenario(self.matrix, self.positives, flips))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.outcome, dtype, copy=copy)


def noiseless(matrix: MatrixLike, positives: Iterable[int]) -> Measurement:
    """The run in which every pool that holds a positive item is positive.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        positives: The positions of the positive items, from 0.

    Examples:
        >>> print(gt.noiseless("examples/plate.csv", [0]))
          Here S001 is positive. So P01, P09, P17, P25, P33, P41 and P49 are positive.
    """
    return adversarial(matrix, positives, (), e=0)


def adversarial(
    matrix: MatrixLike, positives: Iterable[int], flips: Iterable[Flip], *, e: int
) -> Measurement:
    """The run in which chosen items fail to show in chosen pools.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        positives: The positions of the positive items, from 0.
        flips: The (pool, item) pairs that fail to show. Each must be a 1 of the matrix.
        e: The most flips that one item may have.

    Examples:
        >>> gt.adversarial([[1, 0], [1, 1]], [0], flips=[(1, 0)], e=1).outcome.tolist()
        [True, False]
    """
    design, e = as_matrix(matrix), whole_number("e", e)
    lists, pairs = design.by_item, {_check_flip(design, flip) for flip in as_list("flips", flips)}
    for item, spent in sorted(Counter(item for _, item in pairs).items()):
        if spent > e:
            raise InputError(f"the flips take {spent} of item {item}'s pools, but e = {e}")
    flipped = np.zeros(len(lists.values), bool)
    for pool, item in pairs:
        flipped[lists.starts[item] + np.searchsorted(lists[item], pool)] = True
    return Measurement(design, positions("positives", positives, design.items), flipped)


@dataclass(frozen=True)
class AdversaryLimits:
    """What an adversary may do in a run, and so what may explain an outcome.

    There are at most k positives, each fails to show in at most e pools, and at most `false_pools` pools are
    positive in error.
    """

    k: int
    e: int
    false_pools: int = 0

    @classmethod
    def checked(cls, k: object, e: object, false_pools: object) -> Self:
        """From a user's arguments."""
        return cls(whole_number("k", k), whole_number("e", e), whole_number("false_pools", false_pools))

    @property
    def level(self) -> int:
        """The e at which a design must be disjunct to withstand both kinds of error.

        An item with this many private pools or fewer can be made to look positive.
        """
        return self.e + self.false_pools

    def explains(self, matrix: Matrix, items: Collection[int], outcome: Mask) -> bool:
        """Whether `items`, as the positives, could have given `outcome`."""
        return (
            len(items) <= self.k
            and all(np.count_nonzero(~outcome[matrix.by_item[item]]) <= self.e for item in items)
            and len(unexplained_pools(matrix, items, outcome)) <= self.false_pools
        )


def stochastic(
    matrix: MatrixLike, positives: Iterable[int], p: float, *, seed: int | np.random.Generator | None = None
) -> Measurement:
    """A run in which each 1 of the matrix survives by chance, independently.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        positives: The positions of the positive items, from 0.
        p: The chance that a positive shows in a pool.
        seed: A number or a numpy generator. Without it, runs differ.

    Examples:
        >>> run = gt.stochastic("examples/plate.csv", [10, 200], p=0.9, seed=1)
        >>> gt.decode(run.matrix, run, e=2)
        [10, 200]
    """
    design, p = as_matrix(matrix), chance("p", p)
    items = positions("positives", positives, design.items)
    return Measurement(design, items, generator(seed).random(len(design.by_item.values)) >= p)


def keep_ones(matrix: Matrix, kept: Mask) -> Matrix:
    """`matrix` with only the ones marked in `kept`, which runs along `matrix.by_item.values`."""
    lists = CSR.from_lengths(matrix.by_item.sums(kept), matrix.by_item.values[kept], matrix.pools)
    return Matrix.from_lists(lists, pool_labels=matrix.pool_labels, item_labels=matrix.item_labels)


def generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    """The source of randomness that a `seed=` argument stands for."""
    if not isinstance(seed, np.random.Generator | None):
        seed = whole_number("seed", seed)
    return np.random.default_rng(seed)


def _check_flip(matrix: Matrix, flip: Any) -> Flip:
    """`flip` as a pair (pool, item) that is a 1 of the matrix."""
    pair = as_list("each flip", flip)
    if len(pair) != 2:
        raise InputError(f"a flip is a pair (pool, item), not {flip!r}")
    pool = whole_number("the pool of a flip", pair[0], maximum=matrix.pools - 1)
    item = whole_number("the item of a flip", pair[1], maximum=matrix.items - 1)
    if pool not in matrix.by_item[item]:
        raise InputError(f"the flip ({pool}, {item}) is not a 1 of the matrix: that pool lacks that item")
    return pool, item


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
        return paragraph(f"Here {describe_choices(self)}. So {describe_outcome(self)}.")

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
    item_labels, pool_labels = scenario.matrix.item_labels, scenario.matrix.pool_labels
    clauses = [are_positive(item_labels, scenario.positives, "item")]
    for item in scenario.positives:
        if pools := [pool for pool, owner in scenario.flips if owner == item]:
            missed = join_labels(pool_labels, pools, "pool")
            clauses.append(f"{join_labels(item_labels, [item], 'item')} fails to show in {missed}")
    if scenario.false_pools:
        clauses.append(f"{are_positive(pool_labels, scenario.false_pools, 'pool')} in error")
    return ", and ".join(clauses) if len(clauses) <= 2 else "; ".join(clauses)


def describe_outcome(scenario: Scenario) -> str:
    """As in "P01 and P09 are positive"."""
    return are_positive(scenario.matrix.pool_labels, np.flatnonzero(scenario.outcome).tolist(), "pool")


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
