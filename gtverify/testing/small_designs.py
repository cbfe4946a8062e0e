"""Small matrices on either side of being (k, e)-disjunct, built from choices rather than found by filtering.

Hardly any random matrix is disjunct. But a new pool takes no private pool from any item, so every matrix can
be made disjunct by adding pools that defeat its covers, one counterexample at a time.
"""

from functools import lru_cache

import numpy as np

from gtverify.core.field import field_of_order, prime_powers
from gtverify.core.matrix import Matrix
from gtverify.core.recipes import ReedSolomon
from gtverify.core.sparse import CSR, Mask
from gtverify.testing.draws import Choose
from gtverify.verify.covers import CoverFinder

_SEEDS = 2**32
_RARELY = 64
_MAX_SHARED_ROUNDS = 2
_MAX_ITEMS_TO_REPAIR = 64
_MIN_CODEWORDS = 2048
"""The items of a Reed-Solomon design are drawn from this many of its words, if it has as many."""


def make_disjunct(cells: Mask, k: int, e: int, choose: Choose) -> Matrix:
    """`cells`, of pools x items, with new pools that make it (k, e)-disjunct, and without its empty ones."""
    seed, items = choose(_SEEDS), cells.shape[1]
    random, covers = np.random.default_rng(seed), CoverFinder(Matrix(cells, rows="pools"), k)
    for item in range(items):
        shared_rounds = _MAX_SHARED_ROUNDS if seed else 0
        while found := covers.find(item, e):
            # Pools shared with random others defeat this cover. Pools of the item alone defeat them all.
            found, density = (found, 1 / (k + 1)) if shared_rounds > 0 else (covers.find_tightest(item), 0)
            new_pools = random.random((e + 1 - len(found.private_pools), items)) < density
            new_pools[:, list(found.cover)], new_pools[:, item] = False, True
            cells = np.vstack([cells, new_pools])
            covers = CoverFinder(Matrix(cells, rows="pools"), k)
            shared_rounds -= 1
    return Matrix(cells[cells.any(axis=1)], rows="pools")


def draw_reed_solomon(k: int, e: int, min_items: int, max_items: int, choose: Choose) -> Matrix:
    """Some words of a Reed-Solomon design with no pool to spare, shuffled, damaged a little and repaired.

    Unlike a random matrix that is made disjunct, it can have more items than pools.
    """
    wanted = min(max_items, min_items + choose(2 * (max_items - min_items) + 1))
    dimension = 3 if choose(4) == 3 or wanted > 1000 else 2
    # Two words agree in at most dimension - 1 places, so at this length k others leave a word e + 1 pools.
    length = min(k, wanted - 1) * (dimension - 1) + e + 1
    q = next(q for q in prime_powers(max(2, length - 1)) if q**dimension >= max(min_items, wanted * 2 // 3))
    code = _reed_solomon_code(q, dimension, length, min(q**dimension, max(wanted, _MIN_CODEWORDS)))
    random = np.random.default_rng(choose(_SEEDS))
    cells = random.permutation(code.take(random.permutation(len(code))[:wanted]).dense().T)
    if cells.shape[1] > _MAX_ITEMS_TO_REPAIR:
        return Matrix(cells, rows="pools")
    for _ in range(choose(4)):
        column = cells[:, random.integers(cells.shape[1])]
        loses_a_pool = column.any() and random.random() < 0.5
        column[random.choice(np.flatnonzero(column) if loses_a_pool else len(column))] ^= True
    # These rare choices let shrinking delete any item, or start again from items that are in no pool.
    for item in reversed(range(cells.shape[1])):
        if cells.shape[1] > min_items and not choose(_RARELY):
            cells = np.delete(cells, item, axis=1)
    return make_disjunct(cells if choose(_RARELY) else np.zeros_like(cells), k, e, choose)


def make_near_miss(matrix: Matrix, k: int, e: int, choose: Choose) -> Matrix:
    """A (k, e)-disjunct `matrix`, changed so that its margin is exactly e."""
    found, cells = CoverFinder(matrix, k).find_tightest(choose(matrix.items)), np.asarray(matrix)
    # Taking the item out of a pool lowers no margin but its own, so all are still above e after this.
    cells[list(found.private_pools[e + 1 :]), found.item] = False
    # The item leaves a private pool, or one of its cover joins it. That lowers any margin by 1 at most.
    involved = found.item, *found.cover
    cells[found.private_pools[choose(e + 1)], involved[choose(len(involved))]] ^= True
    return Matrix(cells, rows="pools")


@lru_cache(maxsize=32)
def _reed_solomon_code(q: int, dimension: int, length: int, words: int) -> CSR:
    field = field_of_order(q)
    return ReedSolomon(field.prime, field.modulus, dimension, length, words, (0,) * (dimension - 1)).expand()
