"""Attacks: positives and flips that fool the distance decoder, or that no decoder can tell apart."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from gtverify.core.arguments import one_of
from gtverify.core.budget import Progress
from gtverify.core.channels import Scenario, describe_choices, describe_outcome, shrink_scenario
from gtverify.core.decoder import decode
from gtverify.core.display import Readable, ReadableWith, Report
from gtverify.core.errors import InputError, InternalError, UndecidedError
from gtverify.core.matrix import MatrixLike, as_matrix, private_pools
from gtverify.core.outcomes import PositivePools
from gtverify.core.sparse import Mask
from gtverify.core.verdicts import Property, Verdict, membership_grid
from gtverify.core.words import format_count, join_labels, paragraph
from gtverify.verify.certify import certify
from gtverify.verify.separability import confusing_scenarios, describe_confusable

AttackEngine = Literal["auto", "z3"]


@dataclass(frozen=True)
class Attack(ReadableWith[int], brief="outcome decoded"):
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

    def _describe(self, e: int) -> str:
        if len(self.worlds) > 1:
            return describe_confusable(*self.worlds)
        (scenario,) = self.worlds
        matrix = scenario.matrix
        item, *more = sorted(set(self.decoded) - set(scenario.positives))
        pools, private = (
            sorted(matrix.pools_of(item)),
            sorted(private_pools(matrix, item, scenario.positives)),
        )
        if private:
            reason = (
                f"it is in only {format_count(len(private), 'negative pool')}, and a positive may be in {e}"
            )
        else:
            reason = "all its pools are positive" if pools else "it is in no pool"
        text = (
            f"Suppose that {describe_choices(scenario)}. "
            f"Then {describe_outcome(scenario)}. "
            f"The decoder wrongly reports {join_labels(matrix.item_labels, [item], 'item')}, "
            f"because {reason}."
        )
        if more:
            text += f" It wrongly reports {join_labels(matrix.item_labels, more, 'item')} too."
        return Report([paragraph(text), membership_grid(matrix, [item, *scenario.positives], pools, private)])


@dataclass(frozen=True)
class AttackResult(Readable, brief="verdict k e any_decoder"):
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

    def __str__(self) -> str:
        claim, denial = "the distance decoder can be fooled", "the distance decoder cannot be fooled"
        if self.any_decoder:
            claim = "two sets of positives can give the same outcome"
            denial = "no two sets of positives give the same outcome"
        limits = f"at k = {self.k}, e = {self.e}"
        if self.verdict is Verdict.UNKNOWN:
            reason = "The time limit ended with no attack found. That is not a proof that there is none."
            return Report([f"UNKNOWN  whether {claim} {limits}", paragraph(reason)])
        if self.attack:
            return Report([f"REFUTED  {claim} {limits}", self.attack._describe(self.e)])
        return Report([f"PROVED  {denial} {limits}", paragraph(self._explain_proof())])

    def _explain_proof(self) -> str:
        disjunct = f"The design is ({self.k}, {self.e})-disjunct"
        if not self.any_decoder:
            return f"{disjunct}, so the decoder is right in every scenario."
        if self.method == "proposition":
            return f"{disjunct}, so the distance decoder is right."
        if self.k == 0:
            return "With no positives allowed, there is only one such set."
        return (
            f"Every pair of sets of up to {format_count(self.k, 'item')} was ruled out. "
            "So some decoder is always right, though the distance decoder need not be."
        )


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
    design, engine = as_matrix(matrix), one_of("engine", engine, get_args(AttackEngine))
    claim: Property = "unambiguous" if any_decoder else "disjunct"
    result = certify(design, k, e, property=claim, engine=engine, time_limit=time_limit, progress=progress)
    k, e, scenarios = result.k, result.e, []
    if result.sets:
        scenarios = confusing_scenarios(design, result.sets, e)
    elif result.counterexample:
        # Flips only turn pools negative, and the decoder forgives e of them, so they never help to fool it.
        # That leaves the positives, and it errs exactly when they cover another item.
        def fools_decoder(scenario: Scenario) -> bool:
            return tuple(decode(design, scenario, e)) != scenario.positives

        scenarios = [shrink_scenario(Scenario(design, result.counterexample.cover), fools_decoder)]
        if not fools_decoder(scenarios[0]):
            raise InternalError(f"the attack with positives {scenarios[0].positives} does not replay")
    found = None
    if scenarios:
        outcome = scenarios[0].outcome
        positive = PositivePools(np.flatnonzero(outcome).tolist(), design.pools)
        found = Attack(positive, tuple(scenarios), tuple(decode(design, outcome, e)))._with_context(e)
    return AttackResult(result.verdict, *design.shape, k, e, bool(any_decoder), result.method, found)
