"""How few pools a (k, e)-disjunct matrix can have. Every argument here has explicit constants.

Call an item light if it is in k + e pools or fewer. Then e + 1 of its pools hold nothing else, since k others
could take any k of the rest.

Reduction. Removing an item with its w pools leaves a (k - 1, e)-disjunct matrix, so w is at most the pools
less the bound at (n - 1, k - 1). Unless all items are light, some w is k + e + 1 or more.

Own subsets. Set aside e pools of an item and cut the rest into k parts: one part lies in no other item. So a
random order of all pools has a known least chance to start with a set that only this item holds. It can do so
for one item at most, so these chances add up to 1 at most. At k = 1 and e = 0 this is Sperner's theorem.

Room. Items that are not light fill k + e + 1 places each, and a pool has only so many.
"""

import math
from bisect import bisect_left
from functools import lru_cache, partial

from gtverify.designs.request import DesignRequest

_MAX_LEVELS = 32
_ROUNDING = 1e-13  # of the largest logarithm, and always in favour of a smaller bound


def lower_bound(n: int, k: int, e: int = 0, *, max_pool_size: int | None = None) -> int:
    """Prove how few pools a (k, e)-disjunct matrix can have.

    Args:
        n: The number of items.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        max_pool_size: The most items in one pool.

    Returns:
        A number of pools that no such matrix is below. There may be no matrix that reaches it.

    Examples:
        >>> gt.designs.lower_bound(68, 2)
        17
    """
    request = DesignRequest.checked(n, k, e, None, None, max_pool_size)
    n, k, e = request.n, request.k, request.e
    for_room = min((e + 1) * n, -(-n * (k + e + 1) // request.pool_limit))
    return max(_by_counting(n, k, e), for_room)


@lru_cache(maxsize=1024)
def _by_counting(n: int, k: int, e: int) -> int:
    if (k + 1) * (k + 2 * e + 2) >= 2 * (e + 1) * n:  # the reduction alone, k times over
        return (e + 1) * n
    pools = e + 1
    for level in range(1, k + 1):
        items, below = n - k + level, pools
        alone = (e + 1) * items
        pools = min(alone, below + level + e + 1)
        if level <= _MAX_LEVELS:
            # Ruling out a number of pools rules out every smaller one, so any boundary found is a bound.
            possible = partial(_could_hold, items, level, e, below)
            reach = next(r for r in (2**j for j in range(64)) if pools + r >= alone or possible(pools + r))
            pools = bisect_left(range(min(alone, pools + reach)), True, lo=pools, key=possible)
    return pools


def _could_hold(n: int, k: int, e: int, below: int, pools: int) -> bool:
    """Whether an item of some weight has a chance of 1/n or less. A light one needs (e + 1)n pools."""

    def log_start(weight: int, size: int) -> float:
        """The chance that a random order of the pools starts with `size` of the item's."""
        return (
            math.lgamma(weight + 1)
            - math.lgamma(weight - size + 1)
            - math.lgamma(pools + 1)
            + math.lgamma(pools - size + 1)
        )

    def log_chance(weight: int) -> float:
        # `long` parts have size + 1 pools and the others have size. Own sets are among the first, or both.
        size, long = (weight - e - 1) // k, (weight - e - 1) % k + 1
        return min(log_start(weight, size + 1) - math.log(long), log_start(weight, size) - math.log(k))

    allowed = _ROUNDING * (1 + math.lgamma(pools + 1)) - math.log(n)
    return any(log_chance(w) <= allowed for w in range(k + e + 1, pools - below + 1))
