"""Every set of positives that could have given one outcome, accounted for without listing them.

`proofs/decoding/` shows that these sets are exactly the explanations (`explanations_exact`), and that the
true positives are one of them (`truth_explains`). So an item in every explanation is positive, and an item
in none is negative.

Those items are what SAT solving calls the backbone, and they are found in the usual way. Ask for a solution
that holds an item not yet seen in one, until there is none. Then, for each item that was in all of them, ask
for a solution without it. Every solution is checked against the definition.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from gtverify.core.arguments import one_of
from gtverify.core.budget import Budget, Deadline
from gtverify.core.channels import AdversaryLimits
from gtverify.core.display import ReadableWith, Report
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import MatrixLike
from gtverify.core.outcomes import OutcomeLike
from gtverify.core.words import format_count, paragraph
from gtverify.decoding.max_coverage import CoverageProblem, branch_and_bound, solve_with_z3
from gtverify.decoding.run import Run, as_run, is_or_are, nonzero

EngineName = Literal["auto", "search", "z3"]

# The search for new items gets this share of the time, so that some items can still be proved positive.
_FIRST_PHASE_SHARE = 0.8


class Uniqueness(StrEnum):
    """How many explanations an outcome has. `unknown` means that the time limit ended first."""

    UNIQUE = "unique"
    SEVERAL = "several"
    NONE = "none"
    UNKNOWN = "unknown"


STATUS = {"unique": "ONLY EXPLANATION", "several": "SEVERAL EXPLANATIONS", "unknown": "UNKNOWN"}
"""How a headline starts, for each verdict that does not rule out every set."""


@dataclass(frozen=True)
class Explanations(ReadableWith[Run], brief="verdict in_all in_some"):
    """What all the explanations of one outcome have in common. Items are positions from 0, in rising order.

    An item that is in neither `in_all` nor `in_some` is proved to be in no explanation.

    Examples:
        >>> gt.explain(gt.Matrix.from_items([[0, 1], [1]]), [1, 1], k=2)
        <Explanations verdict=several, in_all=(0,), in_some=(1,)>
    """

    verdict: Uniqueness
    """One of "unique", "several" and "none", or "unknown" if the time limit ended before all was settled."""
    k: int
    """The most items in an explanation."""
    e: int
    """The most negative pools that one of its items may be in."""
    false_pools: int
    """The most positive pools that may hold none of its items."""
    in_all: tuple[int, ...]
    """The items in every explanation. Under "unknown", only those proved to be."""
    in_some: tuple[int, ...]
    """The items in some explanation but not in all. Under "unknown", all others that were not ruled out."""
    examples: tuple[tuple[int, ...], ...]
    """Up to two explanations, each replayed against the definition."""

    def _describe(self, run: Run) -> str:
        # Until there is an example, the limits may be false, and they clear no item.
        undecided = len(self.in_some) if self.examples else run.design.items
        if self.verdict is Uniqueness.NONE:
            headline = format_no_explanation(self.k)
        else:
            headline = format_headline(STATUS[self.verdict], run, self.in_all, undecided)
        names = f"Undecided: {run.name_items(self.in_some)}." if self.in_some and self.examples else ""
        return Report([headline, paragraph(describe_grounds(self, run, bool(undecided))), paragraph(names)])


def explain(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    k: int,
    e: int = 0,
    false_pools: int = 0,
    *,
    failed: Iterable[int] = (),
    engine: EngineName = "auto",
    time_limit: float | None = None,
) -> Explanations:
    """Prove which items must be positive and which may be, given this outcome, on any design.

    An explanation is a set of at most k items, each in at most e negative pools, such that at most
    `false_pools` positive pools hold none of them. If the run kept to those limits, its positives are one.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        false_pools: The most pools that may be positive with no positive item inside.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.
        engine: "search" is a dedicated exact search, which "auto" picks. "z3" is a slower second opinion.
        time_limit: Seconds after which the verdict is "unknown".

    Returns:
        The verdict, the items in all explanations, those in only some, and up to two examples.

    Examples:
        The plate is not 4-disjunct, and the distance decoder gives a false alarm here:

        >>> plate = gt.load("examples/plate.csv")
        >>> run = gt.noiseless(plate, [0, 30, 90, 200, 310])
        >>> len(gt.decode(plate, run))
        6
        >>> gt.explain(plate, run, k=5)
        <Explanations verdict=unique, in_all=(0, 30, 90, 200, 310), in_some=()>
    """
    run, limits = as_run(matrix, outcome, failed), AdversaryLimits.checked(k, e, false_pools)
    return Explainer(run, limits, Budget(Deadline(time_limit)), engine).explain()._with_context(run)


class Explainer:
    """Answers one question about the explanations of one run: either `explain` or `is_only`."""

    def __init__(self, run: Run, limits: AdversaryLimits, budget: Budget, engine: EngineName) -> None:
        self._run, self._limits, self._budget = run, limits, budget
        by_z3 = one_of("engine", engine, ("auto", "search", "z3")) == "z3"
        self._solver = solve_with_z3 if by_z3 else branch_and_bound
        positive = run.positive.tolist()
        # The terms are those of `CoverageProblem`.
        self._need = sum(positive) - limits.false_pools
        self._patterns = {
            item: sum(1 << pool for pool in run.matrix.by_item[item].tolist() if positive[pool])
            for item in nonzero(run.negative_counts <= limits.e)
        }
        # What the explanations found so far have in common. `_in_all` is empty until there is one.
        self._in_all, self._in_none = set[int](), set(self._patterns)
        self._examples: list[tuple[int, ...]] = []

    def explain(self) -> Explanations:
        """The one place that says "unique": when no other item can be brought in, and no member left out."""
        budget, possible, all_found = self._budget, set(self._patterns), False
        if self._need <= 0:
            self._record(())  # the solvers give only explanations that have a member
        with suppress(UndecidedError):
            first_phase = Budget(budget.deadline.share(_FIRST_PHASE_SHARE), budget.work)
            for items in self._solve(possible, self._in_none, first_phase):
                self._record(items)
            possible, all_found = possible - self._in_none, True

        proved, verdict = set[int](), Uniqueness.UNKNOWN
        with suppress(UndecidedError):
            while unsettled := self._in_all - proved:
                item = min(unsettled)
                others = possible - {item}
                if rival := next(self._solve(others, others, budget), None):
                    self._record(rival)
                else:
                    proved.add(item)
            if all_found and not self._examples:
                verdict = Uniqueness.NONE
            elif all_found:
                verdict = Uniqueness.UNIQUE if possible == proved else Uniqueness.SEVERAL
        return Explanations(
            verdict,
            **vars(self._limits),
            in_all=tuple(sorted(proved)),
            in_some=tuple(sorted(possible - proved)),
            examples=tuple(map(self._verify, self._examples)),
        )

    def is_only(self, items: tuple[int, ...]) -> bool:
        """Whether `items` is an explanation, and the only one. Raises `UndecidedError` past the budget."""
        if not self._limits.explains(self._run.matrix, items, self._run.positive):
            return False
        if any(self._solve(self._patterns, self._in_none.difference(items), self._budget)):
            return False
        # No rival has an item from outside. If a part of `items` is a rival, then so is a neighbour.
        self._record(items)
        return len(self._examples) == 1

    def _solve(self, among: Iterable[int], required: Set[int], budget: Budget) -> Iterator[tuple[int, ...]]:
        """Explanations that have all their items from `among`, and at least one from `required`."""
        patterns = {item: self._patterns[item] for item in sorted(among)}
        for picks in self._solver(CoverageProblem(patterns, self._limits.k, self._need, required), budget):
            if required.isdisjoint(picks) or set(picks).difference(patterns):
                raise InternalError(f"items {sorted(picks)} do not answer the question that was put")
            yield self._verify(picks)

    def _verify(self, picks: Iterable[int]) -> tuple[int, ...]:
        """`picks` in rising order, once they are checked against the definition of an explanation."""
        items = tuple(sorted(set(picks)))
        if not self._limits.explains(self._run.matrix, items, self._run.positive):
            raise InternalError(f"items {items} were said to explain the outcome, but do not")
        return items

    def _record(self, items: tuple[int, ...]) -> None:
        """Take note of an explanation and of its neighbours, which are those that drop, swap or add one item.

        The neighbours cost no search, and they settle most items when there are many explanations.
        """
        patterns, need = self._patterns, self._need
        self._in_all = self._in_all.intersection(items) if self._examples else set(items)
        self._in_none.difference_update(items)
        self._keep_example(items)
        outside = [item for item in patterns if item not in items]
        for leaving in items:
            rest, covered = [item for item in items if item != leaving], 0
            for item in rest:
                covered |= patterns[item]
            can_drop = covered.bit_count() >= need
            swaps = [item for item in outside if (covered | patterns[item]).bit_count() >= need]
            if can_drop or swaps:
                self._keep_example(rest if can_drop else [*rest, swaps[0]])
                self._in_all.discard(leaving)
                self._in_none.difference_update(swaps)
        if outside and len(items) < self._limits.k:  # with room to spare, any candidate can join
            self._keep_example([*items, outside[0]])
            self._in_none.difference_update(outside)

    def _keep_example(self, items: Sequence[int]) -> None:
        if len(self._examples) < 2 and (example := tuple(sorted(items))) not in self._examples:
            self._examples.append(example)


def format_headline(
    status: str, run: Run, positive: Sequence[int], undecided: int, how: str = "proved"
) -> str:
    """As in "UNKNOWN  S01 is positive; 3 items undecided"."""
    if not undecided:
        return f"{status}  {run.name_positives(positive)}"
    proved = run.name_positives(positive) if positive else f"no item is {how} positive"
    return f"{status}  {proved}; {format_count(undecided, 'item')} undecided"


def format_no_explanation(k: int) -> str:
    return f"NO EXPLANATION  no set of at most {format_count(k, 'item')} gives these results"


def describe_grounds(found: Explanations, run: Run, some_undecided: bool) -> str:
    """What is proved, and under which provisos."""
    provisos = describe_provisos(found.k, found.e, found.false_pools)
    if found.verdict is Uniqueness.NONE:
        return f"It is proved that these cannot all be true: {provisos}. So they clear no item."
    if not found.examples:
        return (
            f"No explanation was found in time, so these may not all be true: {provisos}. They clear no item."
        )
    cleared = "item that is neither positive nor undecided" if some_undecided else "other item"
    grounds = f"This is proved for these results, and every {cleared} is negative, provided that {provisos}."
    if found.verdict is Uniqueness.UNIQUE:
        return grounds
    sets = " or ".join("{" + (run.name_items(example) or "no item") + "}" for example in found.examples)
    late = " The search ran out of time." if found.verdict is Uniqueness.UNKNOWN else ""
    return f"{grounds} The positives could be {sets}.{late}"


def describe_provisos(k: int, e: int, false_pools: int) -> str:
    """The three limits of an explanation, as one clause."""
    shows = f"failed to show in at most {format_count(e, 'pool')}" if e else "showed in all of its pools"
    false = f"at most {format_count(false_pools, 'pool')}" if false_pools else "no pool"
    return (
        f"at most {format_count(k, 'item')} {is_or_are(k)} positive, each positive {shows}, and {false} "
        f"{is_or_are(false_pools)} falsely positive"
    )
