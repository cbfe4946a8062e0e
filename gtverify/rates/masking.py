"""For every item, bounds on the distribution of its number of unmasked pools.

A pool of an item is masked when some other item shows in it. It is then positive whatever the item is, so the
number of unmasked pools is all that the other items have to do with the item's call. Each item gets the best
of four methods that the work allows:

1. a closed form, if the design is a whole Reed-Solomon code (`inclusion_exclusion.py`);
2. inclusion-exclusion over all sets of its pools (the same file);
3. an upper bound from the number of pools that each other item shares with it (`overlaps.py`);
4. Markov's inequality, from the sizes of its pools alone (the same file).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.recipes import ReedSolomon
from gtverify.core.sparse import Floats, Ints
from gtverify.rates import inclusion_exclusion, overlaps
from gtverify.verify.margins import recipe_is_true

MAX_SUBSETS = 2**27
"""The most sets of pools that inclusion-exclusion visits, over all items."""
MAX_CO_OCCURRENCES = 10**9
"""Without a time limit, the most times that one item is found in a pool of another."""

_CELLS_PER_BLOCK = 1 << 19
_MAX_CODE_LENGTH = 400
_MAX_OVERLAP_WEIGHT = 2000


@dataclass(frozen=True)
class MaskingBounds:
    """Bounds for some items of one weight. Items that have the same bounds form one class."""

    items: list[int]
    """One item of each class."""
    counts: list[int]
    """How many items each class has."""
    cdf: Floats
    """`cdf[side, state, class, d]` bounds the chance of at most d unmasked pools, for d below the weight.

    Side 0 is the lower bound, and side 1 the upper. The first state is that the item is negative, and the
    last that it is positive. With a prevalence they are the same, so there is only one.
    """
    timed_out: bool = False
    """The bounds are wide because the time limit ended."""

    def __post_init__(self) -> None:
        if not (self.cdf[0] <= self.cdf[1]).all():
            raise InternalError("two bounds on one chance contradict each other")


def bound_masking(matrix: Matrix, model: Model, deadline: Deadline) -> Iterator[MaskingBounds]:
    """Bounds that cover each item once."""
    n, k, code = matrix.items, model.k or 0, matrix.recipe
    # The model of the other items, for each state of the item itself. If it is positive, only k - 1 others
    # are. With k = n it is never negative, and any number will do for that state.
    states = [replace(model, k=min(k, n - 1)), replace(model, k=k - 1)] if k else [model]
    few_positives = k <= inclusion_exclusion.MAX_POSITIVES
    if (
        few_positives
        and isinstance(code, ReedSolomon)
        and code.dimension <= code.length <= _MAX_CODE_LENGTH
        and code.items == code.field.order**code.dimension
        and recipe_is_true(matrix)
    ):
        yield MaskingBounds([0], [n], inclusion_exclusion.bound_whole_code(code, states))
        return

    members = matrix.by_pool.to_scipy(np.int32(1))
    co_occurrences_left = MAX_CO_OCCURRENCES if deadline.time_limit is None else np.inf
    # The heavy items go first: they are quick, and a time limit should not end before their turn.
    for weight in np.unique(matrix.weights)[::-1].tolist():
        items = np.flatnonzero(matrix.weights == weight)
        sizes = matrix.pool_sizes[matrix.by_item.take(items).values]
        smallest, largest = int(sizes.min(initial=n)), int(sizes.max(initial=1))
        markov = [overlaps.bound_from_pool_sizes(weight, smallest, largest, n, state) for state in states]
        rough = np.stack(markov, axis=1)[:, :, None]  # in the shape of `cdf`, with one class

        # Methods 2 and 3 both visit each item of each pool of these items.
        affordable = 0 < weight <= _MAX_OVERLAP_WEIGHT and int(sizes.sum()) <= co_occurrences_left
        if affordable:
            co_occurrences_left -= sizes.sum()
            # Inclusion-exclusion serves the lightest items first, and each of its sets costs more at large k.
            exact = (
                few_positives
                and weight <= inclusion_exclusion.MAX_WEIGHT
                and (2 ** matrix.weights[matrix.weights <= weight]).sum() * max(1, (k / 12) ** 2)
                <= MAX_SUBSETS
            )
            cells_per_item = max(min(weight * largest, n), 2**weight * (1 + k // 16) if exact else weight)
            step = max(1, _CELLS_PER_BLOCK // cells_per_item)
            while len(items) and not deadline.passed:
                yield _bound_block(matrix, members, items[:step], states, rough, exact)
                items = items[step:]
        if len(items):
            yield MaskingBounds([items[0]], [len(items)], rough, timed_out=affordable)


def _bound_block(
    matrix: Matrix, members: Any, items: Ints, states: list[Model], rough: Floats, exact: bool
) -> MaskingBounds:
    """Tighten the `rough` bounds of `items`. `members` is the matrix as a scipy array of pools x items."""
    # Give each pool of an item a value, and count the other items by the sum of the values that they share.
    # With ones, that sum is the number of shared pools. With powers of two, it is their set, as a bit mask.
    weight = rough.shape[-1]
    values = (2 if exact else 1) ** np.arange(weight, dtype=np.int32)
    sums = matrix.by_item.take(items).to_scipy(np.tile(values, len(items))) @ members
    neighbours, width = np.diff(sums.indptr), values.sum() + 1
    cells = np.repeat(np.arange(len(items)) * width, neighbours) + sums.data
    histograms = np.bincount(cells, minlength=len(items) * width).reshape(-1, width).astype(np.int32)
    histograms[:, 0] = matrix.items - neighbours  # those that share no pool
    histograms[:, -1] -= 1  # the item itself

    classes: dict[bytes, list[int]] = {}
    for place, histogram in enumerate(histograms):
        classes.setdefault(histogram.tobytes(), []).append(place)
    chosen = [places[0] for places in classes.values()]
    if exact:
        low, high = inclusion_exclusion.bound_from_patterns(histograms[chosen].T.copy(), states)
    else:
        high = np.array(
            [[overlaps.bound_from_overlaps(row, state) for row in histograms[chosen]] for state in states]
        )
        low = np.zeros_like(high)
    cdf = np.array([np.maximum(low, rough[0]), np.minimum(high, rough[1])])
    return MaskingBounds(items[chosen].tolist(), list(map(len, classes.values())), cdf)
