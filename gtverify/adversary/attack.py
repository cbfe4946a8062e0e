"""Attacks: positives and flips that fool the distance decoder, or that no decoder can tell apart."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from gtverify.adversary.scenarios import Scenario, shrunk
from gtverify.core.arguments import one_of, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.channels import adversarial
from gtverify.core.decoder import decode
from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InputError, InternalError, UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix, private_pools
from gtverify.core.outcomes import PositivePools
from gtverify.core.sparse import Mask, Positions
from gtverify.core.verdicts import Result, Verdict
from gtverify.engines.swaps import Pair, find_swap
from gtverify.verify.batches import ask_in_batches
from gtverify.verify.certify import certify
from gtverify.verify.covers import CoverFinder

AttackEngine = Literal["auto", "z3"]
_ENGINES: tuple[AttackEngine, ...] = ("auto", "z3")
_SWAP_TRIES = 32


@dataclass(frozen=True)
class Attack(Readable, words="attacks.story", brief="outcome decoded"):
    """One outcome, and the one or two scenarios behind it. All are positions from 0, in rising order.

    Args:
        outcome: The positive pools. It goes wherever an outcome goes, and so does the attack itself.
        worlds: One `Scenario` that fools the distance decoder, or two that no decoder can tell apart.
        decoded: What the distance decoder reports.

    Examples:
        >>> ring = gt.Matrix.from_items([[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]])
        >>> found = gt.attack(ring, k=2).attack
        >>> found.worlds[0].positives, gt.decode(ring, found.outcome)
        ((1, 4), [0, 1, 4])
    """

    outcome: tuple[int, ...]
    worlds: tuple[Scenario, ...]
    decoded: tuple[int, ...]

    def _observed(self) -> Mask:
        return self.worlds[0].outcome


@dataclass(frozen=True)
class AttackResult(Readable, words="attacks.describe", brief="verdict k e any_decoder"):
    """Whether an attack exists. It is true if none does, false if one does, and raises if that is unknown.

    Args:
        verdict: "proved" means that no attack exists.
        pools, items: The size of the design.
        k, e, any_decoder: The question.
        method: What reached the verdict: one of `certify`'s methods, or "proposition" for the paper's
            shortcut.
        attack: None unless one was found.

    Examples:
        >>> gt.attack("examples/plate.csv", k=2, e=2)
        <AttackResult verdict=proved, k=2, e=2, any_decoder=False>
    """

    verdict: Verdict
    pools: int
    items: int
    k: int
    e: int
    any_decoder: bool
    method: str
    attack: Attack | None

    def __bool__(self) -> bool:
        if self.verdict is Verdict.UNKNOWN:
            raise UndecidedError(
                f"the time limit ended with no attack at ({self.k}, {self.e}) found or ruled out"
            )
        return self.verdict is Verdict.PROVED

    def _observed(self) -> Mask:
        if self.attack is None:
            raise InputError(f"no attack was found (the verdict is {self.verdict}), so there is no outcome")
        return self.attack._observed()


@dataclass(frozen=True)
class _Finding:
    verdict: Verdict
    method: str
    worlds: tuple[Scenario, ...] = ()


def attack(
    matrix: MatrixLike,
    k: int,
    e: int = 0,
    *,
    any_decoder: bool = False,
    engine: AttackEngine = "auto",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> AttackResult:
    """Find at most k positives, with at most e flips each, on which the distance decoder errs.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        any_decoder: Find two different sets of positives that give the same outcome instead.
        engine: "auto" tries cheap arguments first. With "z3", z3 does all the searching.
        time_limit: The most seconds to take. The verdict is unknown if they end first.
        progress: Called now and then with what is being done, how much is done and how much there is.

    Examples:
        >>> print(gt.attack("examples/plate.csv", k=3, e=1))
        REFUTED  the distance decoder can be fooled at k = 3, e = 1
        ...
    """
    k, e, deadline = whole_number("k", k), whole_number("e", e), Deadline(time_limit)
    search = _Search(as_matrix(matrix), k, e, one_of("engine", engine, _ENGINES), deadline, progress)
    found = search.any_decoder() if any_decoder else search.distance_decoder()
    made = _replayed(found.worlds, k, e) if found.worlds else None
    return AttackResult(found.verdict, *search.matrix.shape, k, e, bool(any_decoder), found.method, made)


@dataclass(frozen=True)
class _Search:
    matrix: Matrix
    k: int
    e: int
    engine: AttackEngine
    deadline: Deadline
    progress: Progress | None

    def distance_decoder(self) -> _Finding:
        """Flips only turn pools negative, and the decoder forgives e of them, so they never help to fool it.

        That leaves the positives, and it errs exactly when they cover another item.
        """
        result = self._disjunct(self.k, self.deadline)
        if not result.counterexample:
            return _Finding(result.verdict, result.method)
        world = shrunk(
            Scenario(self.matrix, result.counterexample.cover),
            lambda each: tuple(decode(self.matrix, each.outcome, self.e)) != each.positives,
        )
        return _Finding(Verdict.REFUTED, result.method, (world,))

    def any_decoder(self) -> _Finding:
        if self.k == 0:
            return _Finding(Verdict.PROVED, "inspection")  # there is only one set of no positives
        # The proposition: (k - 1, e)-disjunct is needed, and (k, e)-disjunct is enough. The first is the
        # easier question, but it must leave time for the second.
        if self.engine == "auto":
            below = self._disjunct(self.k - 1, self.deadline.share(0.5))
            if found := below.counterexample:
                return self._confused(((found.item, *found.cover), found.cover), "proposition")
        result = self._disjunct(self.k, self.deadline)
        if not result.counterexample:
            return _Finding(
                result.verdict, "proposition" if result.verdict is Verdict.PROVED else result.method
            )
        if self.engine == "z3":
            return self._solved(np.arange(self.matrix.items))
        return self._between(result.counterexample.item)

    def _between(self, covered: int) -> _Finding:
        """Where the proposition is silent. Two confusable sets differ only in items that have a cover."""
        others = (item for item in range(self.matrix.items) if item != covered)
        more = (
            found.item for found in CoverFinder(self.matrix, self.k, self.deadline).find_all(others, self.e)
        )
        suspects = []
        try:
            for item in chain([covered], more):
                suspects.append(item)
                self._report("finding the items that have a cover", item, self.matrix.items)
                if len(suspects) <= _SWAP_TRIES and (pair := find_swap(self.matrix, item, self.k, self.e)):
                    return self._confused(pair, "greedy")
        except UndecidedError:
            return _Finding(Verdict.UNKNOWN, "search")
        return self._solved(np.sort(suspects))

    def _solved(self, suspects: Positions) -> _Finding:
        from gtverify.engines.confusion import Confusion, ConfusionSolver

        cleared: set[int] = set()

        def record(safe: Positions, done: int) -> None:
            cleared.update(safe.tolist())
            self._report("looking for two explanations", done, len(suspects))

        engine = ConfusionSolver(self.matrix, suspects)
        found = ask_in_batches(
            engine, suspects, self.k, self.e, jobs=1, batch_seconds=0.1, deadline=self.deadline, record=record
        )
        if isinstance(found, Confusion):
            return self._confused((found.rivals, found.others), "z3")
        return _Finding(Verdict.PROVED if cleared == set(suspects.tolist()) else Verdict.UNKNOWN, "z3")

    def _confused(self, pair: Pair, method: str) -> _Finding:
        """The two worlds, in which an item flips just the pools that the other world cannot make positive."""
        first, second = _trimmed(self.matrix, *map(frozenset, pair), e=self.e)
        worlds = [
            Scenario(
                self.matrix, own, [(p, item) for item in own for p in private_pools(self.matrix, item, other)]
            )
            for own, other in ((first, second), (second, first))
        ]
        worlds.sort(key=lambda world: (len(world.positives), world.positives))
        return _Finding(Verdict.REFUTED, method, tuple(worlds))

    def _disjunct(self, k: int, deadline: Deadline) -> Result:
        limit = deadline.time_limit
        return certify(self.matrix, k, self.e, engine=self.engine, time_limit=limit, progress=self.progress)

    def _report(self, doing: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(doing, done, total)


def _trimmed(
    matrix: Matrix, first: frozenset[int], second: frozenset[int], *, e: int
) -> list[frozenset[int]]:
    """Two confusable sets from which no item can go, whether from one of them or from both."""

    def covered(items: Iterable[int], others: Collection[int]) -> bool:
        return all(len(private_pools(matrix, item, others)) <= e for item in items)

    while True:
        smaller = (
            (a, b)
            for item in sorted(first | second, reverse=True)
            for a, b in (
                (first - {item}, second - {item}),
                (first - {item}, second),
                (first, second - {item}),
            )
            if a != b and (a, b) != (first, second) and covered(a - b, b) and covered(b - a, a)
        )
        if not (pair := next(smaller, None)):
            return [first, second]
        first, second = pair


def _replayed(worlds: tuple[Scenario, ...], k: int, e: int) -> Attack:
    """The attack, once the real channel and the real decoder have borne it out."""
    matrix = worlds[0].matrix
    try:
        outcomes = [adversarial(matrix, world.positives, world.flips, e=e).outcome for world in worlds]
    except InputError as error:
        raise InternalError(f"an attack broke the adversary's rules: {error}") from error
    decoded = tuple(decode(matrix, outcomes[0], e))
    other_story = worlds[1].positives if len(worlds) > 1 else decoded
    allowed = all(len(world.positives) <= k for world in worlds)
    if not allowed or other_story == worlds[0].positives or not np.array_equal(outcomes[0], outcomes[-1]):
        raise InternalError(
            f"the attack with positives {[world.positives for world in worlds]} does not replay"
        )
    positive = PositivePools(np.flatnonzero(outcomes[0]).tolist(), matrix.pools)
    return with_context(Attack(positive, worlds, decoded), e)
