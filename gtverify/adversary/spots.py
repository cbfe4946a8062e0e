"""Weak spots: an item, with a cover that leaves it no more private pools than the margin.

With that cover positive, the item is as close to looking positive as any item can be. Random positives almost
never form one.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import CSR
from gtverify.core.verdicts import Counterexample, Result, verify_counterexample
from gtverify.engines.greedy import extend_greedily
from gtverify.verify.certify import certify
from gtverify.verify.covers import CoverFinder
from gtverify.verify.margins import bound_margin

_SPARE_SECONDS = 2
_MAX_POOLS = 256
_MAX_ITEM_SPOTS = 64
_LOG = logging.getLogger("gtverify")


@dataclass
class Spots:
    """The weak spots that a search has found."""

    found: list[Counterexample] = field(default_factory=list)
    timed_out: bool = False
    """Part of the search ran out of time, so some spots may be missing."""


def weak_spots(
    matrix: Matrix, rules: AdversaryLimits, deadline: Deadline, verdict: Result | None = None
) -> Spots:
    """The spots that leave `rules.level` pools or fewer, then those that leave one more.

    Raises `UndecidedError` if the deadline comes before the first of those kinds that exists is complete.
    Anything further is searched for a moment only: it may be far harder to find than what was asked for.
    `verdict` is that of `certify` at that level, if the caller has it already.
    """
    spots = Spots()
    _search(spots, matrix, rules, lambda: deadline, verdict)
    return spots


def spots_in_time(matrix: Matrix, rules: AdversaryLimits, deadline: Callable[[], Deadline]) -> Spots:
    """`weak_spots`, with a `deadline` for each stage. If one passes, those so far and some greedy ones."""
    spots = Spots()
    try:
        _search(spots, matrix, rules, deadline, None)
    except UndecidedError:
        _LOG.warning("the search for the design's tightest covers ran out of time, so greedy covers stand in")
        items = np.unique(np.linspace(0, matrix.items - 1, _MAX_ITEM_SPOTS).astype(int)).tolist()
        covers = {item: extend_greedily(matrix, item, (), rules.k) for item in items}
        greedy = (
            verify_counterexample(matrix, rules.k, matrix.pools, item, cover)
            for item, cover in covers.items()
        )
        spots.found += sorted(greedy, key=lambda spot: len(spot.private_pools))
        spots.timed_out = True
    return spots


def _search(
    spots: Spots,
    matrix: Matrix,
    rules: AdversaryLimits,
    deadline: Callable[[], Deadline],
    verdict: Result | None,
) -> None:
    """Add to `spots` one at a time, so that they keep what was found when a deadline passes."""
    k, e = rules.k, rules.level

    def add_like(first: Counterexample, level: int, until: Deadline) -> None:
        for spot in _spots_like(first, CoverFinder(matrix, k, until), level):
            spots.found.append(spot)

    if verdict is None:
        verdict = certify(matrix, k, e, time_limit=deadline().time_limit)
    if broken := _spot_of(verdict):
        add_like(broken, e, deadline())
    elif tight := _spot_of(certify(matrix, k, e + 1, time_limit=deadline().time_limit)):
        add_like(tight, e + 1, deadline())
        return
    spare = Deadline(_SPARE_SECONDS)
    try:
        if broken:
            add_like(broken, e + 1, spare)
            return
        margin = bound_margin(matrix, k, time_limit=_SPARE_SECONDS / 2)
        spots.timed_out = margin.margin is None
        if loose := _spot_of(certify(matrix, k, margin.at_most, time_limit=spare.time_limit)):
            add_like(loose, margin.at_most, spare)
    except UndecidedError:
        spots.timed_out = True


def chosen_pools(matrix: Matrix) -> list[int]:
    """All the pools or an even spread of them, with the two ends first."""
    spread = np.linspace(0, matrix.pools - 1, min(matrix.pools, _MAX_POOLS)).round().astype(int)
    return list(dict.fromkeys([0, matrix.pools - 1, *spread.tolist()]))


def _spot_of(result: Result) -> Counterexample | None:
    return None if result else result.counterexample  # an unknown result has no truth value, and raises


def _spots_like(first: Counterexample, covers: CoverFinder, level: int) -> Iterator[Counterexample]:
    """For each pool, a spot at which it is private, if there is one: a decoder that skips it errs there."""
    matrix, k = covers.matrix, covers.k
    needed, shown, tight = set(first.private_pools), {first}, []
    yield first
    for pool in chosen_pools(matrix):
        for spot in covers.find_all([] if pool in needed else matrix.by_pool[pool].tolist(), level):
            tight.append(spot)
            if not level:
                break
            if found := covers.for_matrix(_keeping_private(matrix, spot.item, pool)).find(spot.item, level):
                aimed = verify_counterexample(matrix, k, level, spot.item, found.cover)
                needed.update(aimed.private_pools)
                shown.add(aimed)
                yield aimed
                break
    ends = covers.find_all([0, matrix.items - 1], level)
    yield from [spot for spot in dict.fromkeys([*ends, *tight]) if spot not in shown][:_MAX_ITEM_SPOTS]


def _keeping_private(matrix: Matrix, item: int, pool: int) -> Matrix:
    """The pools of `item` alone, which are all that its covers depend on, less the other items of `pool`."""
    lists, allowed = matrix.by_pool.take(matrix.by_item[item]), np.ones(matrix.items, bool)
    allowed[matrix.by_pool[pool]] = matrix.by_pool[pool] == item
    kept = allowed[lists.values]
    return Matrix.from_lists(
        CSR.from_lengths(lists.sums(kept), lists.values[kept], matrix.items).transposed()
    )
