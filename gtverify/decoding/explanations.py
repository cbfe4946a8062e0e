"""Every set of positives that could have given one outcome, accounted for without listing them.

`proofs/decoding/` shows that these sets are exactly the explanations (`explanations_exact`), and that the
true positives are one of them (`truth_explains`). So an item in every explanation is positive, and an item
in none is negative.

Those items are what SAT solving calls the backbone, and they are found in the usual way. Ask for a solution
that holds an item not yet seen in one, until there is none. Then, for each item that was in all of them, ask
for a solution without it. Every solution is checked against the definition.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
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

_FIRST_PHASE_SHARE = 0.8  # of the time; the rest can still prove some items to be in every explanation


class Uniqueness(StrEnum):
    """How many explanations an outcome has. `unknown` means that the time limit ended first."""

    UNIQUE = "unique"
    SEVERAL = "several"
    NONE = "none"
    UNKNOWN = "unknown"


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
        undecided = f"Undecided: {run.name_items(self.in_some)}." if self.in_some and self.examples else ""
        return Report(
            [format_headline(self, run), paragraph(describe_grounds(self, run)), paragraph(undecided)]
        )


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
    """Questions about the explanations of one run, under one set of limits."""

    def __init__(self, run: Run, limits: AdversaryLimits, budget: Budget, engine: EngineName) -> None:
        self._run, self._limits, self._budget = run, limits, budget
        by_z3 = one_of("engine", engine, ("auto", "search", "z3")) == "z3"
        self._solver = solve_with_z3 if by_z3 else branch_and_bound
        positive = run.positive.tolist()
        patterns = {
            item: sum(1 << pool for pool in run.matrix.by_item[item].tolist() if positive[pool])
            for item in nonzero(run.negative_counts <= limits.e)
        }
        self._problem = CoverageProblem(patterns, limits.k, sum(positive) - limits.false_pools)

    def explain(self) -> Explanations:
        """The one place that says "unique": when no other item can be brought in, and no member left out."""
        problem, budget = self._problem, self._budget
        seen, possible, all_seen = _SeenExplanations(problem), set(problem.patterns), False
        if problem.need <= 0:
            seen.add(())  # every other explanation has a member, so the search below can find it
        with suppress(UndecidedError):
            first_phase = Budget(budget.deadline.share(_FIRST_PHASE_SHARE), budget.work)
            for items in self._solve(replace(problem, one_of=seen.in_none), first_phase):
                seen.add(items)
            possible, all_seen = possible - seen.in_none, True

        in_all, verdict = set[int](), Uniqueness.UNKNOWN
        with suppress(UndecidedError):
            while unsettled := seen.in_all - in_all:
                item = min(unsettled)
                rival = self._find_among(possible - {item})
                if rival is None:
                    in_all.add(item)
                else:
                    seen.add(rival)
            if all_seen and not seen.examples:
                verdict = Uniqueness.NONE
            elif all_seen:
                verdict = Uniqueness.UNIQUE if possible == in_all else Uniqueness.SEVERAL
        return Explanations(
            verdict,
            **vars(self._limits),
            in_all=tuple(sorted(in_all)),
            in_some=tuple(sorted(possible - in_all)),
            examples=tuple(map(self._verify, seen.examples)),
        )

    def is_only(self, items: tuple[int, ...]) -> bool:
        """Whether `items` is an explanation, and the only one. Raises `UndecidedError` past the budget."""
        if not self._limits.explains(self._run.matrix, items, self._run.positive):
            return False
        # Another explanation is a part of `items`, or else has an item from outside.
        if any(self._find_among(set(items) - {item}) is not None for item in items):
            return False
        with_outsider = replace(self._problem, one_of=self._problem.patterns.keys() - items)
        return next(self._solve(with_outsider, self._budget), None) is None

    def _find_among(self, items: set[int]) -> tuple[int, ...] | None:
        """An explanation that holds no other items than these, if there is one."""
        patterns = {item: self._problem.patterns[item] for item in sorted(items)}
        return next(self._solve(replace(self._problem, patterns=patterns), self._budget), None)

    def _solve(self, problem: CoverageProblem, budget: Budget) -> Iterator[tuple[int, ...]]:
        for picks in self._solver(problem, budget):
            if problem.lacks_required(picks) or set(picks).difference(problem.patterns):
                raise InternalError(f"items {sorted(picks)} do not answer the question that was put")
            yield self._verify(picks)

    def _verify(self, picks: Iterable[int]) -> tuple[int, ...]:
        """`picks` in rising order, once they are checked against the definition of an explanation."""
        items = tuple(sorted(set(picks)))
        if not self._limits.explains(self._run.matrix, items, self._run.positive):
            raise InternalError(f"items {items} were said to explain the outcome, but do not")
        return items


class _SeenExplanations:
    """What the explanations found so far have in common.

    Each brings along its neighbours, which are the explanations that drop, swap or add one item. They cost no
    search, and they settle most items when there are many explanations.
    """

    def __init__(self, problem: CoverageProblem) -> None:
        self._problem = problem
        self.in_none = set(problem.patterns)
        self.in_all: set[int] = set()  # empty until there is an example
        self.examples: list[tuple[int, ...]] = []

    def add(self, items: tuple[int, ...]) -> None:
        patterns, need = self._problem.patterns, self._problem.need
        self.in_all = self.in_all.intersection(items) if self.examples else set(items)
        self.in_none.difference_update(items)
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
                self.in_all.discard(leaving)
                self.in_none.difference_update(swaps)
        if outside and len(items) < self._problem.picks:  # with room to spare, any candidate can join
            self._keep_example([*items, outside[0]])
            self.in_none.difference_update(outside)

    def _keep_example(self, items: Sequence[int]) -> None:
        if len(self.examples) < 2 and (example := tuple(sorted(items))) not in self.examples:
            self.examples.append(example)


def format_headline(found: Explanations, run: Run) -> str:
    """The verdict, and which items are proved positive."""
    if found.verdict is Uniqueness.NONE:
        return f"NO EXPLANATION  no set of at most {format_count(found.k, 'item')} gives these results"
    if found.verdict is Uniqueness.UNIQUE:
        return f"ONLY EXPLANATION  {run.name_positives(found.in_all)}"
    status = "SEVERAL EXPLANATIONS" if found.verdict is Uniqueness.SEVERAL else "UNKNOWN"
    return format_tally(status, run, found.in_all, len(found.in_some) if found.examples else run.design.items)


def format_tally(status: str, run: Run, positive: Sequence[int], undecided: int) -> str:
    """The headline of an answer that leaves some items undecided."""
    proved = run.name_positives(positive) if positive else "no item is proved positive"
    return f"{status}  {proved}; {format_count(undecided, 'item')} undecided"


def describe_grounds(found: Explanations, run: Run, some_undecided: bool = False) -> str:
    """What is proved, and under which provisos."""
    provisos = describe_provisos(found.k, found.e, found.false_pools)
    if found.verdict is Uniqueness.NONE:
        return f"It is proved that these cannot all be true: {provisos}. So they clear no item."
    if not found.examples:
        return (
            f"No explanation was found in time, so these may not all be true: {provisos}. They clear no item."
        )
    if found.verdict is Uniqueness.UNIQUE:
        negatives = describe_negatives(some_undecided)
        return f"This is proved for these results, and every {negatives}, provided that {provisos}."
    sets = " or ".join("{" + (run.name_items(example) or "no item") + "}" for example in found.examples)
    late = "The search ran out of time. " if found.verdict is Uniqueness.UNKNOWN else ""
    return (
        f"{late}The positives could be {sets}. Every {describe_negatives(True)}. This is proved for these "
        f"results, provided that {provisos}."
    )


def describe_negatives(some_undecided: bool) -> str:
    """Which items are negative, as a clause that follows "every"."""
    if some_undecided:
        return "item that is neither positive nor undecided is negative"
    return "other item is negative"


def describe_provisos(k: int, e: int, false_pools: int) -> str:
    """The three limits of an explanation, as one clause."""
    shows = f"failed to show in at most {format_count(e, 'pool')}" if e else "showed in all of its pools"
    false = f"at most {format_count(false_pools, 'pool')}" if false_pools else "no pool"
    return (
        f"at most {format_count(k, 'item')} {is_or_are(k)} positive, each positive {shows}, and {false} "
        f"{is_or_are(false_pools)} falsely positive"
    )
