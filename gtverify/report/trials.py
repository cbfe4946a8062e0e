"""What a decoder passed or failed in words, with code that repeats a fault."""

from collections.abc import Sequence
from typing import Protocol

from gtverify.adversary.contracts import Contract
from gtverify.adversary.scenarios import Scenario, retold
from gtverify.adversary.trials import Answer, Complaint, Fault
from gtverify.core.matrix import matrix_summary, private_pools
from gtverify.core.rules import AdversaryLimits
from gtverify.core.verdicts import membership_grid
from gtverify.core.words import format_count, format_percent, join_labels, paragraph
from gtverify.rates.statistics import SequentialTest
from gtverify.report.attacks import two_worlds
from gtverify.report.outcomes import happening

WRONG_PASS = 1e-3
"""The most often that a decoder passes if it fails at the limit or more."""
WRONG_FAIL = 1e-6
"""The most often that a decoder is rejected if it fails at half the limit or less."""

_MAX_POSITIONS = 20
_KEEPS_STATE = (
    "It did not fail when given the same outcome at another time, so it keeps state or draws at random."
)


def describe(fault: Fault, contract: Contract, rules: AdversaryLimits) -> str:
    """What went wrong, in which scenario, and why that scenario is hard."""
    scenario, given = fault.scenario, fault.given
    if isinstance(given, Complaint):
        headline, evidence = given.text, []
    elif contract.name == "explains":
        headline, evidence = (
            f"returned {_shown(given)}, which is no explanation",
            _unexplained(scenario, given, rules),
        )
    else:
        headline, evidence = _mismatch(scenario, given, contract), _evidence(scenario, given, contract)
    setting = (
        f"The design is {matrix_summary(scenario.matrix)}, at {_limits(rules)}. Here {happening(scenario)}."
    )
    state = "" if fault.steady else paragraph(_KEEPS_STATE)
    parts = [f"the decoder {headline}", paragraph(setting), *evidence, state, _code(scenario, fault.after)]
    return "\n\n".join(filter(None, parts))


def ambiguous(first: Scenario, second: Scenario, rules: AdversaryLimits, heading: str) -> str:
    """Why no decoder can be exact, and what one could promise."""
    claim = f"REFUTED  two sets of positives can give the same outcome at {_limits(rules)}"
    advice = 'A decoder can still keep contract="no_misses", "no_false_alarms" or "explains" here.'
    parts = [
        f"no decoder could pass on this design ({heading})\n{claim}",
        *two_worlds(first, second),
        paragraph(advice),
    ]
    return "\n\n".join(parts)


def failed_run(scenario: Scenario, given: Answer | Complaint, contract: Contract) -> str:
    """One random run that a decoder failed."""
    headline = given.text if isinstance(given, Complaint) else _mismatch(scenario, given, contract)
    return "\n\n".join(
        [f"the decoder {headline}", paragraph(f"Here {happening(scenario)}."), _code(scenario)]
    )


def too_often(test: SequentialTest, limit: float) -> str:
    """Why the sequential test rejected a decoder."""
    odds = f"At half that limit or less, a decoder is rejected on at most 1 seed in {1 / WRONG_FAIL:,.0f}."
    headline = f"MEASURED  {_tally(test.failures, test.trials)}, too often to pass a limit of {format_percent(limit)}"
    return f"{headline}\n\n{paragraph(odds)}"


def too_few(test: SequentialTest, limit: float, most: int) -> str:
    """Why the sequential test could not decide."""
    so_far = f"So far {_tally(test.failures, test.trials)}. " if test.trials else ""
    advice = f"{so_far}Even one that never fails needs {format_count(test.fewest_trials, 'trial')}. Raise max_trials."
    headline = f"UNKNOWN  max_trials={most} is too few to measure the decoder against a limit of {format_percent(limit)}"
    return f"{headline}\n\n{paragraph(advice)}"


class _Measurement(Protocol):
    trials: int
    failures: int
    at_most: float


def measured(report: _Measurement) -> str:
    """What a `FailureRateReport` prints as."""
    confidence = f"with {format_percent(1 - WRONG_PASS)} confidence, its chance of failure is between 0 and"
    return (
        f"MEASURED  {_tally(report.failures, report.trials)}: {confidence} {format_percent(report.at_most)}"
    )


class _Pass(Protocol):
    scenarios: int
    exhaustive: bool
    timed_out: bool


def passed(report: _Pass) -> str:
    """What a `DecoderReport` prints as."""
    count = format_count(report.scenarios, "scenario")
    if report.exhaustive:
        return f"The decoder kept its contract in every possible scenario: {report.scenarios:,} in all."
    text = f"The decoder kept its contract in {count}. There are others, so this is evidence and not a proof."
    if report.timed_out:
        text += "\nThe search for tight covers ran out of time, so some hard scenarios may be missing."
    return text


def _tally(failures: int, trials: int) -> str:
    return f"the decoder failed {failures:,} of {format_count(trials, 'trial')} ({format_percent(failures / trials)})"


def _limits(rules: AdversaryLimits) -> str:
    false_pools = f", with up to {format_count(rules.false_pools, 'false pool')}" if rules.false_pools else ""
    return f"k = {rules.k}, e = {rules.e}{false_pools}"


def _shown(positions: Sequence[int]) -> str:
    more = ", ..." if len(positions) > _MAX_POSITIONS else ""
    return f"[{', '.join(map(str, positions[:_MAX_POSITIONS]))}{more}]"


def _mismatch(scenario: Scenario, answer: Answer, contract: Contract) -> str:
    others = len(answer) - len(scenario.positives)
    if contract.name == "no_misses" and set(answer) >= set(scenario.positives):
        excess = f"with {format_count(others, 'negative item')}, but extra is {contract.extra}"
        return f"returned {_shown(answer)}, {excess}"
    broken = {"no_misses": "missed a positive: it ", "no_false_alarms": "gave a false alarm: it "}
    facts = f"returned {_shown(answer)}, but the positives are {list(scenario.positives)}"
    return broken.get(contract.name, "") + facts


def _evidence(scenario: Scenario, answer: Answer, contract: Contract) -> list[str]:
    """The errors that the contract forbids, and a picture of the first false alarm."""
    matrix, positives = scenario.matrix, scenario.positives
    missed = [] if contract.name == "no_false_alarms" else sorted(set(positives) - set(answer))
    alarms = [] if contract.name == "no_misses" and missed else sorted(set(answer) - set(positives))
    text = paragraph(
        " ".join([*_blamed("missed", missed, scenario), *_blamed("wrongly reported", alarms, scenario)])
    )
    if not alarms or not positives:
        return [text]
    pools, private = sorted(matrix.pools_of(alarms[0])), sorted(private_pools(matrix, alarms[0], positives))
    return [text, membership_grid(matrix, [alarms[0], *positives], pools, private)]


def _unexplained(scenario: Scenario, answer: Answer, rules: AdversaryLimits) -> list[str]:
    """Each part of the definition of an explanation that `answer` breaks."""
    matrix, outcome = scenario.matrix, scenario.outcome
    sentences = (
        [f"It reported {format_count(len(answer), 'item')}, which is more than k."]
        if len(answer) > rules.k
        else []
    )
    cleared = [item for item in answer if (~outcome[matrix.by_item[item]]).sum() > rules.e]
    sentences += _blamed("reported", cleared, scenario)
    if len(pools := retold(matrix, answer, outcome).false_pools) > rules.false_pools:
        sentences.append(f"It reported no item of positive {join_labels(matrix.pool_labels, pools, 'pool')}.")
    return [paragraph(" ".join(sentences))]


def _blamed(verb: str, items: Sequence[int], scenario: Scenario) -> list[str]:
    if not items:
        return []
    pools = scenario.matrix.by_item[items[0]]
    count = f"{int((~scenario.outcome[pools]).sum())} of its {format_count(len(pools), 'pool')} negative"
    which = "which has" if len(items) == 1 else "the first of which has"
    return [f"It {verb} {join_labels(scenario.matrix.item_labels, items, 'item')}, {which} {count}."]


def _code(scenario: Scenario, after: Scenario | None = None) -> str:
    lines = ["import numpy as np", "from gtverify import Matrix, Scenario"]
    for each in filter(None, [after, scenario]):
        lines += [f"scenario = {each!r}", "decoder(np.asarray(scenario.matrix), scenario.outcome)"]
    if repr(scenario).startswith("Scenario(matrix,"):
        lines[1] = "from gtverify import Scenario  # `matrix` stands for your design, or its path"
    heading = "To repeat it, run this code, which counts from 0. The scenario can also go into pinned=."
    return f"{paragraph(heading)}\n\n" + "\n".join(f"    {line}" for line in lines)
