import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gtverify.core import intervals
from gtverify.core.intervals import chance_above, choose, lower_tail, precisely, round_outward
from gtverify.core.words import format_upper_bound
from tests.core.test_probability import at_most as exact_tail


def readings(number):
    return Fraction(number), Fraction(repr(number))


def tail_bound(trials, hit, most):
    with precisely():
        return chance_above(lower_tail(trials, hit, 1 - hit, most))


@given(st.fractions(0, 1000) | st.floats(0, 1).map(Fraction))
@example(Fraction(1, 10**400))
def test_an_interval_holds_as_floats_and_as_printed_and_is_no_wider_than_that_takes(exact):
    low, high = vars(round_outward(exact, exact)).values()
    assert max(readings(low)) <= exact <= min(readings(high))
    assert max(readings(math.nextafter(low, math.inf))) > exact > min(readings(math.nextafter(high, -1)))


@given(st.integers(0, 1500), st.integers(0, 1500))
@example(201, 201)
def test_a_binomial_coefficient_is_right_to_22_digits(part, rest):
    with precisely():
        ratio = Fraction(choose(part + rest, part)) / math.comb(part + rest, part)
    assert abs(ratio - 1) < Fraction(1, 10**22)


@given(st.integers(0, 600), st.decimals(0, 1, places=2), st.integers(-30, 30))
def test_a_tail_is_bounded_sharply_and_still_bounded_when_its_sum_is_cut_short(trials, hit, offset):
    most = int(trials * hit) + offset
    exact = exact_tail(trials, Fraction(hit), most)
    assert exact <= tail_bound(trials, hit, most) <= exact * (1 + Fraction(1, 10**15))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(intervals, "_MAX_TERMS", 2)
        assert exact <= tail_bound(trials, hit, most)


def test_a_chance_that_rounds_to_a_float_is_not_taken_for_that_float():
    with precisely():
        assert chance_above(Decimal("0.5")) == 0.5
        assert chance_above(Decimal("0.5") + Decimal("1e-70")) > 0.5


def test_a_printed_bound_is_rounded_up_and_an_exact_one_is_kept():
    assert format_upper_bound(0.01) == "1%"
    assert format_upper_bound(math.nextafter(0.01, 1)) == "1.01%"
