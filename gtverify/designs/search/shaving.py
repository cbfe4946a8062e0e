"""Shaving: removing pools by counterexample-guided repair, where no formula vouches for the result.

A pool is dropped and its items stay. Each counterexample that `certify` then finds is repaired, by putting
its item in a pool that none of the cover is in. Only a matrix that `certify` proves is kept.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask
from gtverify.core.verdicts import Counterexample, Result, Verdict
from gtverify.designs.request import DesignRequest
from gtverify.verify.certify import certify

_MAX_CELLS = 10**7
_REPAIRS_PER_ATTEMPT = 30


def shave_pools(
    request: DesignRequest,
    matrix: Matrix,
    e: int,
    min_pools: int,
    deadline: Deadline,
    seed: int = 0,
    on_step: Callable[[], None] = lambda: None,
) -> Iterator[tuple[Matrix, Result]]:
    """Proved matrices with ever fewer pools, down to `min_pools`."""
    if matrix.pools * matrix.items > _MAX_CELLS:
        return
    cells, attempts, rng = np.asarray(matrix), 0, np.random.default_rng(seed)
    # With p, an item that gained weight would be likelier to lose more than e pools.
    max_weights = matrix.weights if request.p else np.full(matrix.items, request.weight_limit)
    while len(cells) > min_pools and not deadline.passed:
        # Each attempt drops the next smallest pool, and allows more repairs.
        draft = np.delete(cells, np.argsort(cells.sum(axis=1), kind="stable")[attempts % len(cells)], axis=0)
        attempts += 1
        for _ in range(_REPAIRS_PER_ATTEMPT * attempts):
            smaller = Matrix(draft, rows="pools")
            result = certify(smaller, request.k, e, time_limit=deadline.time_limit)
            on_step()
            if result.verdict is Verdict.PROVED:
                cells, attempts = draft, 0
                yield smaller, result
            found = result.counterexample
            if not found or deadline.passed:
                break
            if not _repair(draft, found, request.pool_limit, max_weights[found.item], rng):
                break


def _repair(
    cells: Mask, found: Counterexample, pool_limit: int, max_weight: int, rng: np.random.Generator
) -> bool:
    """Give the covered item one more private pool, and say whether that was possible."""
    own, covered = cells[:, found.item].copy(), cells[:, list(found.cover)].any(axis=1)
    free = ~own & ~covered & (cells.sum(axis=1) < pool_limit)
    if not free.any():
        return False
    # Each member of a pool adds to its penalty, three times as much for each pool that it already shares with
    # this item. The random factor makes attempts differ.
    shared = np.minimum(cells[own].sum(axis=0), 30)
    penalties = cells @ 3.0**shared * rng.uniform(1, 2, len(cells))
    at_limit = own.sum() >= max_weight
    if (own & covered).any() and (at_limit or rng.random() < 0.7):
        # The item leaves its worst covered pool, and so keeps its weight.
        cells[np.where(own & covered, penalties, -1).argmax(), found.item] = False
    elif at_limit:
        return False
    cells[np.where(free, penalties, np.inf).argmin(), found.item] = True
    return True
