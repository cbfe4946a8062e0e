"""Can two different sets of positives give the same outcome, with at most e flips of each positive?

Such sets are confusable. A design is unambiguous if no two sets of at most k items are, and separable if no
two sets of exactly k items are. In proofs/decoding/, ambiguity.py and separability.py prove each shortcut.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, product

import numpy as np

from gtverify.core.budget import Budget, Deadline, Progress
from gtverify.core.channels import (
    AdversaryLimits,
    Scenario,
    describe_choices,
    describe_outcome,
    ones_of,
    pools_holding,
    scenario_for_outcome,
)
from gtverify.core.display import Report
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Pair, Property, Result, Verdict
from gtverify.core.words import format_count, paragraph
from gtverify.engines.swaps import find_swap
from gtverify.engines.unions import enumerate_sets, estimate_seconds
from gtverify.verify.batches import ask_in_batches
from gtverify.verify.covers import CoverFinder
from gtverify.verify.scheduler import EngineName

_MAX_SWAP_TRIES = 32
_QUICK_SECONDS = 0.2
"""An enumeration that should take less than this is not worth avoiding."""

_METHOD_IN_WORDS = {
    "proposition": "proving the design disjunct, which is stronger",
    "search": "an exhaustive search of the sets",
    "z3": "z3",
    "search+z3": "an exhaustive search of the sets, and by z3",
}


class SeparabilityResult(Result, brief="verdict property k e method"):
    """A `Result` whose property is unambiguous or separable."""

    def _describe(self, matrix: Matrix) -> str:
        claim = f"({self.k}, {self.e})-{self.property}"
        if self.sets:
            scenarios = confusing_scenarios(matrix, self.sets, self.e)
            return Report([f"REFUTED  not {claim}", describe_confusable(*scenarios)])
        if self.verdict is Verdict.UNKNOWN:
            reason = "The time limit ended with no two sets found that share an outcome. That is not a proof."
            return Report([f"UNKNOWN  whether {claim}", paragraph(reason)])
        size = f"{'exactly' if self.property == 'separable' else 'at most'} {format_count(self.k, 'item')}"
        if _has_no_two_sets(self.items, self.k, self.property):
            text = f"This holds only because the design does not have two different sets of {size}."
        else:
            misses = (
                f", even if each item fails to show in up to {format_count(self.e, 'pool')}" if self.e else ""
            )
            text = (
                f"No two sets of {size} give the same outcome{misses}. "
                f"Shown for every case by {_METHOD_IN_WORDS[self.method]}."
            )
        return Report([f"PROVED  {claim}", paragraph(text)])


@dataclass(frozen=True)
class SeparabilityChecker:
    """Decides one claim. Each `_by_` method raises `UndecidedError` if its deadline passes first."""

    matrix: Matrix
    k: int
    e: int
    claim: Property
    check_disjunct: Callable[[int, Deadline], Result]
    """Decides whether the design is disjunct at e, for any k."""
    progress: Progress

    def decide(self, engine: EngineName, deadline: Deadline) -> Result:
        """The verdict, with two confusable sets if it is refuted."""
        try:
            method, sets = self._find_sets(engine, deadline)
            verdict = Verdict.REFUTED if sets else Verdict.PROVED
        except UndecidedError:
            method, sets, verdict = "z3" if engine == "z3" else "search", None, Verdict.UNKNOWN
        proved = self.matrix.items if verdict is Verdict.PROVED else 0
        sets = sets and self._verify_sets(sets)
        return SeparabilityResult(
            verdict, *self.matrix.shape, self.k, self.e, method, None, proved, self.claim, sets
        )

    @property
    def _exactly(self) -> bool:
        return self.claim == "separable"

    def _sizes(self, items: int) -> range:
        """The sizes of the sets that the claim is about, among so many items."""
        return range(self.k if self._exactly else 0, min(self.k, items) + 1)

    def _find_sets(self, engine: EngineName, deadline: Deadline) -> tuple[str, Pair | None]:
        """The method that settled the claim, and two confusable sets. None means that there are none."""
        pools, items = self.matrix.shape
        if _has_no_two_sets(items, self.k, self.claim):
            return "inspection", None
        if engine == "z3":
            return self._by_covers(engine, deadline)

        def seconds_for(count: int) -> float:
            """To enumerate the sets of so many items."""
            return estimate_seconds(pools, count, self._sizes(count), self.e)

        seconds = seconds_for(items)
        if seconds > _QUICK_SECONDS:
            # Where confusable sets abound, the first few items have some.
            few = items
            while few > 1 and seconds_for(few) > _QUICK_SECONDS / 10:
                few = few * 9 // 10
            if sets := self._by_enumeration(self.matrix.select(items=range(few)), deadline):
                return "search", sets
            # z3 is far quicker on sparse designs and far slower on dense ones, and nothing tells which for
            # sure. So it gets as long as enumeration would take, which at worst doubles the time.
            if engine == "auto":
                with suppress(UndecidedError):
                    return self._by_covers(engine, deadline.within(seconds))
                Budget(deadline).spend()
        return "search", self._by_enumeration(self.matrix, deadline)

    def _by_enumeration(self, matrix: Matrix, deadline: Deadline) -> Pair | None:
        return enumerate_sets(matrix, self._sizes(matrix.items), self.e, Budget(deadline), self.progress)

    def _by_covers(self, engine: EngineName, deadline: Deadline) -> tuple[str, Pair | None]:
        """An item that is in just one of two confusable sets is covered by the other. So start there."""
        matrix, k, e = self.matrix, self.k, self.e

        # The paper's proposition: (k, e)-disjunct is enough. For sets of at most k, and only for those,
        # (k - 1, e)-disjunct is needed. That is the easier question, but it must leave time for the other.
        tries_smaller = engine == "auto" and not self._exactly
        if tries_smaller and (found := self.check_disjunct(k - 1, deadline.share(0.5)).counterexample):
            return "proposition", ((found.item, *found.cover), found.cover)
        result = self.check_disjunct(k, deadline)
        if result.verdict is Verdict.PROVED:
            return "proposition", None
        if not result.counterexample:
            raise UndecidedError("it is unknown whether the design is disjunct")
        if engine == "z3":
            return "z3", self._by_z3(np.arange(matrix.items), deadline)

        # The proposition is silent. List the items that have a cover, since the sets differ in no others.
        first, covered = result.counterexample.item, []
        others = CoverFinder(matrix, k, deadline).find_all(sorted(set(range(matrix.items)) - {first}), e)
        for item in chain([first], (each.item for each in others)):
            Budget(deadline).spend()
            covered.append(item)
            self.progress("finding the items that have a cover", item, matrix.items)
            if len(covered) <= _MAX_SWAP_TRIES and (sets := find_swap(matrix, item, k, e, Budget(deadline))):
                return "greedy", self._pad(*sets) if self._exactly else sets
        return "z3", self._by_z3(np.sort(covered), deadline)

    def _pad(self, first: tuple[int, ...], second: tuple[int, ...]) -> Pair:
        """Two sets that differ by a swap, with the same items added to both until they have k."""
        used = {*first, *second}
        unused = (item for item in range(self.matrix.items) if item not in used)
        added = tuple(islice(unused, self.k - len(first)))
        return first + added, second + added

    def _by_z3(self, candidates: Positions, deadline: Deadline) -> Pair | None:
        """`candidates` must hold every item in which two confusable sets could differ."""
        from gtverify.engines.confusion import Confusion, ConfusionSolver

        remaining = set(candidates.tolist())

        def record(safe: Positions, done: int) -> None:
            remaining.difference_update(safe.tolist())
            self.progress("looking for two sets with one outcome", done, len(candidates))

        engine = ConfusionSolver(self.matrix, candidates, exactly=self._exactly)
        found = ask_in_batches(engine, candidates, self.k, self.e, deadline=deadline, record=record)
        if isinstance(found, Confusion):
            return found.rivals, found.others
        if remaining:
            raise UndecidedError("z3 has not ruled out every item")
        return None

    def _verify_sets(self, sets: Pair) -> Pair:
        """An engine's claim, checked against the definition. Sets of at most k lose their needless items."""
        first, second = map(set, sets)
        if first == second or not {len(first), len(second)} <= set(self._sizes(self.matrix.items)):
            raise InternalError(f"the sets {sets} are not two different ones of the right size")
        confusing_scenarios(self.matrix, sets, self.e)
        if not self._exactly:
            first, second = _minimize_sets(self.matrix, first, second, self.e)
        smaller, larger = sorted([sorted(first), sorted(second)], key=lambda items: (len(items), items))
        return tuple(smaller), tuple(larger)


def _has_no_two_sets(items: int, k: int, claim: Property) -> bool:
    """Whether the claim holds vacuously."""
    return k == 0 or (claim == "separable" and k >= items)


def confusing_scenarios(matrix: Matrix, sets: Pair, e: int) -> list[Scenario]:
    """A scenario for each set, once the definition has shown that both can give the same outcome.

    In that outcome, just those pools are positive that both sets reach.
    """
    first, second = (pools_holding(matrix, items) for items in sets)
    outcome = np.isin(range(matrix.pools), list(first & second))
    if not all(AdversaryLimits(len(items), e).explains(matrix, items, outcome) for items in sets):
        raise InternalError(f"the sets {sets} do not give the same outcome")
    return [scenario_for_outcome(matrix, items, outcome) for items in sets]


def describe_confusable(first: Scenario, second: Scenario) -> str:
    """Two scenarios that give the same outcome."""
    either = paragraph(f"Either {describe_choices(first)}.")
    other = paragraph(f"Or {describe_choices(second)}.")
    conclusion = paragraph(f"Both ways {describe_outcome(first)}, so no decoder can tell which.")
    return Report([f"{either}\n{other}", conclusion])


def _minimize_sets(matrix: Matrix, first: set[int], second: set[int], e: int) -> tuple[set[int], set[int]]:
    """Two confusable sets, less items until no more can go, whether from one of them or from both."""
    # With the few items that matter in each pool, a try need not read the pools of a whole set.
    holders = defaultdict(set)
    for pool, item in ones_of(matrix, first | second):
        holders[pool].add(item)

    def are_confusable(one: set[int], other: set[int]) -> bool:
        for item in one ^ other:
            rivals = other if item in one else one
            if sum(rivals.isdisjoint(holders[pool]) for pool in matrix.by_item[item]) > e:
                return False
        return one != other

    before = None
    while before != (first, second):
        before = first, second
        for item in sorted(first | second, reverse=True):
            # It leaves both sets, or else one of them, or else neither.
            for pair in product([first - {item}, first], [second - {item}, second]):
                if are_confusable(*pair):
                    first, second = pair
                    break
    return first, second
