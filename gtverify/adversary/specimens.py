"""Small matrices on either side of being (k, e)-disjunct, built from choices rather than found by filtering.

Hardly any random matrix is disjunct. But a new pool takes nothing from anyone, so every matrix can be mended.
"""

from functools import lru_cache
from random import Random

from gtverify.adversary.draws import Pick
from gtverify.core.field import field_of_order, prime_powers
from gtverify.core.matrix import Matrix
from gtverify.core.recipes import ReedSolomon
from gtverify.core.sparse import CSR
from gtverify.verify.covers import CoverFinder

_SEEDS = 2**32
_RARELY = 64
_SHARED_ROUNDS = 2
_MAX_MENDED = 64
_CODEWORDS = 2048


def mended(matrix: Matrix, k: int, e: int, pick: Pick) -> Matrix:
    """`matrix` with new pools that make it (k, e)-disjunct, and without its empty ones."""
    seed = pick(_SEEDS)
    random, covers = Random(seed), CoverFinder(matrix, k)
    columns, pools = _columns(matrix), matrix.pools
    for item in range(matrix.items):
        rounds = _SHARED_ROUNDS if seed else 0
        while found := covers.find(item, e):
            # A pool shared with others defeats this cover. A pool of the item alone defeats them all.
            found = found if rounds else covers.find_tightest(item)
            sharers = [other for other in range(matrix.items) if other not in found.cover] if rounds else []
            for _ in range(e + 1 - len(found.private_pools)):
                for member in item, *(other for other in sharers if random.random() < 1 / (k + 1)):
                    columns[member].add(pools)
                pools += 1
            rounds, covers = max(0, rounds - 1), CoverFinder(_matrix(columns, pools), k)
    used = {pool: at for at, pool in enumerate(sorted(set().union(*columns)))}
    return _matrix([{used[pool] for pool in column} for column in columns], len(used))


def coded(k: int, e: int, least: int, most: int, pick: Pick) -> Matrix:
    """Some words of a Reed-Solomon design with nothing to spare, shuffled, damaged a little and mended.

    Unlike a mended random matrix, it can have more items than pools.
    """
    wanted = min(most, least + pick(2 * (most - least) + 1))
    dimension = 3 if pick(4) == 3 or wanted > 1000 else 2
    length = min(k, wanted - 1) * (dimension - 1) + e + 1
    orders = prime_powers(max(2, length - 1))
    q = next(order for order in orders if order**dimension >= max(least, wanted * 2 // 3))
    code = _code(q, dimension, length, min(q**dimension, max(wanted, _CODEWORDS)))
    random = Random(pick(_SEEDS))
    order = random.sample(range(code.bound), code.bound)
    words = random.sample(range(len(code)), min(wanted, len(code)))
    columns = [{order[pool] for pool in code[word].tolist()} for word in words]
    if len(columns) > _MAX_MENDED:
        return _matrix(columns, code.bound)
    for _ in range(pick(4)):
        column = random.choice(columns)
        column ^= {random.choice(sorted(column) if column and random.random() < 0.5 else order)}
    # These rare choices let shrinking delete any item, or start again from items that are in no pool.
    for at in reversed(range(len(columns))):
        if len(columns) > least and not pick(_RARELY):
            del columns[at]
    return mended(_matrix(columns if pick(_RARELY) else [set() for _ in columns], code.bound), k, e, pick)


def spoiled(matrix: Matrix, k: int, e: int, pick: Pick) -> Matrix:
    """A (k, e)-disjunct `matrix`, changed so that its margin is exactly e."""
    spot = CoverFinder(matrix, k).find_tightest(pick(matrix.items))
    columns = _columns(matrix)
    # Taking the item out of a pool lowers no margin but its own, so all are still above e after this.
    columns[spot.item].difference_update(spot.private_pools[e + 1 :])
    # Changing one cell lowers any margin by 1 at most.
    pool, culprit = spot.private_pools[pick(e + 1)], (spot.item, *spot.cover)[pick(1 + len(spot.cover))]
    columns[culprit] ^= {pool}
    return _matrix(columns, matrix.pools)


@lru_cache(maxsize=32)
def _code(q: int, dimension: int, length: int, words: int) -> CSR:
    field = field_of_order(q)
    return ReedSolomon(field.prime, field.modulus, dimension, length, words, (0,) * (dimension - 1)).expand()


def _columns(matrix: Matrix) -> list[set[int]]:
    return [set(pools.tolist()) for pools in matrix.by_item]


def _matrix(columns: list[set[int]], pools: int) -> Matrix:
    values = [pool for column in columns for pool in sorted(column)]
    return Matrix.from_lists(CSR.from_lengths([len(column) for column in columns], values, pools))
