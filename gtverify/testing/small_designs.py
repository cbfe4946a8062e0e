"""Small matrices on either side of being (k, e)-disjunct, built from choices rather than found by filtering.

Hardly any random matrix is disjunct. But a new pool takes no private pool from any item, so every matrix can
be made disjunct by adding pools that defeat its covers, one counterexample at a time.
"""

from functools import lru_cache

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask
from gtverify.designs import reed_solomon
from gtverify.testing.draws import Choose, choose_size
from gtverify.verify.covers import CoverFinder

_SEEDS = 2**32
_RARELY = 64
_MAX_SHARED_ROUNDS = 2
_MAX_ITEMS_TO_REPAIR = 64
_MAX_SPARE_ITEMS = 1024

_cached_reed_solomon = lru_cache(maxsize=32)(reed_solomon)


def make_disjunct(cells: Mask, k: int, e: int, choose: Choose) -> Matrix:
    """`cells`, of pools x items, with new pools that make it (k, e)-disjunct, and without its empty ones."""
    seed, items = choose(_SEEDS), cells.shape[1]
    random, covers = np.random.default_rng(seed), CoverFinder(Matrix(cells, rows="pools"), k)
    for item in range(items):
        shared_rounds = _MAX_SHARED_ROUNDS if seed else 0  # the simplest choice gives the simplest matrix
        while found := covers.find(item, e):
            # Pools shared with random others defeat this cover. Pools of the item alone defeat them all.
            density = 1 / (k + 1)
            if shared_rounds <= 0:
                found, density = covers.find_tightest(item), 0
            new_pools = random.random((e + 1 - len(found.private_pools), items)) < density
            new_pools[:, list(found.cover)], new_pools[:, item] = False, True
            cells = np.vstack([cells, new_pools])
            covers = CoverFinder(Matrix(cells, rows="pools"), k)
            shared_rounds -= 1
    return Matrix(cells[cells.any(axis=1)], rows="pools")


def draw_reed_solomon(k: int, e: int, min_items: int, max_items: int, choose: Choose) -> Matrix:
    """Some items of a Reed-Solomon design, shuffled, damaged a little and repaired.

    Unlike a random matrix that is made disjunct, it can have more items than pools.
    """
    items = min_items + choose_size(max_items - min_items, choose)
    # Below about (k + 2)^2 items, the shortest design would just test each item alone.
    design = _cached_reed_solomon(
        max(items, min((k + 2) ** 2, _MAX_SPARE_ITEMS)), max(1, min(k, items - 1)), e
    )
    random = np.random.default_rng(choose(_SEEDS))
    cells = random.permutation(design.by_item.take(random.permutation(design.items)[:items]).dense().T)
    if items > _MAX_ITEMS_TO_REPAIR:
        return Matrix(cells, rows="pools")
    cells ^= random.random(cells.shape) < choose(4) / cells.size  # up to 3 cells, on average
    # These rare choices let shrinking delete any item, or start again from items that are in no pool.
    for item in reversed(range(items)):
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
