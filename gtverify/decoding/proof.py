"""What is proved of one outcome, given limits on the positives, the flips and the false pools."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement, count

from gtverify.core.budget import Budget, Deadline
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import Mask
from gtverify.decoding.explanations import EngineName, Explainer, Explanations, Uniqueness
from gtverify.decoding.interpretation import Decoding, Interpreter

_SECONDS_FOR_GUARANTEE = 2.0  # before the explanations. Only a time limit gives it more, after them
_SECONDS_TO_EXPLAIN = 10.0  # if there is no time limit
_WORK_PER_ASIDE = 500_000  # for each question about limits other than those that were asked for


@dataclass(frozen=True)
class Proof:
    """The explanations of an outcome, and the design's guarantee."""

    decoding: Decoding
    explanations: Explanations
    cautious: Explanations
    """The same with at least one false pool allowed. The calls rest on these."""
    timed_out: bool
    """Whether time ran out in the search for these, or for `repairs`."""
    survives: int | None = None
    """If the explanation is unique, the most false pools at which it is proved to stay so."""
    repairs: tuple[Explanations, ...] = ()
    """If there is no explanation, those under each of the least raised limits that may have any."""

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
    def suspects(self) -> set[int]:
        """The items that may be positive or, with no explanation, that come nearest to being so."""
        found = {item for each in (self.cautious, *self.repairs) for item in (*each.in_all, *each.in_some)}
        return found if self.explained else {*found, *self.decoding.positives, *self.decoding.near_misses}


def prove(
    interpreter: Interpreter, false_pools: int | None, engine: EngineName, deadline: Deadline
) -> tuple[Proof, bool]:
    """The proof, and whether all that was asked for is settled.

    The guarantee is about every outcome, so it can cost far more than the explanations of this one. It gets
    a brief look first, and whatever is left of a time limit afterwards.
    """
    limited = deadline.time_limit is not None
    brief = (
        deadline.share(0.25)
        if deadline.left < 4 * _SECONDS_FOR_GUARANTEE
        else Deadline(_SECONDS_FOR_GUARANTEE)
    )
    interpreter.bracket_margin(brief)
    until = deadline if limited else Deadline(_SECONDS_FOR_GUARANTEE + _SECONDS_TO_EXPLAIN)
    prover = Prover(interpreter.matrix, interpreter.results.positive, engine, until)

    def attempt(patience: Deadline) -> tuple[Proof, bool]:
        """The proof, and whether its guarantee is settled by the end of `patience`."""
        e = interpreter.tolerated_e(patience)
        final = interpreter.is_final(e)
        # An e that was lowered to suit the design is our choice, so it stands only if the outcome fits it.
        # A lower e only takes explanations away, so it keeps every call that the higher one gives.
        proof = prover.prove(interpreter.decode(e if final else interpreter.e, patience), false_pools)
        if proof.decoding.e < interpreter.e and not proof.explained and not proof.timed_out:
            proof = prover.prove(interpreter.decode(interpreter.e, patience), false_pools)
        return proof, final and proof.decoding.guaranteed is not None

    proof, settled = attempt(brief)
    if not limited:
        # An open guarantee matters only with no explanation, since it might allow enough false pools for one.
        return proof, not proof.timed_out and (settled or proof.explained)
    if not settled and not proof.timed_out:
        later = attempt(deadline.share(0.8))
        if not later[0].timed_out:
            proof, settled = later
    return proof, settled and not proof.timed_out and not deadline.passed


class Prover:
    """Explains one outcome, until `deadline`. Failed pools must be empty in `matrix`."""

    def __init__(self, matrix: Matrix, positive: Mask, engine: EngineName, deadline: Deadline) -> None:
        self._positive_pools, self._deadline = int(positive.sum()), deadline
        self._explain = cache(Explainer(matrix, positive, engine, Budget(deadline)).explain)
        self._aside: Callable[[], Explainer] = lambda: Explainer(
            matrix, positive, engine, Budget(deadline, _WORK_PER_ASIDE)
        )

    def prove(self, decoding: Decoding, false_pools: int | None = None) -> Proof:
        """At the k and e of `decoding`. `false_pools` defaults to what its guarantee allows, or else 0."""
        allowed = (decoding.false_pools_allowed or 0) if false_pools is None else false_pools
        limits = AdversaryLimits(decoding.k, decoding.e, allowed)
        found = self._explain(limits)
        if found.verdict is Uniqueness.NONE:
            repairs = self._least_raises(limits)
            proof = Proof(decoding, found, found, self._deadline.passed, repairs=repairs)
        else:
            cautious = self._explain(replace(limits, false_pools=max(allowed, 1)))
            proof = Proof(decoding, found, cautious, Uniqueness.UNKNOWN in (found.verdict, cautious.verdict))
            if found.verdict is Uniqueness.UNIQUE:
                known = cautious if cautious.verdict is Uniqueness.UNIQUE else found
                proof = replace(proof, survives=self._survives(known))
        # By `only_explanation` in proofs/decoding/, a guaranteed answer has no rival.
        if (
            proof.by_design
            and found.verdict is not Uniqueness.UNKNOWN
            and found.examples != (decoding.positives,)
        ):
            raise InternalError(
                f"{decoding.positives} is guaranteed, but the explanations are {found.examples}"
            )
        return proof

    def _survives(self, only: Explanations) -> int:
        """More false pools only add explanations, and there cannot be more than there are positive pools."""
        most, explainer = only.false_pools, self._aside()
        with suppress(UndecidedError):
            while most < self._positive_pools and explainer.is_only(
                only.in_all, AdversaryLimits(only.k, only.e, most + 1)
            ):
                most += 1
        return most

    def _least_raises(self, limits: AdversaryLimits) -> tuple[Explanations, ...]:
        """Raise `limits` in every way by one step, then by two, until there is an explanation or no time.

        The results are all that did not give "none". The loop ends, since the empty set is an explanation
        once every positive pool may be false.
        """
        tried: list[Explanations] = []
        for steps in count(1):
            for low, high in combinations_with_replacement(range(steps + 1), 2):  # two cuts make three parts
                raised = AdversaryLimits(
                    limits.k + steps - high, limits.e + high - low, limits.false_pools + low
                )
                found = self._aside().explain(raised)
                if found.verdict is not Uniqueness.NONE:
                    tried.append(found)
                if found.verdict is Uniqueness.UNKNOWN and self._deadline.passed:
                    return tuple(tried)
            if any(each.examples for each in tried):
                break
        return tuple(tried)
