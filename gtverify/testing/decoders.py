"""`check_decoder`: somebody's decoder is held to a contract, where that is hardest to keep."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline
from gtverify.core.channels import AdversaryLimits, Scenario, scenario_for_outcome, shrink_scenario
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike
from gtverify.core.orientation import Role
from gtverify.core.progress import progress_bar
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_count
from gtverify.testing.arguments import check_callable, failure, read_design
from gtverify.testing.contracts import Contract, ContractName, Decoder, DecoderCaller, Reply
from gtverify.testing.plan import ScenarioPlan
from gtverify.testing.targets import Adversary
from gtverify.verify.certify import certify
from gtverify.verify.separability import describe_confusable

__tracebackhide__ = __unittest = True


@dataclass(frozen=True)
class DecoderReport(Readable):
    """What a decoder passed.

    Args:
        scenarios: In how many distinct scenarios its answer was judged.
        exhaustive: Whether those were all there are. Otherwise the pass is evidence, and not a proof.
        timed_out: The search for tight covers ran out of time, so it may have been spared some hard ones.
        calls: How often it was called. Some outcomes are given again, to catch a decoder that keeps state.
        outcomes: How many distinct outcomes it was given. Scenarios that give the same one share a call.
        untried: How many of the planned scenarios `max_calls` left out.

    Examples:
        >>> gt.testing.check_decoder(gt.decode, np.eye(3), k=1)
        DecoderReport(scenarios=4, exhaustive=True, calls=16, outcomes=4, untried=0)
    """

    scenarios: int
    exhaustive: bool
    timed_out: bool = field(default=False, repr=False)
    calls: int = field(default=0, compare=False)
    outcomes: int = field(default=0, compare=False)
    untried: int = field(default=0, compare=False)

    def __str__(self) -> str:
        lines = [
            f"The decoder kept its contract in {format_count(self.scenarios, 'scenario')}: "
            f"{format_count(self.calls, 'call')} on {format_count(self.outcomes, 'distinct outcome')}.",
            "That is every possible scenario."
            if self.exhaustive
            else "There are other scenarios, so this is evidence and not a proof.",
        ]
        if self.untried:
            lines.append(f"max_calls left {format_count(self.untried, 'planned scenario')} untried.")
        if self.timed_out:
            lines.append(
                "The search for tight covers ran out of time, so some hard scenarios may be missing."
            )
        return "\n".join(lines)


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
    max_calls: int | None = None,
) -> DecoderReport:
    """Fail, with a small example, if `decoder` breaks its contract on at most k positives with e flips each.

    It faces every scenario if there are few enough, and otherwise those in which a contract is hardest to
    keep on this design. Hypothesis and its settings play no part: `given_scenarios` uses them. On a
    terminal, a slow check shows its progress.

    Args:
        decoder: Called as `decoder(cells, outcome)` with boolean arrays, of pools x items and of pools. It
            returns positions from 0 or labels in any order, or a mask: booleans, or a 0 or 1 for each item.
            With one or two items, `[0]` and `[0, 1]` are read in the form of its answer for no positives.
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        contract: What the answer must do. "exact": be the positives. "no_misses": hold every positive.
            "no_false_alarms": hold only positives. "explains": be a set that could have given the outcome.
        false_pools: The most pools that may be positive with no positive item inside.
        extra: For "no_misses", the most negative items that the answer may hold. The default is no limit.
            For "explains", how many more than k items it may hold. The default is none.
        pinned: Scenarios to try before the others, such as that of an earlier `DecoderError`.
        rows: What one row of the array or file is: "pools" or "items".
        examples: How many random scenarios to add to the planned ones.
        seed: The same seed gives the same scenarios.
        time_limit: The most seconds for the analysis of the design. The decoder's own time is not covered.
            Without it, a contract other than "exact" makes do with greedy covers if the search is too slow.
        max_calls: Call the decoder at most this often, on the most telling scenarios first. Shrinking a
            failure takes some more calls. The report says how many planned scenarios were left out.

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
    limits, deadline = AdversaryLimits.checked(k, e, false_pools), Deadline(time_limit)
    max_calls = sys.maxsize if max_calls is None else whole_number("max_calls", max_calls, minimum=1)
    design, heading = read_design(matrix, rows)
    promise, caller = Contract(contract, extra, design, limits), DecoderCaller(decoder, design)
    disjunct = contract == "exact" and _rule_out_ambiguity(design, limits, deadline, heading)
    plan = ScenarioPlan(
        design,
        limits,
        deadline if contract == "exact" or time_limit is not None else None,
        pinned,
        examples,
        seed,
        contract=contract,
        max_calls=max_calls,
        disjunct=disjunct,
    )
    replies: dict[bytes, Reply] = {}  # the latest, by outcome
    passed, called = set[Scenario](), list[Scenario]()
    with progress_bar() as progress:
        for scenario in plan.scenarios:
            outcome, previous = scenario.outcome, called[-1] if called else scenario
            key = outcome.tobytes()
            # Scenarios with the same outcome share one call, but a scenario that comes again gets a new one.
            if key not in replies or scenario in passed:
                if len(called) == max_calls:
                    break
                if progress:
                    progress("calling the decoder", len(called), min(max_calls, len(plan.scenarios)))
                replies[key] = caller.call(outcome)
                called.append(scenario)
            if promise.is_broken(replies[key], scenario.positives, outcome):
                smallest, reply, after = _diagnose(scenario, replies[key], previous, passed, caller, promise)
                if contract == "exact" and isinstance(reply, tuple):
                    # With false pools, an ambiguity can escape the search above and show only now.
                    _refuse_if_confusable(smallest, reply, limits, heading)
                raise promise.make_error(reply, smallest, f"{heading}; {_describe_limits(limits)}", after)
            passed.add(scenario)
    untried = len(set(plan.scenarios) - passed)
    exhaustive = plan.exhaustive and not untried
    return DecoderReport(len(passed), exhaustive, plan.timed_out, len(called), len(replies), untried)


def _diagnose(
    scenario: Scenario,
    reply: Reply,
    previous: Scenario,
    passed: set[Scenario],
    caller: DecoderCaller,
    contract: Contract,
) -> tuple[Scenario, Reply, Scenario | None]:
    """The failing scenario shrunk, the reply to it, and any earlier call on which that seems to depend."""
    replies = {scenario: reply}

    def fails_again(each: Scenario) -> bool:
        new = caller.call(each.outcome)
        if not contract.is_broken(new, each.positives, each.outcome) or type(new) is not type(reply):
            return False  # a reply of another type is another bug, to which shrinking must not slide
        replies[each] = new
        return True

    if isinstance(reply, TimeoutError):
        return scenario, reply, None  # each further try would wait as long again
    if scenario in passed or not fails_again(scenario):
        return scenario, reply, previous
    smallest = shrink_scenario(scenario, fails_again)
    return smallest, replies[smallest], scenario if smallest in passed else None


def _rule_out_ambiguity(matrix: Matrix, limits: AdversaryLimits, deadline: Deadline, heading: str) -> bool:
    """Refuse a design on which no decoder can be exact. Returns whether it was proved disjunct on the way.

    Sets that flips and false pools confuse are also confused by that many flips alone, since an item of one
    has at most e negative pools and `false_pools` unexplained ones outside the other. The converse can fail,
    as false pools are shared among the items, so the sets that are found are checked against the limits.
    """
    for e in dict.fromkeys([limits.level, limits.e]):
        result = certify(matrix, limits.k, e, property="unambiguous", time_limit=deadline.time_limit)
        if result.verdict is Verdict.UNKNOWN:
            raise failure(str(result), heading)
        if not result.sets:
            # A proof by the proposition is a proof of disjunctness at e. A search of the sets leaves that
            # question open. After any other method the answer is False, which only costs a search.
            if result.method != "search":
                return result.method == "proposition" and e == limits.level
            disjunct = certify(matrix, limits.k, limits.level, time_limit=deadline.time_limit)
            return disjunct.verdict is Verdict.PROVED
        first, second = result.sets
        _refuse_if_confusable(Adversary(matrix, limits).imitate(first, second), second, limits, heading)
    return False


def _refuse_if_confusable(
    scenario: Scenario, others: tuple[int, ...], limits: AdversaryLimits, heading: str
) -> None:
    """Raise if `others`, which are not the scenario's positives, could have given its outcome."""
    if limits.explains(scenario.matrix, others, scenario.outcome):
        rival = scenario_for_outcome(scenario.matrix, others, scenario.outcome)
        raise InputError(
            f"no decoder could pass on this design ({heading})\n"
            f"REFUTED  two sets of positives can give the same outcome at {_describe_limits(limits)}\n\n"
            f"{describe_confusable(scenario, rival)}\n\n"
            '  A decoder can still keep contract="no_misses", "no_false_alarms" or "explains" here.'
        )


def _describe_limits(limits: AdversaryLimits) -> str:
    return f"k = {limits.k}, e = {limits.e}, false_pools = {limits.false_pools}"
