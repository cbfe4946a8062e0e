"""The greedy cover: pick the item that takes the most private pools, k times. It refutes most bad designs."""

from collections.abc import Iterable

import numpy as np

from gtverify.core.matrix import Matrix, private_pools
from gtverify.core.sparse import Positions
from gtverify.engines.question import Answers, ItemAnswer, Stop, one_by_one


class Greedy:
    """Finds covers, and never a safe item."""

    method = "greedy"

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        def attempt(item: int) -> ItemAnswer:
            cover = greedy_cover(self._matrix, item, k, e)
            return "open" if cover is None else cover

        return one_by_one(items, stop, attempt)


def greedy_cover(matrix: Matrix, item: int, k: int, e: int) -> tuple[int, ...] | None:
    """The greedy picks, if they leave `item` e private pools or fewer."""
    cover = extend_greedily(matrix, item, (), k)
    return cover if len(private_pools(matrix, item, cover)) <= e else None


def extend_greedily(matrix: Matrix, item: int, cover: Iterable[int], k: int) -> tuple[int, ...]:
    """`cover` with the best next item added, until it has k or none would help."""
    picks = list(cover)
    private = private_pools(matrix, item, picks)
    while len(picks) < k and private:
        gains = np.bincount(np.concatenate([matrix.by_pool[pool] for pool in private]))
        gains[item] = 0
        if not gains.any():
            break
        picks.append(int(gains.argmax()))
        private -= matrix.pools_of(picks[-1])
    return tuple(picks)
