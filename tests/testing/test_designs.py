from functools import partial

import numpy as np
import pytest

import gtverify as gt
from gtverify import designs
from gtverify.testing import (
    assert_disjunct,
    assert_error_rates,
    assert_not_disjunct,
    assert_unambiguous,
    check_decoder,
)
from tests.testing.support import PLATE, THREE, mask
from tests.verify.test_attack import PENTAGON

ASSERTIONS = pytest.mark.parametrize(
    "check", [assert_disjunct, assert_not_disjunct, assert_unambiguous, partial(check_decoder, mask)]
)


@pytest.mark.parametrize("design", [PLATE, str(PLATE)])
def test_the_assertions_take_paths_and_speak_in_their_labels(design):
    assert_disjunct(design, k=2, e=2)
    assert_unambiguous(design, k=2, e=2)
    assert len(assert_not_disjunct(design, k=2, e=3).private_pools) == 3
    with pytest.raises(AssertionError, match=r"(?s)^REFUTED  not \(2, 3\).*plate.csv.*S001.*item=0, cover="):
        assert_disjunct(design, k=2, e=3)
    with pytest.raises(AssertionError, match=r"(?s)^REFUTED.*Either S.*Or S"):
        assert_unambiguous(design, k=2, e=3)
    with pytest.raises(AssertionError, match=r"^expected a counterexample, but: PROVED"):
        assert_not_disjunct(design, k=2, e=2)


def test_unambiguous_is_weaker_than_disjunct():
    assert_unambiguous(PENTAGON, 2)
    with pytest.raises(AssertionError):
        assert_disjunct(PENTAGON, 2)


@ASSERTIONS
def test_unknown_fails_and_says_so(check):
    with pytest.raises(AssertionError, match=r"(?s)UNKNOWN.*time limit"):
        check(PENTAGON, 2, time_limit=1e-9)


def test_a_decoder_does_not_pass_when_there_was_no_time_to_aim():
    proved_by_its_recipe = designs.reed_solomon(1000, 3, 4)
    with pytest.raises(AssertionError, match="UNKNOWN"):
        check_decoder(partial(mask, e=4), proved_by_its_recipe, 3, 4, time_limit=1e-9)


@ASSERTIONS
@pytest.mark.parametrize(
    ("design", "message"),
    [([], "empty"), (np.zeros((3, 0)), "empty"), (np.ones((3, 2)), "rows="), ("absent.csv", "absent.csv")],
)
def test_empty_ambiguous_or_missing_input_is_refused(check, design, message):
    with pytest.raises(gt.InputError, match=message):
        check(design, 1)


def test_rows_says_which_way_round_an_array_is():
    tall = np.vstack([THREE, THREE])
    assert_disjunct(tall, 2, 1, rows="pools")
    assert_not_disjunct(tall, 1, rows="items")


def test_error_rates_pass_only_where_the_upper_bound_is_within_the_limit():
    failure = gt.error_rates(PLATE, k=4, p=0.95, e=1).failure
    check = partial(assert_error_rates, PLATE, k=4, p=0.95, e=1)
    assert check(at_most=min(1, failure.at_most * 1.001)).failure == failure
    with pytest.raises(AssertionError, match=r"(?s)^UNKNOWN.*plate.csv"):
        check(at_most=(failure.at_least + failure.at_most) / 2)
    with pytest.raises(AssertionError, match=r"(?s)^REFUTED.*false alarms"):
        check(at_most=failure.at_least / 2)
    with pytest.raises(gt.InputError, match="at_most"):
        check(at_most=5)
