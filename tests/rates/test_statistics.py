from copy import copy

import pytest
from scipy import special

from gtverify.rates.statistics import SequentialTest, clopper_pearson

WRONG_PASS, WRONG_FAIL = 1e-3, 1e-6


def chances(limit, rate):
    """Of a pass and of a rejection, summed over every path that has a chance worth adding."""
    start = SequentialTest(limit / 2, limit, wrong_pass=WRONG_PASS, wrong_reject=WRONG_FAIL)
    going, passed, rejected = {0: (start, 1.0)}, 0.0, 0.0
    while sum(chance for _, chance in going.values()) > 1e-9:
        before, going = going, {}
        for test, chance in before.values():
            for failed, step in (True, rate), (False, 1 - rate):
                after = copy(test)
                after.record(failed=failed)
                passed += chance * step * after.passed
                rejected += chance * step * after.rejected
                if not (after.passed or after.rejected):
                    going[after.failures] = after, going.get(after.failures, (None, 0))[1] + chance * step
    return passed, rejected


@pytest.mark.parametrize("limit", [0.3, 0.8])
def test_the_stated_error_rates_hold_and_are_not_wasteful(limit):
    assert WRONG_PASS / 4 < chances(limit, limit)[0] <= WRONG_PASS
    assert WRONG_FAIL / 4 < chances(limit, limit / 2)[1] <= WRONG_FAIL


@pytest.mark.parametrize(("trials", "failures"), [(40, 0), (40, 1), (40, 40), (4000, 17)])
def test_each_limit_is_the_rate_at_which_the_count_becomes_a_tail_of_alpha(trials, failures):
    low, high = clopper_pearson(trials, failures, 0.006)
    assert special.bdtrc(failures - 1, trials, low) == pytest.approx(0.006) if failures else low == 0
    assert special.bdtr(failures, trials, high) == pytest.approx(0.006) if failures < trials else high == 1
