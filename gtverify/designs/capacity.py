"""The most items that a given number of pools can take."""

from collections.abc import Callable
from dataclasses import replace

from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.budget import Progress
from gtverify.core.errors import InputError
from gtverify.designs.planner import METHODS, Method, fits, plan
from gtverify.designs.request import DesignRequest
from gtverify.formats.limits import MAX_PER_AXIS

_FIRST_STEP = 16
"""The searches are first asked for one part in this many more items than the formulas give."""


def most_items(
    pools: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    method: Method = "auto",
    max_pool_size: int | None = None,
    max_pools_per_item: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> int:
    """Find how many items `design` can fit into a plate.

    Args:
        pools: The most pools.
        k, e, p, failure, method, max_pool_size, max_pools_per_item, seed: As for `design`.
        progress: Called with what is being done, how much is done and how much there is.

    Returns:
        An n at which `plan`, with the same arguments, needs at most `pools`, while at n + 1 it needs more.

    Examples:
        >>> gt.designs.most_items(17, 2)
        68
    """
    pools = whole_number("pools", pools, minimum=1)
    request = DesignRequest.checked(1, k, e, p, failure, max_pool_size, max_pools_per_item)
    if one_of("method", method, METHODS) == "z3":
        raise InputError(f"z3 finds the fewest pools for a given number of items, so it needs {option('n')}")

    def has_room(n: int, search: bool) -> bool:
        if progress:
            progress(f"trying {n:,} items", 0, 1)
        return n <= MAX_PER_AXIS and fits(replace(request, n=n), pools, method, seed, search=search)

    by_formula = _last(lambda n: has_room(n, False), 0, 1)
    items = _last(lambda n: has_room(n, True), by_formula, 1 + by_formula // _FIRST_STEP)
    if items == MAX_PER_AXIS:
        raise InputError(f"{pools:,} pools can take {items:,} items or more. Say how many with {option('n')}")
    if not items:
        one = plan(1, k, e, p=p, failure=failure, method=method, max_pools_per_item=max_pools_per_item)
        raise InputError(f"even one item needs {one.pools:,} pools, which is more than {pools:,}")
    return items


def _last(holds: Callable[[int], bool], start: int, step: int) -> int:
    """`start` or a later number that holds, and whose successor does not. Steps double, and then halve."""
    low = start
    while holds(low + step):
        low, step = low + step, 2 * step
    high = low + step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
