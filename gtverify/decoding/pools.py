"""What the pools of one outcome say about each item, once the failed ones are out of the way."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from gtverify.core.channels import keep_ones
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask


def without(matrix: Matrix, failed: tuple[int, ...]) -> Matrix:
    """`matrix` with the `failed` pools emptied, which says what deleting them does and keeps positions."""
    working = np.ones(matrix.pools, bool)
    working[list(failed)] = False
    return keep_ones(matrix, working[matrix.by_item.values]) if failed else matrix


def pools_among(matrix: Matrix, pools: Mask) -> NDArray[np.int64]:
    """For each item, how many of its pools are marked in `pools`."""
    return matrix.by_item.sums(pools[matrix.by_item.values])


def holders(matrix: Matrix, items: Iterable[int]) -> NDArray[np.int64]:
    """For each pool, how many of `items` it holds."""
    return np.bincount(matrix.by_item.take(list(items)).values, minlength=matrix.pools)


def marked(mask: Mask) -> tuple[int, ...]:
    """The positions at which `mask` is true."""
    return tuple(np.flatnonzero(mask).tolist())
