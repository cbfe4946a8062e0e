from copy import copy

import pytest

from gtverify.adversary.sequential import WRONG_FAIL, WRONG_PASS, SequentialTest


def chances(limit, rate):
    """Of a pass and of a rejection, summed over every path that has a chance worth adding."""
    going, passed, rejected = {0: (SequentialTest(limit), 1.0)}, 0.0, 0.0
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
