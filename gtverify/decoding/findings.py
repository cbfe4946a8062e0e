"""All that can be said of one outcome, brought to a call for each item: positive, negative or retest."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, count
from typing import Literal

from gtverify.core.clock import Deadline
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.rules import Rules
from gtverify.core.sparse import Mask
from gtverify.decoding.covering import Budget, OutOfTimeError
from gtverify.decoding.explanations import EngineName, Explainer, Explanations, Uniqueness
from gtverify.decoding.interpretation import Decoding
from gtverify.decoding.likelihood import Chances, item_chances, likeliest_set
from gtverify.decoding.pools import marked, pools_among

RETEST_CHANCE = 0.01
"""An item with this chance of being positive, or more, is worth a retest."""

_WORK_PER_ASIDE = 500_000  # for each question about limits other than those that were asked for

Call = Literal["positive", "retest", "negative"]


@dataclass(frozen=True)
class Proof:
    """What is proved of the outcome, given limits on positives, flips and false pools."""

    decoding: Decoding
    explanations: Explanations
    positives: tuple[int, ...]
    """The items that are in every explanation, and stay so if one pool may be false."""
    retest: tuple[int, ...]
    finished: bool
    """Whether the searches behind `retest` and `repairs` ran to their ends."""
    survives: int | None = None
    """If the explanation is unique, the most false pools at which it is proved to stay so."""
    repairs: tuple[Explanations, ...] = ()
    """If there is no explanation, those under each of the least raised limits that have any."""

    @property
    def by_design(self) -> bool:
        """Whether the design's guarantee covers the number of false pools that was asked about."""
        allowed, unexplained = self.decoding.false_pools_allowed, len(self.decoding.unexplained_pools)
        return allowed is not None and unexplained <= self.explanations.false_pools <= allowed


@dataclass(frozen=True)
class Guess:
    """What the random model makes of the outcome."""

    model: Model
    most_likely: tuple[int, ...]
    exact: bool
    """Whether every other set is proved to be no likelier."""
    chances: Chances | None
    """None without a prevalence."""
    retest: tuple[int, ...]
    e: int | None
    """If given, `retest` is what the distance decoder reports at this e."""

    @property
    def clear(self) -> bool:
        """False if the chances say that some item of the likeliest set is more likely negative."""
        return self.chances is None or all(self.chances.items[item] >= 0.5 for item in self.most_likely)


@dataclass(frozen=True)
class Findings:
    """A proof, a guess or both. An item that is in neither `positives` nor `retest` is called negative."""

    proof: Proof | None
    guess: Guess | None

    @property
    def positives(self) -> tuple[int, ...]:
        """The items that are called positive with no retest. Only a proof gives any."""
        return self.proof.positives if self.proof else ()

    @property
    def retest(self) -> tuple[int, ...]:
        """The items to test one by one."""
        doubted = {item for part in (self.proof, self.guess) if part for item in part.retest}
        return tuple(sorted(doubted.difference(self.positives)))

    @property
    def calls(self) -> dict[int, Call]:
        """The call for each item that is not negative."""
        return {**dict.fromkeys(self.positives, "positive"), **dict.fromkeys(self.retest, "retest")}

    @property
    def chances(self) -> Chances | None:
        """Each item's chance of being positive, if there was a prevalence."""
        return self.guess.chances if self.guess else None


def prove(
    matrix: Matrix,
    positive: Mask,
    decoding: Decoding,
    deadline: Deadline,
    false_pools: int | None = None,
    engine: EngineName = "auto",
) -> Proof:
    """Explain the outcome at the k and e of `decoding`. Failed pools must be empty in `matrix`.

    `false_pools` defaults to what the guarantee allows, or to 0 without one.
    """

    def aside() -> Explainer:
        return Explainer(matrix, positive, engine, Budget(deadline, _WORK_PER_ASIDE))

    explainer = Explainer(matrix, positive, engine, Budget(deadline))
    allowed = (decoding.false_pools_allowed or 0) if false_pools is None else false_pools
    limits = Rules(decoding.k, decoding.e, allowed)
    found = explainer.explain(limits)
    if found.verdict is Uniqueness.NONE:
        # Some proviso is false, so nothing is proved of any item.
        tried = _least_raises(aside, limits, deadline)
        repairs = tuple(each for each in tried if each.examples)
        repaired = (item for each in tried for item in (*each.in_all, *each.in_some))
        retest = tuple(sorted({*decoding.positives, *decoding.near_misses, *repaired}))
        finished = all(each.verdict is not Uniqueness.UNKNOWN for each in tried)
        proof = Proof(decoding, found, (), retest, finished, repairs=repairs)
    else:
        wary = found if allowed else explainer.explain(replace(limits, false_pools=1))
        proof = Proof(decoding, found, wary.in_all, wary.in_some, wary.verdict is not Uniqueness.UNKNOWN)
        if found.verdict is Uniqueness.UNIQUE:
            known = wary if wary.verdict is Uniqueness.UNIQUE else found
            proof = replace(proof, survives=_survives(aside(), known, int(positive.sum())))
    # By `only_explanation` in proofs/decoding/, a guaranteed answer has no rival.
    settled = found.verdict is not Uniqueness.UNKNOWN
    if proof.by_design and settled and found.examples != (decoding.positives,):
        raise InternalError(f"{decoding.positives} is guaranteed, but the explanations are {found.examples}")
    return proof


def guess(matrix: Matrix, positive: Mask, model: Model, e: int | None, deadline: Deadline) -> Guess:
    """Decode by `model`. Failed pools must be empty in `matrix`.

    Given `e`, the items to retest are exactly those that the distance decoder reports, which are the ones
    that the proved error rates count. Otherwise they are the likeliest set, all others with a fair chance,
    and those that no pool has tested.
    """
    best, exact = likeliest_set(matrix, positive, model, deadline)
    chances = None if model.prevalence is None else item_chances(matrix, positive, model, deadline)
    if e is not None:
        retest = marked(matrix.weights - pools_among(matrix, positive) <= e)
    else:
        fair = marked(chances.items >= RETEST_CHANCE) if chances else ()
        retest = tuple(sorted({*best, *fair, *marked(matrix.weights == 0)}))
    return Guess(model, best, exact, chances, retest, e)


def _survives(explainer: Explainer, only: Explanations, positive_pools: int) -> int:
    """More false pools only add explanations, and there cannot be more than there are positive pools."""
    most = only.false_pools
    with suppress(OutOfTimeError):
        while most < positive_pools and explainer.is_only(only.in_all, Rules(only.k, only.e, most + 1)):
            most += 1
    return most


def _least_raises(aside: Callable[[], Explainer], limits: Rules, deadline: Deadline) -> list[Explanations]:
    """Raise `limits` in every way by one step, then by two, until there is an explanation or no time.

    The results are all that did not give "none". The loop ends, since the empty set is an explanation once
    every positive pool may be false.
    """
    tried: list[Explanations] = []
    for steps in count(1):
        for low, high in combinations_with_replacement(range(steps + 1), 2):  # two cuts make three parts
            raised = Rules(limits.k + steps - high, limits.e + high - low, limits.false_pools + low)
            found = aside().explain(raised)
            if found.verdict is not Uniqueness.NONE:
                tried.append(found)
            if found.verdict is Uniqueness.UNKNOWN and deadline.passed:
                return tried
        if any(each.examples for each in tried):
            break
    return tried
