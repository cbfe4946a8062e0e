"""How few pools a (k, e)-disjunct matrix can have. Three counting arguments, all in whole numbers.

Call an item light if it is in k + e pools or fewer. Then e + 1 of its pools hold nothing else, since k others
could take any k of the rest. So light items save nothing on testing each item alone, in e + 1 pools.

Reduction (Bassalygo's argument). Removing an item with its w pools leaves a (k - 1, e)-disjunct matrix, so w
is at most the pools less the bound at (n - 1, k - 1). Unless all items are light, some w is k + e + 1 or
more.

Own subsets (Lubell's argument, as in the LYM inequality). Set aside e pools of an item and cut the rest into
k parts: one part lies in no other item. So a random order of all pools has a known least chance to start with
a set that only this item holds. It can do so for one item at most, so these chances add up to 1 at most. At
k = 1 and e = 0 this is Sperner's theorem.

Double counting. Items that are not light fill k + e + 1 places each, and a pool has only so many places.
"""

import math
from functools import lru_cache, partial

from gtverify.designs.request import DesignRequest, first_true

_MAX_K_FOR_OWN_SUBSETS = 32
"""Past this k only the reduction is applied, which keeps the bound quick."""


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
    request = DesignRequest.from_arguments(n, k, e, max_pool_size=max_pool_size)
    return lower_bound_for(request, request.e)


def lower_bound_for(request: DesignRequest, e: int) -> int:
    """`lower_bound` for a request, at the e that its design has."""
    by_double_counting = min((e + 1) * request.n, request.min_pools(request.k + e + 1))
    return max(_bound_by_induction(request.n, request.k, e), by_double_counting)


@lru_cache(maxsize=1024)
def _bound_by_induction(n: int, k: int, e: int) -> int:
    """Undo the reduction k times, from the bound for no positives up to the bound for k."""
    if (k + 1) * (k + 2 * e + 2) >= 2 * (e + 1) * n:  # the reduction alone reaches individual testing
        return (e + 1) * n
    pools = e + 1
    for level in range(1, k + 1):
        items, reduced_bound = n - k + level, pools
        pools = min((e + 1) * items, reduced_bound + level + e + 1)
        if level <= _MAX_K_FOR_OWN_SUBSETS:
            # Ruling out a number of pools rules out every smaller one, so any boundary found is a bound.
            pools = first_true(partial(_own_subsets_allow, items, level, e, reduced_bound), pools)
    return pools


def _own_subsets_allow(n: int, k: int, e: int, reduced_bound: int, pools: int) -> bool:
    """Whether all items could be light, or an item of some weight has a chance of 1/n or less.

    A random order of the pools starts with s of an item's w pools with chance C(w, s) / C(pools, s).
    """
    if pools >= (e + 1) * n:
        return True
    for weight in range(k + e + 1, pools - reduced_bound + 1):
        # Of the k parts, `longer` have size + 1 pools and the others have size. Either one subset of size + 1
        # in every `longer` is the item's own, or one subset of size in every k.
        size, longer = (weight - e - 1) // k, (weight - e - 1) % k + 1
        for subset, one_in in (size + 1, longer), (size, k):
            if n * math.comb(weight, subset) <= one_in * math.comb(pools, subset):
                return True
    return False
