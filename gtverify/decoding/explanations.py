"""Every set of positives that could have given one outcome, accounted for without listing them.

`proofs/decoding/` shows that these sets are exactly the explanations (`explanations_exact`), and that the
true positives are one of them (`truth_explains`). So an item in every explanation is positive, and an item
in none is negative.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import chain
from typing import Literal

from gtverify.core.arguments import one_of
from gtverify.core.budget import Budget, Deadline
from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import OutcomeLike, as_outcome
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import Mask
from gtverify.decoding.covering import Covering, Finder, search
from gtverify.decoding.pools import marked, pools_among, without

EngineName = Literal["auto", "search", "z3"]

_SHARE_FOR_MEMBERS = 0.8  # of the time; the rest can still prove some items to be in every explanation


class Uniqueness(StrEnum):
    """How many explanations an outcome has. `unknown` means that the time limit ended first."""

    UNIQUE = "unique"
    SEVERAL = "several"
    NONE = "none"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Explanations(Readable, words="explanations.describe", brief="verdict in_all in_some"):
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
    whole, deadline = as_matrix(matrix), Deadline(time_limit)
    results = as_outcome(whole, outcome, failed)
    limits = AdversaryLimits.checked(k, e, false_pools)
    explainer = Explainer(without(whole, results.failed), results.positive, engine, Budget(deadline))
    return with_context(explainer.explain(limits), whole)


class Explainer:
    """Questions about one outcome, under any limits. Failed pools must be empty in `matrix`."""

    def __init__(self, matrix: Matrix, positive: Mask, engine: EngineName, budget: Budget) -> None:
        self._matrix, self._positive, self._budget = matrix, positive, budget
        self._flips = matrix.weights - pools_among(matrix, positive)
        self._finder: Finder = search
        if one_of("engine", engine, ("auto", "search", "z3")) == "z3":
            from gtverify.decoding.smt import solve

            self._finder = solve

    def explain(self, limits: AdversaryLimits) -> Explanations:
        """The one place that says "unique": when no other item can be brought in, and no member left out."""
        question = self._question(limits)
        seen, verdict = _Seen(question), Uniqueness.UNKNOWN
        in_all, possible, all_seen = set[int](), set(question.patterns), False
        if question.need <= 0:
            seen.add(())  # every other explanation has a member, so the search below can find it
        with suppress(UndecidedError):
            early = Budget(self._budget.deadline.share(_SHARE_FOR_MEMBERS), self._budget.work)
            for found in self._solutions(replace(question, one_of=seen.outsiders), limits, early):
                seen.add(found)
            possible, all_seen = possible - seen.outsiders, True
        if all_seen and not seen.examples:
            return Explanations(Uniqueness.NONE, limits.k, limits.e, limits.false_pools, (), (), ())
        with suppress(UndecidedError):
            while unsettled := seen.always - in_all:
                item = min(unsettled)
                if (rival := self._find(_among(question, possible - {item}), limits)) is None:
                    in_all.add(item)
                else:
                    seen.add(rival)
            if all_seen:
                verdict = Uniqueness.UNIQUE if possible == in_all else Uniqueness.SEVERAL
        examples = tuple(self._replayed(example, limits) for example in seen.examples)
        proved, rest = tuple(sorted(in_all)), tuple(sorted(possible - in_all))
        return Explanations(verdict, limits.k, limits.e, limits.false_pools, proved, rest, examples)

    def is_only(self, items: tuple[int, ...], limits: AdversaryLimits) -> bool:
        """Whether `items` is an explanation, and the only one. Raises `UndecidedError` past the budget."""
        if not limits.explains(self._matrix, items, self._positive):
            return False
        question = self._question(limits)
        # Another explanation is a part of `items`, or else has an item from outside.
        parts = (_among(question, set(items) - {item}) for item in items)
        outside = replace(question, one_of=question.patterns.keys() - set(items))
        return all(self._find(rival, limits) is None for rival in chain(parts, [outside]))

    def _question(self, limits: AdversaryLimits) -> Covering:
        positive, pools = self._positive.tolist(), self._matrix.by_item
        patterns = {
            item: sum(1 << pool for pool in pools[item].tolist() if positive[pool])
            for item in marked(self._flips <= limits.e)
        }
        return Covering(patterns, limits.k, sum(positive) - limits.false_pools)

    def _find(self, question: Covering, limits: AdversaryLimits) -> tuple[int, ...] | None:
        return next(self._solutions(question, limits, self._budget), None)

    def _solutions(
        self, question: Covering, limits: AdversaryLimits, budget: Budget
    ) -> Iterator[tuple[int, ...]]:
        for picks in self._finder(question, budget):
            unpaid = question.one_of is not None and question.one_of.isdisjoint(picks)
            if unpaid or not question.patterns.keys() >= set(picks):
                raise InternalError(f"items {sorted(picks)} do not answer the question that was put")
            yield self._replayed(picks, limits)

    def _replayed(self, picks: Iterable[int], limits: AdversaryLimits) -> tuple[int, ...]:
        """An engine's claim, checked against the definition."""
        items = tuple(sorted(set(picks)))
        if not limits.explains(self._matrix, items, self._positive):
            raise InternalError(f"items {list(items)} were said to explain the outcome, but do not")
        return items


class _Seen:
    """What the explanations found so far show, together with those one step away from them."""

    def __init__(self, question: Covering) -> None:
        self._question = question
        self.outsiders = set(question.patterns)
        """The candidates that are in none of them."""
        self.always: set[int] = set()
        """The items that are in all of them, if there are any."""
        self.examples: list[tuple[int, ...]] = []

    def add(self, items: tuple[int, ...]) -> None:
        patterns, need = self._question.patterns, self._question.need
        self.always = self.always.intersection(items) if self.examples else set(items)
        self.outsiders.difference_update(items)
        self._show(items)
        outside = [item for item in patterns if item not in items]
        for leaving in items:
            rest, covered = [item for item in items if item != leaving], 0
            for item in rest:
                covered |= patterns[item]
            swaps = [item for item in outside if (covered | patterns[item]).bit_count() >= need]
            if covered.bit_count() >= need or swaps:
                self._show(rest if covered.bit_count() >= need else [*rest, swaps[0]])
                self.always.discard(leaving)
                self.outsiders.difference_update(swaps)
        if outside and len(items) < self._question.picks:  # with room to spare, any candidate can join
            self._show([*items, outside[0]])
            self.outsiders.difference_update(outside)

    def _show(self, items: Sequence[int]) -> None:
        if len(self.examples) < 2 and (example := tuple(sorted(items))) not in self.examples:
            self.examples.append(example)


def _among(question: Covering, items: set[int]) -> Covering:
    return replace(question, patterns={item: question.patterns[item] for item in sorted(items)})
