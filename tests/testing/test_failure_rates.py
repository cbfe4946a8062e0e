import re
from functools import partial
from random import Random

import numpy as np
import pytest

import gtverify as gt
from gtverify.testing import DecoderError, check_failure_rate
from tests.testing.support import PLATE, THREE, comp, dd, loose, mask

CLAIMS = re.compile("prove|proof|guarantee", re.IGNORECASE)


def failing(rate, seed):
    """On individual tests, it is wrong with exactly that chance."""
    random = Random(seed)
    return lambda cells, outcome: ~outcome if random.random() < rate else outcome


def test_half_the_limit_passes_and_twice_the_limit_is_rejected_on_100_seeds():
    for seed in range(100):
        check_failure_rate(failing(0.1, seed), THREE, 1, at_most=0.2, seed=seed)
        with pytest.raises(DecoderError, match="too often"):
            check_failure_rate(failing(0.4, seed), THREE, 1, at_most=0.2, seed=seed)


def test_it_agrees_with_the_proved_rates():
    model = {"prevalence": 0.003, "p": 0.9, "specificity": 0.99}
    proved = gt.error_rates(PLATE, e=1, **model).failure
    check = partial(check_failure_rate, partial(mask, e=1), PLATE, **model)
    assert check(at_most=2 * proved.at_most) == check(at_most=2 * proved.at_most)
    with pytest.raises(DecoderError):
        check(at_most=proved.at_least)


def test_the_contract_says_what_counts_as_a_failure():
    assert check_failure_rate(comp, loose(), 3, at_most=0.1, contract="no_misses").failures == 0
    assert check_failure_rate(dd, loose(), 3, at_most=0.1, contract="no_false_alarms").failures == 0
    with pytest.raises(DecoderError) as failure:
        check_failure_rate(comp, loose(), 3, at_most=0.1, contract="no_misses", extra=0)
    assert len(comp(np.asarray(loose()), failure.value.scenario.outcome)) > 3
    assert not CLAIMS.search(str(failure.value))


@pytest.mark.parametrize(("rate", "max_trials"), [(0, 0), (0, 127), (0.07, 130)])
def test_too_few_trials_fail(rate, max_trials):
    with pytest.raises(AssertionError, match=r"(?s)^UNKNOWN.*128\s+trials") as failure:
        check_failure_rate(failing(rate, 0), THREE, 1, at_most=0.1, max_trials=max_trials)
    assert not CLAIMS.search(str(failure.value))


def test_a_pass_says_that_it_is_measured():
    report = check_failure_rate(failing(0, 0), THREE, 1, at_most=0.1, max_trials=128)
    assert str(report).startswith("MEASURED")
    assert not CLAIMS.search(str(report) + check_failure_rate.__doc__ + type(report).__doc__)


def test_a_crash_is_a_bug_however_high_the_limit():
    with pytest.raises(DecoderError, match="ZeroDivisionError") as failure:
        check_failure_rate(lambda cells, y: 1 // 0 if y[2] else y, THREE, 1, at_most=0.9)
    assert failure.value.scenario.positives == (2,)


def test_positions_are_not_taken_for_a_mask_on_one_item():
    assert check_failure_rate(comp, [[1]], 1, at_most=0.5).failures == 0


@pytest.mark.parametrize(
    "options", [{"at_most": 0}, {"at_most": 1}, {"contract": "explains"}, {"prevalence": 0.1}]
)
def test_a_mistaken_call_is_not_an_assertion_failure(options):
    with pytest.raises(gt.InputError):
        check_failure_rate(mask, THREE, 1, **{"at_most": 0.1} | options)
