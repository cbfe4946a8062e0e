"""The proved figures with weak samples, against enumeration and against a simulation written here."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify.core.model import Model
from gtverify.designs.constructions.reed_solomon import code_recipe
from gtverify.rates.statistics import estimate_mean, estimate_share
from proofs.checks.rates import exact_rates, rates_by_each_method, wrong_figures
from tests import cases

ASSAY = {"prevalence": 0.02, "p": 0.9, "specificity": 0.98}


@settings(max_examples=settings().max_examples // 2)
@given(
    columns=st.lists(st.sets(st.integers(0, 3)), min_size=1, max_size=4),
    model=st.builds(
        Model,
        prevalence=st.sampled_from([0.1, 0.5, 0.97, 1e-4]),
        p=st.sampled_from([0.9, 0.3, 1.0, 0.999999999]),
        specificity=st.sampled_from([1.0, 0.95]),
        weak_share=st.sampled_from([0.3, 1.0, 1e-9, 0.9999999999999999]),
    ),
    e=st.integers(0, 2),
)
@example([{0, 1}, {1}], Model(prevalence=0.5, p=1e-200, weak_share=1.0), 0)
@example([{0, 1}, {1}], Model(prevalence=1e-200, p=0.9, weak_share=1e-200), 1)
@example([{0}, {1}, {2}, {3}], Model(prevalence=0.97, p=0.3, weak_share=1.0), 0)
def test_every_method_encloses_the_exact_figures(columns, model, e):
    matrix = gt.Matrix.from_items(columns, pools=4)
    exact = exact_rates(matrix, model, e)
    best, *others = rates_by_each_method(matrix, model, e)
    assert [wrong_figures(rates, exact) for rates in (best, *others)] == [[], [], []]
    assert all(x.at_most - x.at_least < 1e-9 for x in (best.missed, best.false_alarms))
    assert best.found_share == pytest.approx(float(exact.found_share), abs=1e-9)


def run_screens(matrix, e, weak_share, runs):
    """Each figure in each run. It follows the model's definition, and shares no code with gtverify."""
    cells, random = np.asarray(matrix).astype(np.float32), np.random.default_rng(1)
    weak = weak_share * (1 - ASSAY["p"])
    shows = min(ASSAY["p"] / (1 - weak), 1)
    positive = random.random((runs, matrix.items)) < ASSAY["prevalence"]
    strong = positive & (random.random(positive.shape) >= weak)
    showing = random.binomial((strong @ cells.T).astype(int), shows)
    negative = (showing == 0) & (random.random(showing.shape) < ASSAY["specificity"])
    reported = negative @ cells <= e
    return {
        "missed": (positive & ~reported).sum(axis=1),
        "false_alarms": (reported & ~positive).sum(axis=1),
        "retests": reported.sum(axis=1),
        "failure": (reported != positive).any(axis=1),
        "found": (reported & strong & (random.random(positive.shape) < shows)).sum(axis=1),
    }


def meets(samples, low, high):
    """Whether the mean is within four standard errors of the interval."""
    slack = 4 * samples.std() / len(samples) ** 0.5
    return low - slack <= samples.mean() <= high + slack


@pytest.mark.parametrize("weak_share", [0.4, 1])
@pytest.mark.parametrize("kind", ["screen", "whole code", "heavy"])
def test_large_designs_agree_with_an_independent_simulation(kind, weak_share):
    if kind == "screen":
        matrix = gt.designs.screen(384, **ASSAY, weak_share=weak_share, missed=0.1, max_pools_per_item=3)
        e = matrix.e
    elif kind == "whole code":
        recipe = code_recipe(7, 3, 7, 343)
        matrix, e = gt.Matrix.from_lists(recipe.expand(), recipe=recipe), 0
    else:
        matrix, e = cases.constant_weight(400, 200, 24), 6
    rates = gt.error_rates(matrix, e=e, weak_share=weak_share, **ASSAY)
    runs, positives = run_screens(matrix, e, weak_share, 10_000), matrix.items * ASSAY["prevalence"]
    for name in "missed", "false_alarms", "retests", "failure":
        assert meets(runs[name], getattr(rates, name).at_least, getattr(rates, name).at_most), name
    assert meets(runs["found"], positives * rates.found_share, positives * ASSAY["p"])
    if kind == "screen":
        assert meets(runs["missed"] / positives, matrix.missed_share, matrix.missed_share)
        assert meets(runs["found"] / positives, matrix.found_share, matrix.found_share)
        assert meets(runs["retests"] + matrix.pools, matrix.expected_tests, matrix.expected_tests)


def test_simulate_draws_weak_samples_too():
    matrix = cases.constant_weight(60, 100, 5)
    ours = gt.simulate(matrix, e=2, weak_share=0.7, seed=0, **ASSAY)
    share, slack = ours.misses / ours.trials, 0.01
    assert meets(run_screens(matrix, 2, 0.7, 20_000)["missed"] > 0, share - slack, share + slack)
    assert not meets(run_screens(matrix, 2, 0, 20_000)["missed"] > 0, share - slack, share + slack)


@pytest.mark.parametrize("p", [0.95, 0.7])
def test_the_warning_bounds_what_is_missed_if_all_misses_are_weak(p):
    matrix, limit = cases.constant_weight(60, 100, 5), round(100 * (1 - p))
    assert f"up to {limit}% of positives" in " ".join(
        str(gt.error_rates(matrix, prevalence=0.01, p=p)).split()
    )
    rates = gt.error_rates(matrix, prevalence=0.01, p=p, e=0, weak_share=1)
    assert 0.99 * limit < 100 * (1 - rates.item_sensitivity.at_least) <= limit
    assert "If all misses" not in str(rates)


@pytest.mark.parametrize("together", [False, True])
def test_the_intervals_of_a_screens_trials_hold_when_misses_come_together(together):
    random, held = np.random.default_rng(0), np.zeros(2)
    for _ in range(400):
        positives = random.poisson(8, 200)
        missed = positives * (random.random(200) < 0.1) if together else random.binomial(positives, 0.1)
        (_, low, high), (_, least, most) = estimate_mean(positives), estimate_share(missed, positives)
        held += low <= 8 <= high, least <= 0.1 <= most
    assert held / 400 == pytest.approx([0.95, 0.95], abs=0.03)
