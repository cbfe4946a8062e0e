"""The compiled search as an engine: for each item it projects, searches, and falls back on tabu search."""

import math

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError, InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Ints, Positions
from gtverify.engines.compiled import kernel, lagrangian, projection, tabu
from gtverify.engines.compiled.jit import entry_point
from gtverify.engines.compiled.simd import WORD_BITS, Words, atomic_load, no_unroll, row
from gtverify.engines.question import Answers, Cover, Stop


class CompiledSearch:
    """Exact branch and bound. It releases the GIL, so threads run side by side."""

    def __init__(
        self,
        matrix: Matrix,
        bitsets: Words | None,
        max_nodes: float = math.inf,
        moves_per_pick: int = 3,
        *,
        relaxed: bool = False,
    ) -> None:
        """Items are projected from `bitsets`, or without them from the members of each pool.

        An item is left open after `max_nodes` nodes, unless a tabu search then finds a cover. That makes
        k times `moves_per_pick` moves. A `relaxed` search is the one in `lagrangian.py`. There `max_nodes`
        counts rounds of subgradient steps, and no tabu search follows.
        """
        by_item = matrix.by_item
        if len(by_item.values) >= 2**WORD_BITS:  # the kernel adds gains up in a word
            raise InputError(f"the search takes a matrix of fewer than {2**WORD_BITS:,} ones")
        self._matrix, self._max_nodes = matrix, int(min(max_nodes, kernel.UNLIMITED))
        self._moves_per_pick, self._relaxed = moves_per_pick, relaxed
        # Of the two forms of the pools, one is not read. Any array of the right type can take its place.
        if bitsets is None:
            pools = matrix.by_pool.values, np.zeros((0, 0), np.uint32)
        else:
            pools = by_item.values, bitsets
        pool_starts = np.append(0, matrix.pool_sizes.cumsum())
        self._arrays = projection.MatrixArrays(by_item.starts, by_item.values, pool_starts, *pools)

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        max_weight = int(self._matrix.weights[items].max())
        # Each useful pick is another item and covers a pool: theorem search/few_picks. Past the weight,
        # every e is alike.
        k, e = min(k, max_weight, self._matrix.items - 1), min(e, max_weight)
        space = kernel.make_workspace(self._matrix.items, max_weight, k)
        safe, cover = np.zeros(len(items), bool), np.empty(k, np.int64)
        relaxed = self._relaxed and max_weight <= lagrangian.MAX_WEIGHT
        dual = lagrangian.make_relaxation(space) if relaxed else None
        moves = k * self._moves_per_pick
        item, picks = _search_items(
            self._arrays,
            items.astype(np.int64),
            k,
            e,
            self._max_nodes,
            moves,
            stop.flag,
            space,
            dual,
            safe,
            cover,
        )
        return Answers(items[safe], None if item < 0 else Cover(item, tuple(cover[:picks].tolist())))


def self_test(relaxed: bool = False) -> None:
    """The first call of the compiled code, which reads it from its cache or compiles it."""
    twins = CompiledSearch(Matrix.from_items([[0], [0]]), None, relaxed=relaxed)
    if twins.answer(np.arange(1), 1, 0, Stop()).cover != Cover(0, (1,)):
        raise InternalError("the compiled search failed its self-test")


@entry_point
def _search_items(
    matrix: projection.MatrixArrays,
    items: Ints,
    k: int,
    e: int,
    max_nodes: int,
    moves: int,
    stop: Ints,
    space: kernel.Workspace,
    dual: lagrangian.Relaxation | None,
    safe: NDArray[np.bool_],
    cover: Ints,
) -> tuple[int, int]:
    """Mark which of `items` are `safe`, up to the first with a cover, which goes in `cover`.

    An item stays unmarked if it takes more than `max_nodes` nodes, or if `stop` is set. Returns the covered
    item and the size of its cover, or else -1 and 0.
    """
    no_unroll()
    flag, picks = row(stop), row(cover)
    for at in range(len(items)):
        if atomic_load(flag):
            break
        item = items[at]
        pools = matrix.item_pools[matrix.item_starts[item] : matrix.item_starts[item + 1]]
        need, words = len(pools) - e, (len(pools) + WORD_BITS - 1) // WORD_BITS
        if need <= 0:
            return item, 0
        found = kernel.SAFE
        coverable = projection.mark_coverable(matrix.pool_starts, pools, row(space.uncovered, 1)) if k else 0
        if coverable >= need:  # theorem search/uncoverable_pools
            count = projection.project(matrix, item, pools, words, space)
            # numba compiles this function once for None and once for the rest, each with only its branch.
            if dual is None:
                found = kernel.search(space, count, words, coverable, k, need, max_nodes, flag, picks)
                if found == kernel.OPEN:
                    found = tabu.find_cover(space, count, words, k, need, moves, flag, picks)
            else:
                found = lagrangian.search(space, dual, count, words, k, need, max_nodes, flag, picks)
        if found > 0:
            projection.places_to_items(matrix, space, picks, found)
            return item, found
        safe[at] = found == kernel.SAFE
    return -1, 0
