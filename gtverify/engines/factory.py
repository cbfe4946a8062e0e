"""Builds the engines of one matrix when they are first needed. Only that moment imports numba or z3.

Which engine to ask is for `verify/stages.py` to say. This file only chooses between the numpy and the
compiled form of one algorithm, which prove the same items safe.
"""

from functools import cached_property
from typing import Any, Literal

import numpy as np

from gtverify.core.budget import Deadline, Progress
from gtverify.core.matrix import Matrix
from gtverify.engines.bounds import CountingBound
from gtverify.engines.compiled import loader
from gtverify.engines.greedy import Greedy
from gtverify.engines.numpy_search import NumpySearch, RationedSearch
from gtverify.engines.question import Engine

Algorithm = Literal["greedy", "bounds", "numpy search", "search", "z3"]

# The counting bound in numpy gets about the half second that it costs to import numba.
_MAX_NUMPY_WORK = 2 * 10**9
_MAX_NUMPY_CELLS = 10**8
_MAX_BITSET_BYTES = 1 << 30
_CELLS_PER_MEMBER = 512  # adding this many bits of a bitset costs as much as visiting one member of a pool
_MEMBER_COST = 6  # and visiting a member costs as much as transposing this many 64-bit words


class EngineFactory:
    """Threads may share any engine but "numpy search". They must take turns at the factory."""

    def __init__(self, matrix: Matrix, progress: Progress | None = None) -> None:
        self.matrix, self._progress = matrix, progress
        self.numpy_search = RationedSearch(matrix)
        """The engine of that name. It gives up for good once its work is spent, unless it is replaced."""
        # Finding the overlaps of every item means reading so many cells, or visiting so many members.
        cells_read = len(matrix.by_item.values) * matrix.items
        members_visited = np.square(matrix.pool_sizes, dtype=float).sum()
        padded_items = max(matrix.items, 512)  # compiled code takes 512 items at a time

        self.suits_numpy = cells_read <= _MAX_NUMPY_WORK and matrix.pools * matrix.items <= _MAX_NUMPY_CELLS
        """Whether the matrix is small enough for the engines that need no compiler."""
        self._suits_bitsets = (
            matrix.pools * padded_items <= 8 * _MAX_BITSET_BYTES
            and cells_read <= _CELLS_PER_MEMBER * members_visited
        )
        words_transposed = int(((matrix.weights + 63) // 64).sum()) * padded_items
        self._suits_transposes = self._suits_bitsets and words_transposed < _MEMBER_COST * members_visited

    def build(self, algorithm: Algorithm, max_nodes: float, deadline: Deadline) -> Engine | None:
        """The engine. "search" gives up on an item after `max_nodes` nodes, which may be infinite.

        None means that `deadline` passed while it was being compiled, or that the counting bound is not worth
        a pass of its own. The search applies that bound in any case.
        """
        match algorithm:
            case "greedy":
                return Greedy(self.matrix)
            case "bounds":
                return self._counting_bound(deadline)
            case "numpy search":
                return self.numpy_search
            case "search":
                return self._search(max_nodes, deadline)
            case "z3":
                return self._z3

    def _counting_bound(self, deadline: Deadline) -> Engine | None:
        worth_loading = not self.suits_numpy or "bitsets" in loader.loaded
        if worth_loading and self._suits_bitsets and loader.load({"bitsets"}, deadline, self._progress):
            from gtverify.engines.compiled.bitsets import BitsetCountingBound

            return BitsetCountingBound(self.matrix, self._bitsets)
        return self._numpy_bound if self.suits_numpy else None

    def _search(self, max_nodes: float, deadline: Deadline) -> Engine | None:
        if loader.load({"bitsets", "search"}, deadline, self._progress):
            from gtverify.engines.compiled.search import CompiledSearch

            return CompiledSearch(self.matrix, self._bitsets if self._suits_transposes else None, max_nodes)
        # A node reads about one word for each item.
        return NumpySearch(self.matrix, max_nodes * self.matrix.items) if loader.failed else None

    @cached_property
    def _bitsets(self) -> Any:
        from gtverify.engines.compiled.bitsets import bitsets_of

        return bitsets_of(self.matrix)

    @cached_property
    def _numpy_bound(self) -> Engine:
        return CountingBound(self.matrix)

    @cached_property
    def _z3(self) -> Engine:
        from gtverify.engines.smt import Z3

        return Z3(self.matrix)
