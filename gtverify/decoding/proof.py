"""What is proved of one outcome, given limits on the positives, the flips and the false pools.

It has two parts, which check each other: the design's guarantee, and the explanations of this outcome.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from gtverify.core.arguments import option
from gtverify.core.budget import Budget, Deadline
from gtverify.core.channels import AdversaryLimits
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.verdicts import format_margin
from gtverify.core.words import format_count, format_percent, format_upper_bound, join_labels, join_words
from gtverify.decoding.explanations import (
    EngineName,
    Explainer,
    Explanations,
    Uniqueness,
    describe_grounds,
    describe_provisos,
)
from gtverify.decoding.guarantee import Decoding, DistanceDecoder
from gtverify.decoding.run import Run, is_or_are

_DEFAULT_SECONDS_FOR_GUARANTEE = 2.0
_DEFAULT_SECONDS_TO_EXPLAIN = 10.0
_WORK_FOR_OTHER_LIMITS = 500_000  # for each question about limits that were not asked for

_MakeExplainer = Callable[[AdversaryLimits, Budget], Explainer]


@dataclass(frozen=True)
class Proof:
    """The explanations of an outcome, and the design's guarantee."""

    run: Run
    decoding: Decoding
    failure: float
    """The target failure rate, which matters only if e was derived from p."""
    explanations: Explanations
    cautious: Explanations
    """The same, but allowing one false pool if `explanations` allows none. The calls rest on these."""
    timed_out: bool
    """Whether time ran out in the search for either, or for `repairs`."""
    survives: int | None
    """If the explanation is unique, the most false pools at which it is proved to stay so."""
    repairs: list[Explanations]
    """If there is no explanation, the result of each smallest rise in the limits that may give one."""

    @property
    def explained(self) -> bool:
        """Whether some explanation was found. Until then the limits may be false, and prove nothing."""
        return bool(self.explanations.examples)

    @property
    def by_design(self) -> bool:
        """Whether the design's guarantee covers the number of false pools that was asked about."""
        allowed, unexplained = self.decoding.false_pools_allowed, len(self.decoding.unexplained_pools)
        return allowed is not None and unexplained <= self.explanations.false_pools <= allowed

    @property
    def suspected(self) -> set[int]:
        """The items that may be positive or, with no explanation, that come nearest to being so."""
        found = {item for each in (self.cautious, *self.repairs) for item in each.in_all + each.in_some}
        return found if self.explained else found.union(self.decoding.positives, self.decoding.near_misses)

    def describe(self, negative: Sequence[int], some_undecided: bool) -> list[str]:
        """Paragraphs on what the calls rest on."""
        decoding, notes = self.decoding, []
        too_many = f"more than {format_count(decoding.e, 'pool')}" if decoding.e else "some pool"
        if pools := decoding.unexplained_pools:
            notes.append(
                f"Unexplained: {self.run.name_pools(pools)} {is_or_are(len(pools))} positive with no "
                "reported item inside. Either that is a false result, or a positive item failed to show in "
                f"{too_many}."
            )

        notes.append(describe_grounds(self.explanations, self.run, some_undecided))
        if self.explanations.verdict is Uniqueness.NONE:
            notes.append(self._describe_repairs())
        elif not self.timed_out:
            notes.append(self._describe_robustness(negative))
        if self.timed_out or not self.by_design:
            notes.append(self._describe_guarantee())

        if decoding.failure_probability is not None:
            text = (
                f"At p = {decoding.p}, e is {decoding.e}. With {format_count(decoding.k, 'positive')}, the "
                f"chance that one fails to show in {too_many} is at most "
                f"{format_upper_bound(decoding.failure_probability)}."
            )
            if decoding.failure_probability > self.failure:
                text = (
                    f"Warning: this design cannot guarantee a failure rate of "
                    f"{format_percent(self.failure)}. {text} A larger {option('e')} misses fewer positives "
                    "and leaves more items to retest."
                )
            notes.append(text)
        return notes

    def _describe_robustness(self, negative: Sequence[int]) -> str:
        """What more false pools, or more positives, would change."""
        run, sentences = self.run, []
        if self.survives:
            sentences.append(f"This answer would survive {format_count(self.survives, 'false pool')}.")
        if fragile := sorted({*self.cautious.in_some} - {*self.explanations.in_some}):
            items = run.name_items(fragile)
            sentences.append(f"One false pool would put {items} in doubt, and the calls allow for that.")
        if cleared := sorted({*self.decoding.positives} & {*negative}):
            sentences.append(
                f"{format_count(len(cleared), 'item')} that the distance decoder reports "
                f"{is_or_are(len(cleared))} cleared only by the limit of "
                f"{format_count(self.decoding.k, 'positive')}: "
                f"{join_labels(run.design.item_labels, cleared, 'item')}."
            )
        return " ".join(sentences)

    def _describe_repairs(self) -> str:
        ways = "; or ".join(self._describe_repair(each) for each in self.repairs if each.examples) or "none"
        if any(repair.verdict is Uniqueness.UNKNOWN for repair in self.repairs):
            return f"The search for a change that would explain the results was cut short. It found {ways}."
        return f"The least change that would explain the results: {ways}."

    def _describe_repair(self, repair: Explanations) -> str:
        raised = []
        for limit, noun in ("k", "positive"), ("e", "missed pool"), ("false_pools", "false pool"):
            old, new = getattr(self.explanations, limit), getattr(repair, limit)
            if new > old:
                raised.append(f"{format_count(new - old, f'more {noun}')} ({option(limit, new)})")
        if repair.verdict is not Uniqueness.UNIQUE:
            return join_words(raised)
        only = self.run.name_items(repair.in_all) or "no positive"
        return f"{join_words(raised)}, with {only} as the only explanation"

    def _describe_guarantee(self) -> str:
        """Why the design's own guarantee is not the headline."""
        decoding = self.decoding
        k, e, margin = decoding.k, decoding.e, decoding.margin
        design = "Without its failed pools, the design" if self.run.failed else "The design"
        if (allowed := decoding.false_pools_allowed) is not None:
            answer = self.run.name_positives(decoding.positives)
            return f"{design} guarantees that {answer}, provided that {describe_provisos(k, e, allowed)}."
        if margin.at_most <= e:
            tolerated = f" For that, e can be {margin.at_most - 1} at most." if margin.at_most else ""
            return f"{design} is not ({k}, {e})-disjunct, so it gives no guarantee in advance.{tolerated}"
        text = (
            f"A guarantee needs {format_count(k, 'reported item')} at most, and a margin above "
            f"{e + len(decoding.unexplained_pools)}, which is e plus the unexplained pools. The distance "
            f"decoder reports {len(decoding.positives):,}. {design} has a margin of {format_margin(margin)}."
        )
        if decoding.guaranteed is None:
            text += f" {option('time_limit')} sets how long to search for the exact margin."
        return text


def prove(
    decoder: DistanceDecoder, false_pools: int | None, engine: EngineName, deadline: Deadline
) -> tuple[Proof, bool]:
    """The proof, and whether its guarantee is settled as far as it needs to be.

    The guarantee is about every outcome, so it can cost far more than the explanations of this one. It gets
    at most half of a time limit, and the explanations get all that is left.
    """
    limited, for_guarantee, for_all = deadline.time_limit is not None, deadline.share(0.5), deadline
    if not limited:
        for_guarantee = Deadline(_DEFAULT_SECONDS_FOR_GUARANTEE)
        for_all = Deadline(_DEFAULT_SECONDS_FOR_GUARANTEE + _DEFAULT_SECONDS_TO_EXPLAIN)

    # An e that was lowered to suit the design is our choice, so it stands only if the outcome fits it.
    # A lower e only takes explanations away, so it keeps every call that the higher one gives.
    lowered_e, e_is_final = decoder.choose_e(for_guarantee)
    choices = [decoder.asked_e]
    if e_is_final and lowered_e < decoder.asked_e:
        choices.insert(0, lowered_e)
    for e in choices:
        decoding = decoder.decode(e, for_guarantee)
        proof = explain_decoding(decoder.run, decoding, decoder.failure, false_pools, engine, for_all)
        if proof.explained or proof.timed_out:
            break

    settled = e_is_final and decoding.guaranteed is not None
    if limited:
        return proof, settled and not deadline.passed
    # An open guarantee now matters only with no explanation, since it might allow enough false pools for one.
    return proof, settled or proof.explained


def explain_decoding(
    run: Run,
    decoding: Decoding,
    failure: float,
    false_pools: int | None,
    engine: EngineName,
    deadline: Deadline,
) -> Proof:
    """The proof at the k and e of `decoding`. `false_pools` defaults to what its guarantee allows, or 0."""
    if false_pools is None:
        false_pools = decoding.false_pools_allowed or 0
    limits = AdversaryLimits(decoding.k, decoding.e, false_pools)
    explainer = partial(Explainer, run, engine=engine)
    found = cautious = explainer(limits, Budget(deadline)).explain()
    repairs, survives = [], None
    if found.verdict is Uniqueness.NONE:
        repairs, timed_out = _find_repairs(explainer, limits, deadline), deadline.passed
    else:
        if not false_pools:
            cautious = explainer(replace(limits, false_pools=1), Budget(deadline)).explain()
        timed_out = Uniqueness.UNKNOWN in (found.verdict, cautious.verdict)

    if found.verdict is Uniqueness.UNIQUE:
        # More false pools only add explanations, and there cannot be more than there are positive pools.
        survives = cautious.false_pools if cautious.verdict is Uniqueness.UNIQUE else false_pools
        budget = Budget(deadline, _WORK_FOR_OTHER_LIMITS)
        with suppress(UndecidedError):
            while survives < run.positive.sum():
                if not explainer(replace(limits, false_pools=survives + 1), budget).is_only(found.in_all):
                    break
                survives += 1

    proof = Proof(run, decoding, failure, found, cautious, timed_out, survives, repairs)
    # By `only_explanation` in proofs/decoding/, a guaranteed answer has no rival.
    if (
        proof.by_design
        and found.verdict is not Uniqueness.UNKNOWN
        and found.examples != (decoding.positives,)
    ):
        raise InternalError(f"{decoding.positives} is guaranteed, but the explanations are {found.examples}")
    return proof


def _find_repairs(
    explainer: _MakeExplainer, limits: AdversaryLimits, deadline: Deadline
) -> list[Explanations]:
    """Iterative deepening: raise `limits` by one step in every way, then by two, until some set fits.

    The results are all that did not give "none". The loop ends, since the empty set is an explanation once
    every positive pool may be false.
    """
    repairs, steps = list[Explanations](), 0
    while not any(repair.examples for repair in repairs):
        steps += 1
        for more_false in range(steps + 1):
            for more_e in range(steps + 1 - more_false):
                more_k = steps - more_false - more_e
                raised = AdversaryLimits(
                    limits.k + more_k, limits.e + more_e, limits.false_pools + more_false
                )
                found = explainer(raised, Budget(deadline, _WORK_FOR_OTHER_LIMITS)).explain()
                if found.verdict is not Uniqueness.NONE:
                    repairs.append(found)
                if found.verdict is Uniqueness.UNKNOWN and deadline.passed:
                    return repairs
    return repairs
