"""What a design is asked to do, and what a construction offers in reply."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.probability import DEFAULT_FAILURE, chance, uniform_failure_bound, uniform_least_e
from gtverify.core.recipes import MAX_ONES, MAX_SIDE, Recipe, check_size

MAX_SEARCHED = 3 * 10**6
"""The most ones of a design that is built while planning, to search among its pools."""
_MAX_ONES_TO_PRUNE = MAX_ONES // 2
_MAX_SURPLUS = 8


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
    def checked(
        cls,
        n: int,
        k: int,
        e: int | None = None,
        p: float | None = None,
        failure: float | None = None,
        max_pool_size: int | None = None,
        max_pools_per_item: int | None = None,
    ) -> Self:
        """A request from a user's arguments."""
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
            *checked_limits(max_pool_size, max_pools_per_item),
        )

    @property
    def pool_limit(self) -> int:
        """No pool may hold more items than this."""
        return self.n if self.max_pool_size is None else min(self.n, self.max_pool_size)

    @property
    def limits_pools(self) -> bool:
        return self.pool_limit < self.n

    @property
    def weight_limit(self) -> int:
        """No item may be in more pools than this."""
        return min(MAX_SIDE, self.max_pools_per_item or MAX_SIDE)

    def allows(self, matrix: Matrix) -> bool:
        """Whether `matrix` keeps to both limits."""
        return bool(matrix.pool_sizes.max() <= self.pool_limit and matrix.weights.max() <= self.weight_limit)

    def e_for(self, weight: int) -> int:
        """The e that a design needs when no item is in more than `weight` pools."""
        if self.p is None:
            return self.e
        return uniform_least_e(weight, min(self.k, self.n), self.p, self.failure)

    def failure_for(self, weight: int) -> float | None:
        """The failure bound at that e, if there is a p."""
        if self.p is None:
            return None
        return uniform_failure_bound(weight, min(self.k, self.n), self.e_for(weight), self.p)

    def least_weight(self, lost: int) -> int | None:
        """The least weight that is enough when k others take `lost` pools, if it is within the limits."""
        most = min(self.weight_limit, MAX_ONES // self.n)
        if self.p is None or lost >= most:
            return lost + self.e + 1 if lost + self.e < most else None
        most = next(
            (high for j in range(28) if (high := min(most, (lost + 1) << j)) - lost > self.e_for(high)), 0
        )
        # One more pool adds 0 or 1 to the e needed, so weight - e never falls.
        weight = bisect_left(range(most + 1), True, lo=1, key=lambda w: w - lost > self.e_for(w))
        return weight if most else None

    def __str__(self) -> str:
        noise = (
            f"e = {self.e:,}" if self.p is None else f"p = {self.p:g} and a failure rate of {self.failure:g}"
        )
        limits = limits_in_words(self.max_pool_size, self.max_pools_per_item)
        return f"n = {self.n:,}, k = {self.k:,}, {noise}{limits}"

    def affordable(self, items: int, weight: int) -> int:
        """How many of `items` to build so as to prune them to n. Spare ones cost memory at every proof."""
        ones = min(_MAX_ONES_TO_PRUNE, max(MAX_SEARCHED, _MAX_SURPLUS * self.n * weight))
        return max(self.n, min(items, MAX_SIDE, ones // weight))

    def fewest_pools(self, weight: int) -> int:
        """The pools that it takes to have room for n items of this weight."""
        return -(-self.n * weight // self.pool_limit)

    def is_met_by(self, candidate: "Candidate") -> bool:
        return (
            candidate.items >= self.n
            and min(candidate.largest_pool, self.n) <= self.pool_limit
            and candidate.weight <= self.weight_limit
            and candidate.can_be_held
            and candidate.margin > self.e_for(candidate.weight)
        )


@dataclass(frozen=True)
class Candidate:
    """A design that has not been built. Its figures are promises, which `certify` tests on the bits."""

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
    recipe: Callable[[], Recipe] = field(repr=False, compare=False)
    overlap: int | None = None
    """If given, every item is in `weight` pools, and no two share more than this many."""
    table: Callable[[], "Table"] | None = field(default=None, repr=False, compare=False)
    """For a packing that is listed outright: the pools of each item, one to a row."""
    resolvable: bool = False
    """The pools fall into `weight` classes, and each class holds every item once."""

    @property
    def can_be_held(self) -> bool:
        return self.pools <= MAX_SIDE and self.items * self.weight <= MAX_ONES

    @property
    def cost(self) -> tuple[int, int, int]:
        """Pools come first, then pipetting, then dilution."""
        return self.pools, self.weight, self.largest_pool


Construction = Callable[[DesignRequest], Iterator[Candidate]]
Parts = Callable[[DesignRequest], Candidate | None]
"""Gives the best standalone design for a request, to build a larger one from."""
Table = NDArray[np.integer[Any]]


def checked_limits(max_pool_size: object, max_pools_per_item: object) -> tuple[int | None, int | None]:
    """The two limits that every kind of design takes."""
    size, weight = (
        None if limit is None else whole_number(name, limit, minimum=1)
        for name, limit in (
            ("the largest pool size", max_pool_size),
            ("the most pools per item", max_pools_per_item),
        )
    )
    return size, weight


def limits_in_words(max_pool_size: int | None, max_pools_per_item: int | None) -> str:
    """As in " in pools of at most 32", or nothing if there is no limit."""
    room = f" in pools of at most {max_pool_size:,}" if max_pool_size else ""
    pools = "one pool" if max_pools_per_item == 1 else f"{max_pools_per_item} pools"
    return f"{room} with no item in more than {pools}" if max_pools_per_item else room
