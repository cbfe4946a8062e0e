import math
import random
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gtverify import InputError
from gtverify.core.probability import (
    failure_bound,
    least_e,
    log_chernoff_lower,
    log_chernoff_upper,
    log_lower_tail,
    log_upper_tail,
    uniform_least_e,
)

chances = st.integers(0, 20).map(lambda twentieths: Fraction(twentieths, 20))
weights = st.lists(st.integers(0, 9), min_size=1, max_size=5)


def at_most(trials, p, count):
    hit, miss = p.numerator, p.denominator - p.numerator
    ways = sum(math.comb(trials, j) * hit**j * miss ** (trials - j) for j in range(min(count, trials) + 1))
    return Fraction(ways, p.denominator**trials)


def ln(fraction):
    return math.log(fraction.numerator) - math.log(fraction.denominator) if fraction else -math.inf


@given(st.integers(0, 60), chances, st.integers(0, 62))
@example(3000, Fraction(1, 2), 0)
@example(3000, Fraction(1, 2), 400)
@example(3000, Fraction(1, 20), 1500)
@example(3000, Fraction(1, 20), 2999)
def test_tails_are_exact_even_below_the_smallest_float_and_chernoff_is_never_below_them(trials, p, count):
    below = at_most(trials, p, count)
    assert log_lower_tail(trials, float(p), count) == pytest.approx(ln(below), rel=1e-10, abs=1e-10)
    assert log_upper_tail(trials, float(p), count) == pytest.approx(ln(1 - below), rel=1e-10, abs=1e-10)
    assert ln(below) <= log_chernoff_lower(trials, float(p), count) <= 0
    assert ln(1 - below) <= log_chernoff_upper(trials, float(p), count) <= 0


def test_the_chernoff_bounds_are_the_papers():
    assert log_chernoff_lower(100, 0.5, 30) == -(20**2) / (2 * 50)
    assert log_chernoff_upper(100, 0.5, 75) == -(0.5**2) * 50 / 4


@given(weights, st.integers(0, 6), st.integers(0, 9), chances.filter(bool))
def test_the_failure_bound_is_that_of_the_worst_positives(weights, k, e, p):
    sets = combinations(weights, min(k, len(weights)))
    worst = max(1 - math.prod(at_most(weight, 1 - p, e) for weight in positives) for positives in sets)
    assert failure_bound(weights, k, e, float(p)) == pytest.approx(float(worst), rel=1e-9, abs=0)


@given(weights, st.integers(0, 6), chances.filter(bool).map(float), st.floats(1e-9, 0.9))
def test_least_e_meets_the_target_and_one_less_does_not(weights, k, p, failure):
    e = least_e(weights, k, p, failure)
    assert failure_bound(weights, k, e, p) <= failure
    assert e == 0 or failure_bound(weights, k, e - 1, p) > failure


def test_no_failure_bound_is_below_the_exact_chance_whether_read_as_floats_or_as_decimals():
    rng = random.Random(0)
    for _ in range(2000):
        heavy = [rng.randint(0, 14) for _ in range(rng.randint(1, 4))]
        e, p = rng.randint(0, max(heavy)), round(rng.uniform(0.1, 1), rng.choice([1, 2, 3, 17]))
        p = rng.choice([p, p, 1 - p / 10 ** rng.randint(1, 15), p / 10 ** rng.randint(1, 20)])
        bound = failure_bound(heavy, len(heavy), e, p)
        exact = max(
            1 - math.prod(at_most(weight, 1 - shows, e) for weight in heavy)
            for shows in (Fraction(p), Fraction(repr(p)))
        )
        assert exact <= min(Fraction(bound), Fraction(repr(bound))), (heavy, e, p)
        assert bound <= min(1, exact * (1 + Fraction(1, 10**15))), (heavy, e, p)


def test_a_target_that_is_met_exactly_is_met_unless_a_float_falls_on_the_wrong_side():
    assert least_e([2], 1, 0.9, 0.01) == 1
    assert least_e([2, 2], 2, 0.9, 0.0199) == 1
    assert least_e([3], 1, 0.5, 0.125) == 2
    assert Fraction(0.95) < Fraction("0.95")
    assert least_e([1], 1, 0.95, 0.05) == 1
    assert Fraction(1e-6) < Fraction("1e-6")
    assert least_e([6], 1, 0.9, 1e-6) == 6


@given(st.integers(0, 400), st.integers(1, 6), chances.filter(bool).map(float), st.floats(1e-12, 0.9))
@example(2, 1, 0.9, 0.01)
@example(6, 1, 0.9, 1e-6)
def test_the_estimate_does_not_change_the_least_e(weight, k, p, failure):
    assert uniform_least_e(weight, k, p, failure) == least_e([weight] * k, k, p, failure)


def test_a_tiny_failure_bound_keeps_its_digits_and_is_never_rounded_to_zero():
    assert failure_bound([100] * 3, 3, 99, 0.9) == pytest.approx(3e-100, rel=1e-9, abs=0)
    assert 0 < failure_bound([1000], 1, 999, 0.9) < 1e-300
    assert failure_bound([1000], 1, 0, 1) == 0


@pytest.mark.parametrize("p", [0, -0.1, 1.1, math.nan, "0.5", True, None])
def test_a_p_that_is_no_probability_is_refused(p):
    with pytest.raises(InputError, match="p must be a probability above 0 and at most 1"):
        failure_bound([3], 1, 0, p)


@pytest.mark.parametrize("bad", [[], [1.5], [[1]], [-1], 3, [10**16]])
def test_weights_that_are_not_counts_are_refused(bad):
    with pytest.raises(InputError, match="weights must be"):
        least_e(bad, 1, 0.9, 0.01)
