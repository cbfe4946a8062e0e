from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import comb, nextafter

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.core.budget import Deadline
from gtverify.core.model import Model
from gtverify.designs.constructions.reed_solomon import code_recipe
from gtverify.rates import inclusion_exclusion, masking
from proofs.checks.rates import exact_rates, rates_by_each_method, wrong_figures
from tests import cases


def holds(interval, value):
    return interval.at_least <= value <= interval.at_most


@st.composite
def questions(draw):
    pools = draw(st.integers(1, 5))
    columns = draw(st.lists(st.sets(st.integers(0, pools - 1)), min_size=1, max_size=5))
    positives = st.fixed_dictionaries({"k": st.integers(1, len(columns))}) | st.fixed_dictionaries(
        {"prevalence": st.sampled_from([0.1, 0.5, 0.97, 1e-4, 1e-200])}
    )
    assay = {
        "e": draw(st.sampled_from([0, 1, 0, 1, 2, 6])),
        "p": draw(st.sampled_from([0.9, 1.0, 0.3, 0.999999999, 1e-200])),
        "specificity": draw(st.sampled_from([1.0, 0.95, 1.0, 0.2])),
    }
    return gt.Matrix.from_items(columns, pools=pools), draw(positives) | assay


@given(questions())
@example((gt.Matrix.from_items([[], [0], [0]]), {"prevalence": 1e-200, "e": 0, "p": 0.9, "specificity": 1.0}))
def test_every_method_encloses_the_exact_figures(question):
    matrix, asked = question
    model = Model(**{name: value for name, value in asked.items() if name != "e"})
    exact = exact_rates(matrix, model, asked["e"])
    best, *others = rates_by_each_method(matrix, model, asked["e"])
    assert [wrong_figures(rates, exact) for rates in (best, *others)] == [[], [], []]
    assert all(x.at_most - x.at_least < 1e-9 for x in (best.missed, best.false_alarms))


def test_the_exact_check_catches_a_bound_that_is_one_float_too_low():
    matrix, model = gt.Matrix.from_items([[0], [1]]), Model(k=1, p=0.9)
    rates, exact = gt.error_rates(matrix, 1, 0.9, e=0), exact_rates(matrix, model, 0)
    assert wrong_figures(rates, exact) == []
    assert wrong_figures(replace(rates, worst_case=nextafter(rates.worst_case, 0)), exact) == ["worst_case"]


def exact_cdf(matrix, item, p, k):
    """The chance of at most d unmasked pools, by adding one pool at a time, so that nothing cancels."""
    pools, shows = sorted(matrix.pools_of(item)), Fraction(repr(p))
    others = [matrix.pools_of(other) for other in range(matrix.items) if other != item]
    law = [Fraction(0)] * (len(pools) + 1)
    for chosen in combinations(others, k):
        unmasked = [Fraction(1, comb(len(others), k))]
        for pool in pools:
            stays = (1 - shows) ** sum(pool in other for other in chosen)
            unmasked = [
                a * (1 - stays) + b * stays for a, b in zip([*unmasked, 0], [0, *unmasked], strict=True)
            ]
        law = [a + b for a, b in zip(law, unmasked, strict=True)]
    return np.cumsum(law)[:-1]


@pytest.mark.parametrize("subsets", [0, masking.MAX_SUBSETS])
def test_the_bounds_allow_for_sums_that_cancel_badly(subsets, monkeypatch):
    monkeypatch.setattr(masking, "MAX_SUBSETS", subsets)
    matrix = cases.constant_weight(70, 8, 15)
    for block in masking.bound_masking(matrix, Model(p=0.9, k=3), Deadline()):
        for kind, item in enumerate(block.items):
            for state in 0, 1:
                low, high = block.cdf[:, state, kind].tolist()
                law = exact_cdf(matrix, item, 0.9, 3 - state)
                assert all(a <= x <= b for a, x, b in zip(low, law, high, strict=True))


@pytest.mark.parametrize("shape", [(4, 2, 5), (5, 3, 6), (3, 1, 3), (7, 3, 3), (8, 3, 9)])
@pytest.mark.parametrize("positives", [{"k": 3}, {"prevalence": 0.02}])
def test_the_closed_form_of_a_whole_code_agrees_with_its_bits(shape, positives, monkeypatch):
    recipe, model = (
        code_recipe(*shape, shape[0] ** shape[1]),
        {"p": 0.9, "specificity": 0.98, "e": 1, **positives},
    )
    by_bits = gt.error_rates(gt.Matrix.from_lists(recipe.expand()), **model)
    monkeypatch.delattr(inclusion_exclusion, "bound_from_patterns")
    closed = gt.error_rates(gt.Matrix.from_lists(recipe.expand(), recipe=recipe), **model)
    for name in "missed", "false_alarms":
        inner, outer = getattr(closed, name), getattr(by_bits, name)
        assert holds(outer, (inner.at_least + inner.at_most) / 2)
        assert inner.at_most == pytest.approx(inner.at_least, rel=1e-10)


def test_a_recipe_that_does_not_match_the_bits_is_ignored():
    bits = cases.constant_weight(12, 16, 3)
    claimed = gt.Matrix.from_lists(bits.by_item, recipe=code_recipe(4, 2, 3, 16))
    assert gt.error_rates(claimed, 2, 0.9, e=0).false_alarms == gt.error_rates(bits, 2, 0.9, e=0).false_alarms


def test_columns_too_large_for_one_key_stay_distinct():
    table = np.random.default_rng(0).choice([0, 2**31 - 1], (6, 300))
    chosen, copies = inclusion_exclusion.distinct_columns(table)
    assert (table[:, chosen][:, copies] == table).all()
    assert len(chosen) == np.unique(table, axis=1).shape[1]


def test_a_disjunct_design_has_no_false_alarm_and_a_bound_for_any_positives():
    matrix = cases.constant_weight(200, 20, 30)
    e = gt.margin(matrix, 3) - 1
    rates = gt.error_rates(matrix, 3, 0.7, e=e)
    assert rates.false_alarms.at_most == 0
    assert rates.worst_case == gt.designs.failure_bound(matrix.weights, 3, e, 0.7)
    assert rates.failure.at_most <= rates.worst_case
    assert gt.error_rates(matrix, 3, 0.7, e=e + 1).worst_case is None


def test_without_e_the_lowest_bound_on_failure_is_chosen():
    rates = gt.error_rates(cases.polynomials(7, 2, 7), 3, 0.9)
    assert [row.e for row in rates.by_e] == list(range(len(rates.by_e)))
    assert (
        rates.failure.at_most
        == min(row.failure.at_most for row in rates.by_e)
        < rates.by_e[0].failure.at_least
    )


def test_a_time_limit_widens_the_intervals_and_they_still_hold():
    matrix, model = cases.constant_weight(30, 60, 4), {"k": 3, "p": 0.9, "e": 1}
    exact, hurried = gt.error_rates(matrix, **model), gt.error_rates(matrix, **model, time_limit=1e-9)
    assert hurried.false_alarms.at_least < exact.false_alarms.at_least
    assert hurried.false_alarms.at_most > exact.false_alarms.at_most
