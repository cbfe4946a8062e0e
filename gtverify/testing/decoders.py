"""`check_decoder`: somebody's decoder is held to a contract, where that is hardest to keep."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from gtverify.adversary.aiming import Plan
from gtverify.adversary.attack import attack
from gtverify.adversary.contracts import Contract, ContractName, confusable, second_explanation
from gtverify.adversary.scenarios import Scenario
from gtverify.adversary.trials import Caller, Complaint, Decoder, Trial
from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline
from gtverify.core.display import Readable
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike
from gtverify.core.orientation import Role
from gtverify.core.rules import AdversaryLimits
from gtverify.core.verdicts import Verdict
from gtverify.report.trials import ambiguous, describe
from gtverify.testing.arguments import check_callable, checked_pinned, failure, read_design, unaimed
from gtverify.verify.certify import certify

__tracebackhide__ = __unittest = True


class DecoderError(AssertionError):
    """A decoder failed a check. Its `scenario` can go into `pinned=`, which makes it a regression test.

    Examples:
        >>> try:
        ...     gt.testing.check_decoder(lambda cells, outcome: [], np.eye(3), k=2)
        ... except gt.testing.DecoderError as error:
        ...     error.scenario.positives
        (0,)
    """

    def __init__(self, message: str, scenario: Scenario) -> None:
        super().__init__(message)
        self.scenario = scenario

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.scenario)


@dataclass(frozen=True)
class DecoderReport(Readable, words="trials.passed"):
    """What a decoder passed.

    Args:
        scenarios: How many scenarios it faced.
        exhaustive: Whether those were all there are. Otherwise the pass is evidence, and not a proof.
        timed_out: The search for tight covers ran out of time, so it may have been spared some hard ones.

    Examples:
        >>> gt.testing.check_decoder(gt.decode, np.eye(3), k=1)
        DecoderReport(scenarios=4, exhaustive=True)
    """

    scenarios: int
    exhaustive: bool
    timed_out: bool = field(default=False, repr=False)


def check_decoder(
    decoder: Decoder,
    matrix: MatrixLike,
    k: int,
    e: int = 0,
    *,
    contract: ContractName = "exact",
    false_pools: int = 0,
    extra: int | None = None,
    pinned: Scenario | Iterable[Scenario] = (),
    rows: Role | None = None,
    examples: int = 200,
    seed: int = 0,
    time_limit: float | None = None,
) -> DecoderReport:
    """Fail, with a small example, if `decoder` breaks its contract on at most k positives with e flips each.

    It faces every scenario if there are few enough, and otherwise those in which a contract is hardest to
    keep on this design. Hypothesis and its settings play no part: `given_scenarios` uses them.

    Args:
        decoder: Called as `decoder(cells, outcome)` with boolean arrays, of pools x items and of pools. It
            returns positions from 0 in any order, or a mask: booleans, or a 0 or 1 for each item. With one or
            two items, `[0]` and `[0, 1]` are read in the form of its answer for no positives.
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        contract: What the answer must do. "exact": be the positives. "no_misses": hold every positive.
            "no_false_alarms": hold only positives. "explains": be a set that could have given the outcome.
        false_pools: The most pools that may be positive with no positive item inside.
        extra: For "no_misses", the most negative items that the answer may hold. The default is no limit.
        pinned: Scenarios to try before the others, such as that of an earlier `DecoderError`.
        rows: What one row of the array or file is: "pools" or "items".
        examples: How many random scenarios to add to the planned ones.
        seed: The same seed gives the same scenarios.
        time_limit: The most seconds for the analysis of the design. The decoder's own time is not covered.
            Without it, a contract other than "exact" makes do with greedy covers if the search is too slow.

    Raises:
        DecoderError: The decoder broke the contract, raised, altered an argument, or gave no readable answer.
        InputError: The contract is "exact", and two sets of positives can give the same outcome.

    Examples:
        >>> def comp(cells, outcome):
        ...     return ~cells[~outcome].any(axis=0)
        >>> gt.testing.check_decoder(comp, np.eye(4), k=2).exhaustive
        True
        >>> gt.testing.check_decoder(comp, "examples/plate.csv", k=5, contract="no_misses").exhaustive
        False
    """
    check_callable("decoder", decoder, ["cells", "outcome"])
    rules, promise = AdversaryLimits.checked(k, e, false_pools), Contract.checked(contract, extra)
    examples, seed = whole_number("examples", examples), whole_number("seed", seed)
    deadline, (design, heading) = Deadline(time_limit), read_design(matrix, rows)
    pins, verdict = checked_pinned(pinned, design, rules), None
    if promise.name == "exact":
        verdict = certify(design, rules.k, rules.level, time_limit=deadline.time_limit)
        if verdict.verdict is not Verdict.PROVED:
            _refuse_if_ambiguous(design, rules, deadline, heading)
    limit = deadline if promise.name == "exact" or time_limit is not None else None
    try:
        plan = Plan(design, rules, limit, examples=examples, seed=seed, pinned=pins, verdict=verdict)
    except UndecidedError:
        raise unaimed(heading) from None

    fault = Trial(Caller(decoder, design), promise, rules).first_fault(
        plan.first_round(), plan.second_round()
    )
    if fault is None:
        return DecoderReport(plan.size, plan.exhaustive, plan.timed_out)
    if promise.name == "exact" and not isinstance(fault.given, Complaint):
        # With false pools, an ambiguity can escape the search above and show only now.
        rival = second_explanation(fault.scenario, fault.given, rules)
        if rival:
            raise InputError(ambiguous(fault.scenario, rival, rules, heading))
    raise DecoderError(describe(fault, promise, rules), fault.scenario) from fault.error


def _refuse_if_ambiguous(design: Matrix, rules: AdversaryLimits, deadline: Deadline, heading: str) -> None:
    for level in dict.fromkeys([rules.e, rules.level]):
        found = attack(design, rules.k, level, any_decoder=True, time_limit=deadline.time_limit)
        if found.verdict is Verdict.UNKNOWN:
            raise failure(str(found), heading)
        if found.attack and (worlds := confusable(found.attack, rules)):
            raise InputError(ambiguous(*worlds, rules, heading))
