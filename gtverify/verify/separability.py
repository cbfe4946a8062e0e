"""Can two different sets of positives give the same outcome, with at most e flips of each positive?

Such sets are confusable. A design is unambiguous if no two sets of at most k items are, and separable if no
two sets of exactly k items are. In proofs/decoding/, ambiguity.py and separability.py prove each shortcut.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, product

import numpy as np

from gtverify.core.budget import Budget, Deadline, Progress
from gtverify.core.channels import adversarial
from gtverify.core.display import Report
from gtverify.core.errors import InputError, InternalError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Pair, Property, Result, Verdict
from gtverify.core.words import are_positive, format_count, paragraph
from gtverify.engines.swaps import find_swap
from gtverify.engines.unions import enumerate_sets, estimate_seconds
from gtverify.verify.batches import ask_in_batches
from gtverify.verify.covers import CoverFinder
from gtverify.verify.margins import recipe_margin
from gtverify.verify.scenario import Scenario, describe_choices, ones_of, pools_holding
from gtverify.verify.scheduler import EngineName, Scheduler
from gtverify.verify.stages import ProvedBounds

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
    jobs: int | None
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

        def check_disjunct(size: int, until: Deadline) -> Result:
            by_recipe = recipe_margin(matrix, size, until, wanted=e + 1) if engine == "auto" else 0
            scheduler = Scheduler(matrix, engine, self.jobs, self.progress)
            return scheduler.decide(ProvedBounds(matrix, size, by_recipe), e, until)

        # The paper's proposition: (k, e)-disjunct is enough. For sets of at most k, and only for those,
        # (k - 1, e)-disjunct is needed. That is the easier question, but it must leave time for the other.
        tries_smaller = engine == "auto" and not self._exactly
        if tries_smaller and (found := check_disjunct(k - 1, deadline.share(0.5)).counterexample):
            return "proposition", ((found.item, *found.cover), found.cover)
        result = check_disjunct(k, deadline)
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
            _minimize_sets(self.matrix, first, second, self.e)
        first_items, second_items = sorted(
            [sorted(first), sorted(second)], key=lambda items: (len(items), items)
        )
        return tuple(first_items), tuple(second_items)


def _has_no_two_sets(items: int, k: int, claim: Property) -> bool:
    """Whether the claim holds vacuously."""
    return k == 0 or (claim == "separable" and k >= items)


def confusing_scenarios(matrix: Matrix, sets: Pair, e: int) -> list[Scenario]:
    """A scenario for each set, once the real channel has shown that they give the same outcome.

    Each positive fails to show in just those pools that the other set cannot make positive.
    """
    scenarios = []
    for positives, others in sets, sets[::-1]:
        reached = pools_holding(matrix, others)
        flips = [(pool, item) for pool, item in ones_of(matrix, positives) if pool not in reached]
        scenarios.append(Scenario(matrix, positives, flips))
    try:
        outcomes = [adversarial(matrix, each.positives, each.flips, e=e).outcome for each in scenarios]
    except InputError as error:
        raise InternalError(f"the sets {sets} do not give the same outcome: {error}") from error
    if not np.array_equal(outcomes[0], outcomes[1]):
        raise InternalError(f"the sets {sets} do not give the same outcome")
    return scenarios


def describe_confusable(first: Scenario, second: Scenario) -> str:
    """Two scenarios that give the same outcome."""
    seen = are_positive(first.matrix.pool_labels, np.flatnonzero(first.outcome).tolist(), "pool")
    either, other = (
        paragraph(f"Either {describe_choices(first)}."),
        paragraph(f"Or {describe_choices(second)}."),
    )
    return Report([f"{either}\n{other}", paragraph(f"Both ways {seen}, so no decoder can tell which.")])


def _minimize_sets(matrix: Matrix, first: set[int], second: set[int], e: int) -> None:
    """Drop items from two confusable sets until no more can go, whether from one of them or from both."""
    sets = first, second
    # For each set, how many of its items are in each pool. With these, a try need not read the whole set.
    counts = [np.bincount(matrix.by_item.take(list(each)).values, minlength=matrix.pools) for each in sets]
    differing = first ^ second

    def toggle(item: int, sides: tuple[int, ...]) -> None:
        for side in sides:
            counts[side][matrix.by_item[item]] += -1 if item in sets[side] else 1
            sets[side].symmetric_difference_update([item])
            differing.symmetric_difference_update([item])

    def is_hidden(item: int) -> bool:
        other_counts = counts[1] if item in first else counts[0]
        return int(np.count_nonzero(other_counts[matrix.by_item[item]] == 0)) <= e

    dropped = True
    while dropped:
        dropped = False
        for item, sides in product(sorted(first | second, reverse=True), [(0, 1), (0,), (1,)]):
            if all(item in sets[side] for side in sides):
                toggle(item, sides)
                if differing and all(map(is_hidden, differing)):
                    dropped = True
                else:
                    toggle(item, sides)  # put it back
