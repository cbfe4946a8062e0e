"""`check_failure_rate`: how often somebody's decoder fails on random runs. It is measured, and only that."""

from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.channels import AdversaryLimits, scenario_for_outcome
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.matrix import MatrixLike
from gtverify.core.model import checked_model
from gtverify.core.orientation import Role
from gtverify.core.probability import chance
from gtverify.core.words import format_count, format_percent
from gtverify.rates.sampling import each_run
from gtverify.rates.statistics import SequentialTest
from gtverify.testing.arguments import check_callable, failure, read_design
from gtverify.testing.contracts import Contract, Decoder, DecoderCaller

__tracebackhide__ = __unittest = True

_RUNS_PER_BLOCK = 256
_WRONG_PASS = 1e-3
"""The most often that a decoder passes if it fails at the limit or more."""
_WRONG_REJECT = 1e-6
"""The most often that a decoder is rejected if it fails at half the limit or less."""


@dataclass(frozen=True)
class FailureRateReport(Readable):
    """What was measured of a decoder that passed `check_failure_rate`.

    Args:
        trials: How many random runs it decoded.
        failures: In how many of them it failed.
        at_most: The limit. Its chance of failure is below this, with 99.9% confidence.

    Examples:
        >>> print(gt.testing.check_failure_rate(gt.decode, np.eye(3), k=1, at_most=0.1))
        MEASURED  the decoder failed 0 of 128 trials (0%): with 99.9% confidence, ... between 0 and 10%
    """

    trials: int
    failures: int
    at_most: float

    def __str__(self) -> str:
        return (
            f"MEASURED  {_tally(self)}: with {1 - _WRONG_PASS:.1%} confidence, "
            f"its chance of failure is between 0 and {format_percent(self.at_most)}"
        )


def check_failure_rate(
    decoder: Decoder,
    matrix: MatrixLike,
    k: int | None = None,
    p: float = 1.0,
    *,
    at_most: float,
    prevalence: float | None = None,
    specificity: float = 1.0,
    contract: Literal["exact", "no_misses", "no_false_alarms"] = "exact",
    extra: int | None = None,
    rows: Role | None = None,
    max_trials: int = 1_000_000,
    seed: int = 0,
) -> FailureRateReport:
    """Fail unless random runs show that `decoder` fails less often than `at_most`.

    Runs are drawn until they decide. A decoder that fails at the limit or more passes on at most 1 seed in
    1,000. One that fails at half the limit or less is rejected on at most 1 seed in 1,000,000. Between those
    rates, either can happen, so set the limit to at least twice the rate that you expect.

    Args:
        decoder: The function to test, as for `check_decoder`.
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: Exactly this many items are positive, drawn uniformly. Give this or `prevalence`.
        p: The chance that a positive item shows in each of its pools.
        at_most: The limit on the chance of failure.
        prevalence: Each item is positive with this chance.
        specificity: Each pool also turns positive by itself, with 1 minus this chance.
        contract, extra: A run fails if its answer breaks this contract, as for `check_decoder`.
        rows: What one row of the array or file is: "pools" or "items".
        max_trials: The check fails as unknown if this many runs do not decide. A decoder that never fails
            needs about 14 / `at_most`, and one at half the limit about 45 / `at_most`.
        seed: The same seed gives the same runs.

    Raises:
        DecoderError: The decoder failed too often. Or it raised, altered an argument or gave no readable
            answer, which is a bug however rare it is.

    Examples:
        >>> def decoder(cells, outcome):
        ...     return cells[~outcome].sum(axis=0) <= 2
        >>> gt.testing.check_failure_rate(decoder, "examples/plate.csv", k=2, p=0.95, at_most=0.05)
        FailureRateReport(trials=..., failures=..., at_most=0.05)
    """
    check_callable("decoder", decoder, ["cells", "outcome"])
    if str(contract) == "explains":
        raise InputError(
            'contract="explains" needs a limit on flips, which random runs lack. Use check_decoder'
        )
    max_trials, seed = whole_number("max_trials", max_trials), whole_number("seed", seed)
    limit, (design, heading) = chance("at_most", at_most, one=False), read_design(matrix, rows)
    model = checked_model(design.items, k=k, prevalence=prevalence, p=p, specificity=specificity)
    promise, caller = Contract(contract, extra, design, AdversaryLimits(0, 0)), DecoderCaller(decoder, design)
    if design.items <= 2:
        caller.call(np.zeros(design.pools, bool))  # its answer tells positions from a mask

    test = SequentialTest(limit / 2, limit, wrong_pass=_WRONG_PASS, wrong_reject=_WRONG_REJECT)
    runs = each_run(design, model, np.random.default_rng(seed), _RUNS_PER_BLOCK)
    # Too few trials for any decoder to pass are not worth running.
    for positives, outcome in islice(runs, max_trials if max_trials >= test.fewest_trials else 0):
        reply = caller.call(outcome)
        test.record(failed=promise.is_broken(reply, positives, outcome))
        if isinstance(reply, BaseException) or test.rejected:  # only a failed run can tip the test that way
            verdict = (
                f"MEASURED  {_tally(test)}, too often to pass a limit of {format_percent(limit)}\n\n"
                "  At half that limit or less, a decoder is rejected on at most 1 seed in "
                f"{1 / _WRONG_REJECT:,.0f}.\n\nIn the last trial, "
            )
            scenario = scenario_for_outcome(design, positives, outcome)
            raise promise.make_error(reply, scenario, heading, preface=verdict if test.rejected else "")
        if test.passed:
            return FailureRateReport(test.trials, test.failures, limit)
    so_far = f"So far {_tally(test)}. " if test.trials else ""
    raise failure(
        f"UNKNOWN  max_trials={max_trials} is too few to measure the decoder against a limit of "
        f"{format_percent(limit)}\n\n  {so_far}Even one that never fails needs "
        f"{format_count(test.fewest_trials, 'trial')}. Raise max_trials.",
        heading,
    )


def _tally(counts: SequentialTest | FailureRateReport) -> str:
    share = format_percent(counts.failures / counts.trials)
    return f"the decoder failed {counts.failures:,} of {format_count(counts.trials, 'trial')} ({share})"
