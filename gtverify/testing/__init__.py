"""Assertions for the tests of a design, a decoder or a design generator, under pytest and unittest alike.

Start with `check_decoder` for a decoder, and `assert_disjunct` for a design. For a Hypothesis test of your
own, use `given_scenarios` or `gtverify.strategies`.

A failure is an `AssertionError` that shows the counterexample. An answer that a time limit cut short fails
too. A bad argument is an `InputError`, so that a test which expects a failure cannot pass on a mistake.
"""

# Most files here set `__tracebackhide__` and `__unittest`, which hide their frames from those two runners.

from gtverify.testing.contracts import DecoderError
from gtverify.testing.decoders import DecoderReport, check_decoder
from gtverify.testing.designs import (
    assert_disjunct,
    assert_error_rates,
    assert_not_disjunct,
    assert_separable,
    assert_unambiguous,
    check_design,
)
from gtverify.testing.failure_rates import FailureRateReport, check_failure_rate
from gtverify.testing.programs import subprocess_decoder
from gtverify.testing.properties import given_scenarios

__all__ = [
    "DecoderError",
    "DecoderReport",
    "FailureRateReport",
    "assert_disjunct",
    "assert_error_rates",
    "assert_not_disjunct",
    "assert_separable",
    "assert_unambiguous",
    "check_decoder",
    "check_design",
    "check_failure_rate",
    "given_scenarios",
    "subprocess_decoder",
]
