"""What a design is asked to do, and what a construction offers in reply.

Two terms recur in this folder. An item's *weight* is its number of pools. The *overlap* of a design is the
most pools that two items share. Each of k others can take at most `overlap` of an item's pools, so
margin(k) >= weight - k * overlap, and a design is (k, e)-disjunct if that is above e.
"""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.probability import DEFAULT_FAILURE, chance, uniform_least_e
from gtverify.core.recipes import MAX_ONES, MAX_SIDE, Delete, Recipe, check_size
from gtverify.core.sparse import Positions
from gtverify.core.words import format_count

MAX_SEARCHED_ONES = 3 * 10**6
"""The largest design that is built while planning, to search among its pools."""


@dataclass(frozen=True)
class DesignRequest:
    """Identify up to k of n items, when each positive misses e pools, or shows in each with probability p."""

    n: int
    k: int
    e: int = 0
    p: float | None = None
    failure: float = DEFAULT_FAILURE
    max_pool_size: int | None = None
    max_pools_per_item: int | None = None

    @classmethod
    def from_arguments(
        cls,
        n: int,
        k: int,
        e: int | None = None,
        p: float | None = None,
        failure: float | None = None,
        max_pool_size: int | None = None,
        max_pools_per_item: int | None = None,
    ) -> Self:
        """Validate a user's arguments, and fill in the defaults."""
        n, k = whole_number("n", n, minimum=1), whole_number("k", k, minimum=1, maximum=MAX_SIDE)
        check_size(1, n, n)
        if e is not None and p is not None:
            raise InputError("give e or p, not both: with p, e is chosen to meet the failure rate")
        if failure is not None and p is None:
            raise InputError("a failure rate needs p, the chance that a positive shows in a pool")
        return cls(
            n,
            k,
            0 if e is None else whole_number("e", e, maximum=MAX_SIDE),
            None if p is None else chance("p", p),
            DEFAULT_FAILURE if failure is None else chance("failure", failure, one=False),
            _validate_limit("the largest pool size", max_pool_size),
            _validate_limit("the most pools per item", max_pools_per_item),
        )

    @property
    def pool_limit(self) -> int:
        """No pool may hold more items than this."""
        return min(self.n, self.max_pool_size or self.n)

    @property
    def limits_pools(self) -> bool:
        """Whether the limit on pool size can matter."""
        return self.pool_limit < self.n

    @property
    def weight_limit(self) -> int:
        """No item may be in more pools than this."""
        return min(MAX_SIDE, self.max_pools_per_item or MAX_SIDE)

    def allows(self, matrix: Matrix) -> bool:
        """Whether `matrix` keeps to both limits."""
        return bool(matrix.pool_sizes.max() <= self.pool_limit and matrix.weights.max() <= self.weight_limit)

    def is_met_by(self, candidate: "Candidate") -> bool:
        """Whether the figures that `candidate` claims would serve."""
        return (
            candidate.items >= self.n
            and min(candidate.largest_pool, self.n) <= self.pool_limit
            and candidate.weight <= self.weight_limit
            and candidate.fits_in_memory
            and candidate.margin > self.e_for(candidate.weight)
        )

    def e_for(self, weight: int) -> int:
        """The e that a design needs when no item is in more than `weight` pools."""
        if self.p is None:
            return self.e
        return uniform_least_e(weight, min(self.k, self.n), self.p, self.failure)

    def min_weight(self, overlap: int = 0) -> int:
        """The least weight that gives the margin at this overlap, or 0 if it is past the limits."""
        taken, limit = self.k * overlap, min(self.weight_limit, MAX_ONES // self.n)
        weight = taken + self.e + 1
        if self.p is not None:
            # One more pool adds 0 or 1 to the e needed, so weight - e never falls.
            weight = first_true(lambda w: w > limit or w - taken > self.e_for(w), weight)
        return weight if weight <= limit else 0

    def min_pools(self, weight: int) -> int:
        """The pools that it takes to have room for n items of this weight."""
        return -(-self.n * weight // self.pool_limit)

    def items_to_build(self, available: int, weight: int) -> int:
        """How many of the `available` items to build so as to prune them to n.

        Spare items help pruning, but every proof of the design expands them again. So a design that is too
        large to search gets eight times n at most.
        """
        ones = min(MAX_ONES // 2, max(MAX_SEARCHED_ONES, 8 * self.n * weight))
        return max(self.n, min(available, MAX_SIDE, ones // weight))

    def describe_limits(self) -> str:
        """As in " in pools of at most 32", or nothing if there is no limit."""
        room = f" in pools of at most {self.max_pool_size:,}" if self.max_pool_size else ""
        if self.max_pools_per_item:
            room += f" with no item in more than {format_count(self.max_pools_per_item, 'pool')}"
        return room

    def __str__(self) -> str:
        noise = f"p = {self.p:g} and a failure rate of {self.failure:g}" if self.p else f"e = {self.e:,}"
        return f"n = {self.n:,}, k = {self.k:,}, {noise}{self.describe_limits()}"


@dataclass(frozen=True)
class Candidate:
    """A design that has not been built. Its figures are claims, which `certify` later tests on the bits."""

    method: str
    construction: str
    """How it is made, in words."""
    pools: int
    items: int
    weight: int
    """No item is in more pools."""
    margin: int
    """A lower bound on margin(k), at the k of the request."""
    largest_pool: int
    """No pool holds more items."""
    recipe: Callable[[], Recipe]
    overlap: int | None = None
    """If given, every item is in `weight` pools, and no two share more than this many."""
    blocks: Callable[[], Positions] | None = None
    """For a design that is listed item by item: the pools of each item, one item to a row."""
    resolvable: bool = False
    """The pools fall into `weight` classes, and each class holds every item once."""

    @property
    def fits_in_memory(self) -> bool:
        return self.pools <= MAX_SIDE and self.items * self.weight <= MAX_ONES

    def cost(self) -> tuple[int, int, int]:
        """The key by which candidates are ranked. Pools come first, then pipetting, then dilution."""
        return self.pools, self.weight, self.largest_pool

    def draws(self, seed: int, deadline: Deadline) -> Iterator[Matrix]:
        """The matrices to try, as for a random design. There is one, less any pools that were left empty."""
        recipe = self.recipe()
        lists = recipe.expand()
        empty = tuple(np.flatnonzero(lists.counts == 0).tolist())
        # The shape of these two is part of their definition, empty pools and all.
        if empty and self.method not in ("kautz-singleton", "reed-solomon"):
            recipe = Delete(recipe, empty, self.items)
            lists = recipe.expand()
        yield Matrix.from_lists(lists, recipe=recipe)

    def __getstate__(self) -> dict[str, object]:
        """Closures cannot be pickled, so a pickle holds the finished recipe."""
        return vars(self) | {"recipe": partial(copy, self.recipe()), "blocks": None}


def first_true(holds: Callable[[int], bool], start: int = 1, step: int = 1) -> int:
    """The least number from `start` up for which `holds`, by exponential search and then bisection.

    If `holds` is not monotone, the result is still `start` or a number that holds while the one before does
    not.
    """
    low, high = start - 1, start
    while not holds(high):
        low, high, step = high, high + step, 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _validate_limit(name: str, limit: object) -> int | None:
    return None if limit is None else whole_number(name, limit, minimum=1)
