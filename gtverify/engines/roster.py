"""The engines of one matrix, each built when it is first needed. Only that moment imports numba or z3.

If the compiled code fails to load, for whatever reason, the same algorithms in numpy take its place.
"""

import logging
import math
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from gtverify.core.budget import Deadline, Progress
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines import loader
from gtverify.engines.bounds import Bounds
from gtverify.engines.interpreted import InterpretedPerItem
from gtverify.engines.question import Answers, Engine, Stop

if TYPE_CHECKING:
    from gtverify.engines.lanes import Words
    from gtverify.engines.search import Search

Name = Literal["bounds", "tiny search", "short search", "longer search", "search", "z3"]

_NODES = {"tiny search": 48, "short search": 1 << 17, "longer search": 1 << 20}
"""The searches that give up on a hard item, and after how many nodes."""

# numpy gets about the half second that it costs to import numba.
_MAX_NUMPY_WORK = 2 * 10**9
_MAX_NUMPY_CELLS = 10**8
_MAX_BITSET_BYTES = 1 << 30
_GRACE_SECONDS = 1.3  # how long after a deadline the function that is being compiled is waited for
_CELLS_PER_MEMBER = 512  # adding this many bits of a bitset costs as much as visiting one member of a pool
_LOG = logging.getLogger("gtverify")

_loaded: set[str] = set()
"""The modules whose compiled code this process has."""
_load_failed = False
"""Once set, this process neither trusts compiled code nor tries to load it again."""


class Roster:
    """Hands out engines by name. An engine may be shared by threads; the roster is for one at a time."""

    def __init__(self, matrix: Matrix, progress: Progress | None = None) -> None:
        self._matrix = matrix
        self._progress = progress

    @property
    def has_bounds(self) -> bool:
        """Whether the counting bound is worth a pass of its own. The search applies it in any case."""
        return self.numpy_is_quick or self._bitsets_pay

    def engine(self, name: Name, deadline: Deadline) -> Engine:
        """The engine, or if `deadline` passes while it is being compiled, one that settles nothing."""
        if name == "z3":
            return self._z3
        if name == "bounds":
            if self.numpy_is_quick and not ("bitsets" in _loaded and self._bitsets_pay):
                return self._numpy_bounds
            return self._bitset_bounds if self._load(deadline, "bitsets") else _Unready("bounds")
        if self._load(deadline, "bitsets", "search"):
            return self._search.limited(_NODES[name]) if name in _NODES else self._search
        if _load_failed:  # a node reads about a word for each item
            return InterpretedPerItem(self._matrix, _NODES.get(name, math.inf) * self._matrix.items)
        return _Unready("search")

    @property
    def search_is_loaded(self) -> bool:
        """Whether the compiled search can start at once."""
        return "search" in _loaded

    def _load(self, deadline: Deadline, *modules: str) -> bool:
        global _load_failed

        def self_tests() -> None:
            for module in modules:
                import_module(f"gtverify.engines.{module}").self_test()
                _loaded.add(module)

        if _load_failed:
            return False
        if _loaded.issuperset(modules):
            return True
        limit = deadline.time_limit
        patience = Deadline(None if limit is None else limit + _GRACE_SECONDS)
        try:
            return loader.load(self_tests, deadline, patience, self._progress)
        except loader.LoadError as error:
            _LOG.warning(
                "warning: the compiled search could not be loaded (%s). The same search runs in numpy, which "
                "is as exact but far slower. Try another version of numba",
                error,
            )
            _load_failed = True
            _loaded.clear()
            return False

    @cached_property
    def numpy_is_quick(self) -> bool:
        """Whether the matrix is small enough for the engines that need no compiler."""
        matrix = self._matrix
        return Bounds.work(matrix) <= _MAX_NUMPY_WORK and matrix.pools * matrix.items <= _MAX_NUMPY_CELLS

    @cached_property
    def _bitsets_pay(self) -> bool:
        matrix = self._matrix
        members = float((matrix.pool_sizes.astype(float) ** 2).sum())
        fits = matrix.pools * (matrix.items + 512) <= 8 * _MAX_BITSET_BYTES
        return fits and Bounds.work(matrix) <= _CELLS_PER_MEMBER * members

    @cached_property
    def _numpy_bounds(self) -> Engine:
        return Bounds(self._matrix)

    @cached_property
    def _bitsets(self) -> "Words":
        from gtverify.engines.bitsets import bitsets_of

        return bitsets_of(self._matrix)

    @cached_property
    def _bitset_bounds(self) -> Engine:
        from gtverify.engines.bitsets import BitsetBounds

        return BitsetBounds(self._matrix, self._bitsets)

    @cached_property
    def _search(self) -> "Search":
        from gtverify.engines.search import Search, transposing_pays

        dense = self._bitsets_pay and transposing_pays(self._matrix)
        return Search(self._matrix, self._bitsets if dense else None)

    @cached_property
    def _z3(self) -> Engine:
        from gtverify.engines.smt import Z3

        return Z3(self._matrix)


@dataclass(frozen=True)
class _Unready:
    """Stands in for an engine that is not compiled. It settles nothing."""

    method: str

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        return Answers(items[:0])
