"""Tight covers: an item, with at most k others that leave it as few private pools as any item can be left.

With those others positive, the item is as close to looking positive as it gets, so that is where a decoder's
threshold is tested. Random positives almost never form such a set, but the exact checker finds them.
"""

import logging
from collections.abc import Iterator

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.core.verdicts import Counterexample, verify_counterexample
from gtverify.engines.greedy import extend_greedily
from gtverify.verify.certify import certify
from gtverify.verify.covers import CoverFinder
from gtverify.verify.margins import margin

__tracebackhide__ = __unittest = True

_MAX_SECONDS_PER_STAGE = 10
_MAX_SECONDS_FOR_LOOSER_COVERS = 2
_MAX_POOLS = 256
_MAX_COVERED_ITEMS = 64


def find_tight_covers(
    matrix: Matrix, k: int, e: int, deadline: Deadline | None, *, strict: bool = False, disjunct: bool = False
) -> tuple[list[Counterexample], bool]:
    """Covers that leave e private pools or fewer and then looser ones, and whether any search timed out.

    The covers that matter most are those at e, or at e + 1 if the design is (k, e)-disjunct. They are
    searched for until the `deadline`, or without one for a while at each stage. If that time ends, a `strict`
    search fails the test. Looser covers are searched for a moment only, since they can be far harder to find.
    Greedy covers stand in for any that were not reached. `disjunct` says that no cover at e exists.
    """
    found: list[Counterexample] = []

    def add_covers(private: int, until: Deadline | None) -> bool:
        """Whether any cover leaves so few private pools."""

        def next_stage() -> Deadline:
            return until or Deadline(_MAX_SECONDS_PER_STAGE)

        result = certify(matrix, k, private, time_limit=next_stage().time_limit)
        if first := result.counterexample:
            # If the search times out, `extend` has kept the covers that came before.
            found.extend(_covers_for_each_pool(first, CoverFinder(matrix, k, next_stage()), private))
        return not result  # which raises `UndecidedError` if the verdict is unknown

    try:
        refuted = not disjunct and add_covers(e, deadline)
        if refuted or not add_covers(e + 1, deadline):
            strict, moment = False, Deadline(_MAX_SECONDS_FOR_LOOSER_COVERS)
            add_covers(e + 1 if refuted else margin(matrix, k, time_limit=moment.time_limit), moment)
    except UndecidedError:
        problem = "the search for the design's tightest covers ran out of time"
        if strict:
            raise AssertionError(f"UNKNOWN  {problem}, so the decoder was not checked") from None
        logging.getLogger("gtverify").warning("%s, so greedy covers stand in", problem)
        greedy = [
            verify_counterexample(matrix, k, matrix.pools, item, extend_greedily(matrix, item, (), k))
            for item in _spread_evenly(matrix.items, _MAX_COVERED_ITEMS)
        ]
        return found + sorted(greedy, key=lambda each: len(each.private_pools)), True
    return found, False


def targeted_pools(matrix: Matrix) -> list[int]:
    """The pools that get scenarios of their own: all of them, unless they are too many."""
    return _spread_evenly(matrix.pools, _MAX_POOLS)


def _spread_evenly(count: int, max_size: int) -> list[int]:
    """Positions below `count`. The two ends come first, since that is where off-by-one errors show."""
    spread = np.linspace(0, count - 1, min(count, max_size), dtype=int)
    return list(dict.fromkeys([0, count - 1, *spread.tolist()]))


def _covers_for_each_pool(first: Counterexample, covers: CoverFinder, e: int) -> Iterator[Counterexample]:
    """`first`, then covers at e such that each pool is private in one if it can be, then a few others.

    A decoder that skips a pool gives a false alarm at a cover that leaves that pool private.
    """
    matrix, private, others = covers.matrix, set(first.private_pools), []
    yield first
    for pool in targeted_pools(matrix):
        if pool in private:
            continue
        for covered in covers.find_all(matrix.by_pool[pool].tolist(), e):
            others.append(covered)
            if e == 0:
                break  # such a cover leaves no pool private
            finder = CoverFinder(_keep_private(matrix, covered.item, pool), covers.k, covers.deadline)
            if found := finder.find(covered.item, e):
                found = verify_counterexample(matrix, covers.k, e, covered.item, found.cover)
                private.update(found.private_pools)
                yield found
                break
    yield from list(dict.fromkeys([*covers.find_all([0, matrix.items - 1], e), *others]))[:_MAX_COVERED_ITEMS]


def _keep_private(matrix: Matrix, item: int, pool: int) -> Matrix:
    """A matrix in which the covers of `item` are those that leave `pool` private.

    It has only the pools of `item`, since its covers depend on no others. The other items of `pool` are taken
    out of them all, so that none of those can join a cover.
    """
    rows = matrix.by_pool.take(matrix.by_item[item])
    kept = (rows.values == item) | ~np.isin(rows.values, matrix.by_pool[pool])
    return Matrix.from_lists(CSR.from_lengths(rows.sums(kept), rows.values[kept], matrix.items).transposed())
