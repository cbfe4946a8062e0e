"""For every item, bounds on the law of its dark pools: those in which no other item shows.

This is all that the other items have to do with its fate. Each item gets the best method that the work
allows: a closed form, inclusion-exclusion, its overlaps, or the sizes of its pools alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.recipes import ReedSolomon
from gtverify.core.sparse import Floats
from gtverify.rates import inclusion_exclusion, overlaps
from gtverify.verify.recipes import recipe_is_true

SUBSETS = 2**27
"""The most sets of pools that inclusion-exclusion visits, over all items."""
MEETINGS = 10**9
"""Without a time limit, the most times that one item is found in a pool of another."""

_CELLS_PER_BLOCK = 1 << 19
_MAX_CODE_LENGTH = 400
_MAX_OVERLAP_WEIGHT = 2000


@dataclass(frozen=True)
class DarkPools:
    """Bounds for some items of one weight. Like items are of one kind, and share a row."""

    items: NDArray[np.intp]
    """One item of each kind."""
    counts: NDArray[np.intp]
    """How many items each kind has."""
    fewer: Floats
    """`fewer[bound, state, kind, d - 1]` bounds the chance of fewer than d dark pools, below and then above.
    State 0 is that the item is negative, and the last state that it is positive."""
    timed_out: bool = False
    """The bounds are wide because the time limit ended."""

    def __post_init__(self) -> None:
        if not (self.fewer[0] <= self.fewer[1]).all():
            raise InternalError("two bounds on one chance contradict each other")

    @property
    def weight(self) -> int:
        return int(self.fewer.shape[-1])


def dark_pools(
    matrix: Matrix, model: Model, deadline: Deadline, progress: Progress | None
) -> list[DarkPools]:
    """Bounds that cover each item once."""
    # With k = n no item is negative, and any number will do for that state.
    picks: list[int | None] = [None] if model.k is None else [min(model.k, matrix.items - 1), model.k - 1]
    if (code := _whole_code(matrix)) and (model.k or 0) <= inclusion_exclusion.MAX_PICKS:
        fewer = inclusion_exclusion.of_whole_code(code.field.order, code.dimension, code.length, model, picks)
        return [DarkPools(np.array([0]), np.array([matrix.items]), fewer)]
    survey, found, done = _Survey(matrix, model, picks, deadline), [], 0
    for block in survey.blocks():
        found.append(block)
        done += int(block.counts.sum())
        if progress:
            progress("bounding each item's errors", done, matrix.items)
    return found


def _whole_code(matrix: Matrix) -> ReedSolomon | None:
    """The matrix's recipe, if that is all the words of a Reed-Solomon code and matches the bits."""
    code = matrix.recipe
    if not isinstance(code, ReedSolomon) or not code.dimension <= code.length <= _MAX_CODE_LENGTH:
        return None
    return code if code.items == code.field.order**code.dimension and recipe_is_true(matrix) else None


class _Survey:
    def __init__(self, matrix: Matrix, model: Model, picks: list[int | None], deadline: Deadline) -> None:
        self._matrix, self._model, self._picks, self._deadline = matrix, model, picks, deadline
        self._members = matrix.by_pool.to_scipy(np.int32(1))
        self._meetings_left = MEETINGS if deadline.time_limit is None else np.inf

    def blocks(self) -> Iterator[DarkPools]:
        matrix, k = self._matrix, self._model.k or 0
        weights, counts = np.unique(matrix.weights, return_counts=True)
        subsets = np.cumsum(counts * 2.0 ** np.minimum(weights, 64)) * max(1, (k / 12) ** 2)
        light = (subsets <= SUBSETS) & (weights <= inclusion_exclusion.MAX_WEIGHT)
        light &= k <= inclusion_exclusion.MAX_PICKS
        # The heavy items go first: they are quick, and a time limit should not end before their turn.
        for weight, exactly in zip(weights[::-1].tolist(), light[::-1].tolist(), strict=True):
            yield from self._of_weight(np.flatnonzero(matrix.weights == weight), weight, exactly)

    def _of_weight(self, items: NDArray[np.intp], weight: int, exactly: bool) -> Iterator[DarkPools]:
        matrix, model = self._matrix, self._model
        if not weight:
            yield DarkPools(items[:1], np.array([len(items)]), np.zeros((2, 1, 1, 0)))
            return
        sizes = matrix.pool_sizes[matrix.by_item.take(items).values]
        extremes = int(sizes.min()), int(sizes.max())
        rough = np.stack(
            [overlaps.from_pool_sizes(weight, *extremes, matrix.items, model, k) for k in self._picks], axis=1
        )[:, :, None]
        cells = max(
            min(weight * extremes[1], matrix.items),
            2**weight * (1 + (model.k or 0) // 16) if exactly else weight,
        )
        step = max(1, _CELLS_PER_BLOCK // cells)
        affordable = weight <= _MAX_OVERLAP_WEIGHT and sizes.sum() <= self._meetings_left
        self._meetings_left -= int(sizes.sum()) if affordable else 0
        for first in range(0, len(items), step):
            if not affordable or self._deadline.passed:
                rest = np.array([len(items) - first])
                yield DarkPools(items[first : first + 1], rest, rough, timed_out=bool(affordable))
                return
            yield self._block(items[first : first + step], weight, exactly, rough)

    def _block(self, items: NDArray[np.intp], weight: int, exactly: bool, rough: Floats) -> DarkPools:
        shared = self._shared(items, 2 ** np.arange(weight) if exactly else np.ones(weight, int))
        kinds: dict[bytes, list[int]] = {}
        for place, row in enumerate(shared):
            kinds.setdefault(row.tobytes(), []).append(place)
        chosen = [places[0] for places in kinds.values()]
        if exactly:
            patterns = np.ascontiguousarray(shared[chosen].T)
            fewer = inclusion_exclusion.from_patterns(patterns, self._model, self._picks)
            fewer[1] = np.minimum(fewer[1], self._possible(patterns, weight))
        else:
            rows = [tuple(row[: np.flatnonzero(row).max(initial=0) + 1].tolist()) for row in shared[chosen]]
            high = [
                [overlaps.from_overlaps(weight, row, self._model, k) for row in rows] for k in self._picks
            ]
            fewer = np.array([np.zeros_like(high), high])
        fewer = np.array([np.maximum(fewer[0], rough[0]), np.minimum(fewer[1], rough[1])])
        return DarkPools(items[chosen], np.array([len(places) for places in kinds.values()]), fewer)

    def _possible(self, patterns: inclusion_exclusion.Counts, weight: int) -> NDArray[np.bool_]:
        """False where the positives share too few pools with the item, so that the chance is exactly 0."""
        sizes = np.bitwise_count(np.arange(len(patterns))).astype(int)
        largest = ((patterns > 0) * sizes[:, None]).max(axis=0)
        most_lit = np.array([largest * (weight if k is None else k) for k in self._picks])
        return np.arange(weight, 0, -1) <= most_lit[:, :, None]

    def _shared(self, items: NDArray[np.intp], values: NDArray[Any]) -> inclusion_exclusion.Counts:
        """With these values for an item's pools, its row counts the others by the sum that they share."""
        own, width = self._matrix.by_item.take(items), int(values.sum()) + 1
        sums = own.to_scipy(np.tile(values.astype(np.int32), len(items))) @ self._members
        met = np.diff(sums.indptr)
        cells = np.repeat(np.arange(len(items)) * width, met) + sums.data
        counts = np.bincount(cells, minlength=len(items) * width).reshape(-1, width).astype(np.int32)
        counts[:, 0] = self._matrix.items - met
        counts[:, -1] -= 1  # the item itself
        return counts
