"""The paper's distance decoder: an item is positive when at most e of its pools are negative.

At e = 0 this is known as COMP, and for larger e as noisy COMP.
"""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from gtverify.core.arguments import whole_number
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import OutcomeLike, as_outcome, not_negative, not_negative_in_each
from gtverify.core.sparse import Mask

_CELLS_PER_BLOCK = 2**22


def decode(matrix: MatrixLike, outcome: OutcomeLike, e: int = 0) -> list[int]:
    """The items that are in at most e negative pools. `interpret` also says whether that is guaranteed.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, a pandas series with the pools' labels, an `Outcome`, a
            `Measurement`, a `Scenario` or an attack. A failed pool is neither positive nor negative.
        e: The most pools that one positive may fail to show in.

    Returns:
        The positions of the items reported positive, in rising order.

    Examples:
        >>> gt.decode("examples/plate.csv", gt.noiseless("examples/plate.csv", [7, 99]))
        [7, 99]
    """
    design, e = as_matrix(matrix), whole_number("e", e)
    negative = ~not_negative(as_outcome(design, outcome))
    misses = design.by_item.sums(negative[design.by_item.values])
    return np.flatnonzero(misses <= e).tolist()


def decode_batch(matrix: MatrixLike, outcomes: "ArrayLike | Iterable[OutcomeLike]", e: int = 0) -> Mask:
    """`decode` for many outcomes at once. Each takes time linear in the matrix's ones.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcomes: An array or a pandas frame of trials x pools, or outcomes of any kind that `decode` takes.
        e: The most pools that one positive may fail to show in.

    Returns:
        A mask of trials x items.

    Examples:
        >>> gt.decode_batch([[1, 0, 1], [0, 1, 1]], [[1, 0], [1, 1]]).astype(int).tolist()
        [[1, 0, 0], [1, 1, 1]]
    """
    design, e = as_matrix(matrix), whole_number("e", e)
    positive, decoder = not_negative_in_each(design, outcomes), batch_decoder(design, e)
    reported = np.empty((len(positive), design.items), bool)
    step = trials_per_block(design)
    for first in range(0, len(positive), step):
        reported[first : first + step] = decoder(positive[first : first + step].T).T
    return reported


def batch_decoder(matrix: Matrix, e: int) -> Callable[[Mask], Mask]:
    """A function from the positive pools (pools x trials) to the reported items (items x trials).

    It checks nothing. One sparse product counts the negative pools of every item in every trial.
    """
    max_weight = int(matrix.weights.max())
    dtype = np.min_scalar_type(max_weight)  # narrow counts add fastest, and none can pass an item's weight
    ones = matrix.by_item.to_scipy(np.ones((), dtype))
    return lambda positive: ones @ np.ascontiguousarray(~positive, dtype) <= min(e, max_weight)


def trials_per_block(matrix: Matrix) -> int:
    """How many outcomes to decode at once, so that memory does not grow with the batch."""
    return max(64, _CELLS_PER_BLOCK // max(matrix.shape))
