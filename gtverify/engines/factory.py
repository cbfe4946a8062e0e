"""Builds the engines of one matrix when they are first needed. Only that moment imports numba or z3.

Which engine to ask is for `verify/stages.py` to say. This file only chooses between the numpy and the
compiled form of one algorithm, which prove the same items safe.
"""

from functools import cached_property
from typing import Any

import numpy as np

from gtverify.core.budget import Deadline, Progress
from gtverify.core.matrix import Matrix
from gtverify.engines.bounds import CountingBound
from gtverify.engines.compiled import loader
from gtverify.engines.numpy_search import NumpySearch
from gtverify.engines.question import Engine

# The counting bound in numpy gets about the half second that it costs to import numba.
_MAX_NUMPY_WORK = 2 * 10**9
_MAX_NUMPY_CELLS = 10**8
_MAX_BITSET_BYTES = 1 << 30
_CELLS_PER_MEMBER = 512  # adding this many bits of a bitset costs as much as visiting one member of a pool
_MEMBER_COST = 6  # and visiting a member costs as much as transposing this many 64-bit words
_NODES_PER_ROUND = 256  # a round of the Lagrangian search takes as long as this many nodes of the plain one


class EngineFactory:
    """Threads may share its engines, but must take turns at the factory."""

    def __init__(self, matrix: Matrix, progress: Progress | None = None) -> None:
        self.matrix, self._progress = matrix, progress
        # The cost of finding all overlaps: from a dense matrix or bitsets, and from lists of pool members.
        cells_read = len(matrix.by_item.values) * matrix.items
        members_visited = np.square(matrix.pool_sizes, dtype=float).sum()
        padded_items = max(matrix.items, 512)  # compiled code takes 512 items at a time

        self.suits_numpy = cells_read <= _MAX_NUMPY_WORK and matrix.pools * matrix.items <= _MAX_NUMPY_CELLS
        """Whether the matrix is small enough for the engines that need no compiler."""
        self._suits_bitsets = (
            matrix.pools * padded_items <= 8 * _MAX_BITSET_BYTES
            and cells_read <= _CELLS_PER_MEMBER * members_visited
        )
        # The search gets an item's patterns either by transposing bitsets, or by visiting members.
        words_transposed = int(((matrix.weights + 63) // 64).sum()) * padded_items
        self._suits_transposes = self._suits_bitsets and words_transposed < _MEMBER_COST * members_visited

    def build(self, algorithm: str, max_nodes: float, deadline: Deadline) -> Engine | None:
        """The engine for "z3", "bounds", "search", "lagrangian" or "tabu".

        The search gives up on an item after `max_nodes` nodes, the Lagrangian search after as much work, and
        tabu search after so many moves per pick.

        None means that `deadline` passed while it was being compiled, or that the counting bound is not worth
        a pass of its own. The search applies that bound in any case.
        """
        if algorithm == "z3":
            return self._z3

        if algorithm == "bounds":
            worth_loading = not self.suits_numpy or "bitsets" in loader.loaded
            if worth_loading and self._suits_bitsets and loader.load({"bitsets"}, deadline, self._progress):
                from gtverify.engines.compiled.bitsets import BitsetCountingBound

                return BitsetCountingBound(self.matrix, self._bitsets)
            return self._numpy_bound if self.suits_numpy else None

        relaxed = algorithm == "lagrangian"
        if loader.load({"bitsets", "lagrangian" if relaxed else "search"}, deadline, self._progress):
            from gtverify.engines.compiled.search import CompiledSearch

            bitsets = self._bitsets if self._suits_transposes else None
            if algorithm == "tabu":
                return CompiledSearch(self.matrix, bitsets, 0, int(max_nodes))
            limit = max_nodes / _NODES_PER_ROUND if relaxed else max_nodes
            return CompiledSearch(self.matrix, bitsets, limit, relaxed=relaxed)
        # The numpy search counts words read, and a node reads about one word for each item.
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
