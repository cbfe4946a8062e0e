"""Removing pools with the checker as judge, where no formula vouches for the result.

A pool is dropped and its items stay. Each counterexample that `certify` then finds is mended, by putting its
item in a pool that none of the cover is in. Only a matrix that `certify` proves is kept.
"""

from collections.abc import Iterator

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR, Mask
from gtverify.core.verdicts import Counterexample, Result, Verdict
from gtverify.designs.request import DesignRequest
from gtverify.verify.certify import certify

_MAX_CELLS = 10**7
_MENDS = 30


def shaved(
    request: DesignRequest,
    matrix: Matrix,
    e: int,
    *,
    least: int,
    deadline: Deadline,
    rng: np.random.Generator,
) -> Iterator[tuple[Matrix, Result] | None]:
    """Proved matrices with ever fewer pools, down to `least`, and None for each other question asked."""
    if matrix.pools * matrix.items > _MAX_CELLS:
        return
    cells, failures = np.asarray(matrix), 0
    # With p, an item that gained weight would be likelier to lose more than e pools.
    most = np.full(matrix.items, request.weight_limit) if request.p is None else matrix.weights
    while len(cells) > least and not deadline.passed:
        draft = np.delete(cells, np.argsort(cells.sum(axis=1), kind="stable")[failures % len(cells)], axis=0)
        failures += 1
        for _ in range(_MENDS * failures):
            candidate = Matrix.from_lists(CSR.from_dense(draft.T))
            result = certify(candidate, request.k, e, time_limit=deadline.time_limit)
            if result.verdict is Verdict.PROVED:
                cells, failures = draft, 0
            yield (candidate, result) if result.verdict is Verdict.PROVED else None
            found = result.counterexample
            if (
                not found
                or deadline.passed
                or not _mend(draft, found, request.pool_limit, most[found.item], rng)
            ):
                break


def _mend(
    cells: Mask, found: Counterexample, pool_limit: int, heaviest: int, rng: np.random.Generator
) -> bool:
    """Give the covered item one more private pool, if any has room for it."""
    own, taken = cells[:, found.item].copy(), cells[:, list(found.cover)].any(axis=1)
    free = ~own & ~taken & (cells.sum(axis=1) < pool_limit)
    if not free.any():
        return False
    # The pool is best whose items share least with this one already.
    crowding = cells @ 3.0 ** np.minimum(cells[own].sum(axis=0), 30) * rng.uniform(1, 2, len(cells))
    if (own & taken).any() and (own.sum() >= heaviest or rng.random() < 0.7):
        cells[np.where(own & taken, crowding, -1).argmax(), found.item] = False
    elif own.sum() >= heaviest:
        return False
    cells[np.where(free, crowding, np.inf).argmin(), found.item] = True
    return True
