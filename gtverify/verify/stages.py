"""Which engine is asked about which items, and in what order. `STAGES` is the table; `scheduler.py` runs it.

At large k a second table takes its place, in which two searches race for the job.

Stages go from cheap to dear, and each sees only the items that those before it left open. Every choice is
made by counting work, and never by the clock, so a run gives the same answer on any machine.

To add an engine, build it in `engines/factory.py` and give it a row here.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions

_SAMPLE = 2  # a bad design mostly fails at its lightest items, so this many are searched before any long pass
_SPREAD_SAMPLE = 5  # at large k, so many items show which search suits the rest
_PROBES = 32  # the counting bound is tried on this many items, to see whether it pays for the rest
_MIN_SHARE_COUNTED = 0.25  # it must prove this share of them, as it costs this share of the shortest search
_TINY, _SHORT, _LONG = 48, 2**17, 2**20  # nodes for each item, in the searches that give up on a hard one
_MAX_SMALL_ITEMS = 500  # a larger design would use up the work of the numpy search to little purpose
_MIN_LAGRANGIAN_K = 12  # with fewer picks, the Lagrangian bound costs more than it saves


class ProvedBounds:
    """What has been proved so far about each item of one matrix, at one k.

    `floors[item]` is a number of private pools that the item is proved to keep against any k others. So the
    item is safe at every smaller e, and open at any other. All floors start at `by_recipe`, which is what was
    proved without any engine.
    """

    def __init__(self, matrix: Matrix, k: int, by_recipe: int = 0) -> None:
        self.k = k
        self.floors = np.full(matrix.items, by_recipe, np.int64)
        self.methods = {"recipe"} if by_recipe else set()
        self.on_record: Callable[[], None] = lambda: None
        """Called after each `record`. A checkpoint saves itself from here."""

    def record(self, items: Positions, floor: int, method: str) -> None:
        """Note that `method` proved `floor` for each of `items`."""
        if len(items):
            self.floors[items] = np.maximum(self.floors[items], floor)
            self.methods.add(method)
        self.on_record()

    @property
    def method(self) -> str:
        """The exact engines that the proof rests on, or else the cheaper argument that did it all."""
        exact = "+".join(sorted(self.methods & {"search", "z3"}))
        return exact or ("recipe" if "recipe" in self.methods else "bounds")


class OpenItems:
    """Those of some items that are not yet proved safe at e, in the order in which they are to be tried.

    Its methods are the selections and the conditions that a stage can name. Two small sets of items steer the
    later stages: the probes show whether the counting bound pays, and the sample whether searching is hard.
    """

    def __init__(self, proved: ProvedBounds, e: int, items: Positions) -> None:
        self.proved, self.e = proved, e
        self._items = self.among(items)
        self._probes = self._items[:: len(self._items) // _PROBES + 1]
        self._sample = items[:0]

    def among(self, items: Positions) -> Positions:
        """Those of `items` that are still open."""
        return items[self.proved.floors[items] <= self.e]

    # ---- Selections

    def all(self) -> Positions:
        return self.among(self._items)

    def first(self) -> Positions:
        return self.all()[:1]

    def probes(self) -> Positions:
        """The first few items, and some that are spread evenly over the rest."""
        return np.union1d(self._items[:_SAMPLE], self._probes)

    def early_sample(self) -> Positions:
        """Those of the first few items that are still open. They become the sample."""
        self._sample = self.among(self._items[:_SAMPLE])
        return self._sample

    def sample(self) -> Positions:
        """The first few items that are open now. They become the sample."""
        self._sample = self.all()[:_SAMPLE]
        return self._sample

    def spread_sample(self) -> Positions:
        """A few items, spread evenly over those that are open now. They become the sample."""
        items = self.all()
        self._sample = items[:: len(items) // _SPREAD_SAMPLE + 1]
        return self._sample

    # ---- Conditions

    def counting_pays(self) -> bool:
        return len(self.among(self._probes)) < (1 - _MIN_SHARE_COUNTED) * len(self._probes)

    def has_no_sample(self) -> bool:
        return not len(self._sample)

    def sample_was_easy(self) -> bool:
        return not self.sample_was_hard()

    def sample_was_hard(self) -> bool:
        """Whether the limited searches have left half of it open, or more."""
        return 2 * len(self.among(self._sample)) >= len(self._sample) > 0

    def design_is_small(self) -> bool:
        return len(self.proved.floors) <= _MAX_SMALL_ITEMS


class Stage(NamedTuple):
    """One engine's pass over some items, up to the first for which it finds a cover."""

    engine: Literal["greedy", "bounds", "numpy search", "search", "lagrangian", "tabu", "z3"]
    items: Callable[[OpenItems], Positions] = OpenItems.all
    only_if: Callable[[OpenItems], bool] = lambda _: True
    max_nodes: float = math.inf
    """After so many nodes a search leaves an item open. For tabu search, these are moves for each pick."""
    shortcuts: tuple["Stage", ...] = ()
    """Stages that need no compiler. While the compiled search is not loaded they go first, to save that."""
    doing: str = "checking items"
    """For the progress bar."""

    @property
    def method(self) -> str:
        """Its name in a result."""
        return "search" if self.engine in ("numpy search", "lagrangian") else self.engine


_GREEDY, _NUMPY = Stage("greedy"), Stage("numpy search")

_PROBE_BY_COUNTING = Stage("bounds", OpenItems.probes, doing="counting overlaps")
_COUNT = Stage("bounds", only_if=OpenItems.counting_pays, doing="counting overlaps")
_TRY_EASY_CASES = Stage(
    "search", only_if=OpenItems.sample_was_hard, max_nodes=_TINY, doing="trying easy cases"
)

_SEARCHES = [
    # Look for a cover of the lightest open items, unless an earlier stage has taken the sample.
    Stage("search", OpenItems.sample, OpenItems.has_no_sample, _SHORT, shortcuts=(_GREEDY, _NUMPY)),
    # So that no hard item hides an easy counterexample, every item first gets a limited search. If the
    # sample was hard, a tiny one must do. If not, it is long enough that few items are searched twice.
    _TRY_EASY_CASES,
    Stage("search", only_if=OpenItems.sample_was_easy, max_nodes=_LONG, shortcuts=(_NUMPY,)),
    Stage("search"),
]

STAGES = {
    # The default. Before it, a recipe may have proved the items, or inspection may have refuted the claim.
    "auto": [
        # Try the counting bound on a few items, and look for a cover of the lightest.
        _PROBE_BY_COUNTING,
        Stage("search", OpenItems.early_sample, max_nodes=_SHORT, shortcuts=(_GREEDY, _NUMPY)),
        # Apply the bound to every item, if it proved enough of those few.
        _COUNT,
        *_SEARCHES,
    ],
    # Each of these two decides every item alone, so that one can check the other.
    "search": [stage._replace(shortcuts=()) for stage in _SEARCHES],
    "z3": [Stage("z3")],
    # For `CoverFinder`, which starts again from the top after each cover. Greedy is quickest where covers
    # abound, and the others, which take many items at once, where they are rare.
    "covers": [
        Stage("greedy", OpenItems.first),
        Stage("bounds"),
        Stage("greedy", OpenItems.first),
        Stage("numpy search", only_if=OpenItems.design_is_small),
        Stage("search"),
    ],
}


def _turn(power: int, shortcuts: tuple[Stage, ...] = ()) -> list[Stage]:
    """One turn in the race of the plain and the Lagrangian search, with 2**power nodes' work for each item.

    The plain search has the odd powers, and the other the even. A turn starts on a sample of the open items.
    If it proves most of them, it takes all the items, with `factor` times the work for each. The race then
    goes on for any that are left open. The plain search has the smaller factor, since its hardest items are
    where the other gains most.

    Either search can be a thousand times as fast as the other, and the race takes only a few times as long as
    the faster would.
    """
    search, factor = (Stage("search"), 8) if power % 2 else (Stage("lagrangian"), 256)
    search = search._replace(shortcuts=shortcuts)
    return [
        search._replace(items=OpenItems.spread_sample, max_nodes=2**power),
        search._replace(only_if=OpenItems.sample_was_easy, max_nodes=2**power * factor),
    ]


_RACE = [
    *_turn(11, shortcuts=(_NUMPY,)),
    *(stage for power in range(12, 19) for stage in _turn(power)),
    _TRY_EASY_CASES,
    *(stage for power in range(19, 45) for stage in _turn(power)),  # the last would take a week for an item
    Stage("search"),
]

_STAGES_AT_LARGE_K = STAGES | {
    "auto": [_PROBE_BY_COUNTING, Stage("greedy", OpenItems.early_sample), _COUNT, *_RACE],
    "search": [stage._replace(shortcuts=()) for stage in _RACE],
}


def stages_for(mode: str, k: int) -> list[Stage]:
    return (STAGES if k < _MIN_LAGRANGIAN_K else _STAGES_AT_LARGE_K)[mode]
