from collections import Counter
from dataclasses import replace
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from gtverify import designs
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.rates import sampling, simulation
from gtverify.rates.simulation import simulate, sweep_p
from tests import naive

TRIALS = 20_000
matrices = st.lists(st.sets(st.integers(0, 5), max_size=4), min_size=1, max_size=5).map(
    lambda columns: Matrix.from_items(columns, pools=6)
)


@pytest.fixture(autouse=True, scope="module")
def _explain_few_trials():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simulation, "_MAX_EXPLAINED", 20)
        yield


def test_the_whole_model_and_the_likeliest_answer_fail_at_the_rate_that_they_should():
    for decoder in ("distance", "likely"):
        run = simulate([[1]], p=0.8, prevalence=0.4, specificity=0.9, decoder=decoder, trials=1500, seed=0)
        assert (run.rate, run.bound) == (pytest.approx(0.4 * 0.2 * 0.9 + 0.6 * 0.1, abs=0.03), None)


def test_twin_items_are_never_the_only_explanation():
    assert [simulate(cells, 1, 1, trials=9).unique for cells in ([[1, 1]], np.eye(2))] == [0, 9]


def test_the_trials_that_are_explained_depend_on_work_and_never_on_the_clock(monkeypatch):
    monkeypatch.setattr(simulation, "_WORK_TO_EXPLAIN", 100)
    first = simulate(np.eye(6), 2, 0.9, e=0, trials=20, seed=0)
    monkeypatch.setattr("time.monotonic", map(float, range(0, 10**9, 100)).__next__)
    slow = simulate(np.eye(6), 2, 0.9, e=0, trials=20, seed=0)
    assert (slow.failures, slow.explained, slow.unique) == (first.failures, first.explained, first.unique)
    assert 0 < first.explained < 20


def exact_rates(matrix, k, e, p):
    """The chances of any error, of a miss and of a false alarm, over every set of positives and outcome."""
    cells, rates = np.asarray(matrix), np.zeros(3)
    sets = list(combinations(range(matrix.items), min(k, matrix.items)))
    for outcome in product([0, 1], repeat=matrix.pools):
        reported = set(naive.decode(cells, outcome, e))
        for positives in map(set, sets):
            stays_negative = (1 - p) ** cells[:, sorted(positives)].sum(axis=1)
            weight = prod(np.where(outcome, 1 - stays_negative, stays_negative)) / len(sets)
            rates += weight * np.array(
                [reported != positives, not positives <= reported, not reported <= positives]
            )
    return rates.clip(0, 1)


@given(
    matrices, st.integers(1, 3), st.integers(0, 2), st.sampled_from([0.3, 0.7, 0.9, 1]), st.integers(0, 99)
)
def test_rates_agree_with_exact_enumeration_and_stay_under_the_bound(matrix, k, e, p, seed):
    run, exact = simulate(matrix, k, p, e=e, trials=TRIALS, seed=seed), exact_rates(matrix, k, e, p)
    for count, rate in zip((run.failures, run.misses, run.false_alarms), exact, strict=True):
        assert min(special.bdtr(count, TRIALS, rate), special.bdtrc(count - 1, TRIALS, rate)) > 1e-8
    assert (run.bound is not None) == naive.is_disjunct(matrix, k, e)
    if run.bound is not None:
        assert exact[0] <= run.bound + 1e-12
        assert run.false_alarms == 0


@given(matrices, st.integers(1, 3))
def test_the_default_e_is_the_largest_that_is_proved(matrix, k):
    run, margin = simulate(matrix, k, 0.9, trials=1), naive.margin(matrix, k)
    assert (run.e, run.verdict) == ((margin - 1, "proved") if margin else (0, "refuted"))


def test_a_real_design_fails_less_often_than_its_bound_but_not_much_less():
    run = simulate(designs.reed_solomon(384, 2, 2), 2, 0.9, trials=TRIALS, seed=0)
    assert run.bound / 2 < run.interval[0] < run.rate < run.bound


def test_an_unproved_matrix_gets_no_bound():
    matrix = np.asarray(designs.reed_solomon(384, 2, 2))
    for e in (None, 2):
        run = simulate(matrix, 2, 0.9, e=e, trials=10, time_limit=1e-9)
        assert (run.verdict, run.bound, run.e) == ("unknown", None, e or 0)


@pytest.mark.parametrize("failures", [0, 17, 40])
def test_the_interval_ends_where_the_count_becomes_a_tail_of_two_and_a_half_percent(failures):
    low, high = replace(simulate([[1]], 1, 1, trials=40), failures=failures).interval
    assert special.bdtrc(failures - 1, 40, low) == pytest.approx(0.025) if failures else low == 0
    assert special.bdtr(failures, 40, high) == pytest.approx(0.025) if failures < 40 else high == 1


def test_every_set_of_positives_is_equally_likely():
    drawn, _ = sampling._draw_subsets(5, 3, 20_000, np.random.default_rng(0))
    counts = Counter(map(frozenset, drawn.T.tolist()))
    assert set(counts) == set(map(frozenset, combinations(range(5), 3)))
    assert all(abs(count - 2000) < 200 for count in counts.values())


def test_blocks_cover_every_trial_and_report_progress(monkeypatch):
    monkeypatch.setattr(sampling, "_MAX_DRAWS_PER_BLOCK", 14)
    seen = []
    run = simulate([[1, 1]], 1, 1, trials=20, progress=lambda doing, *counts: seen.append((doing, *counts)))
    assert run.failures == run.false_alarms == 20
    assert seen[-3:] == [("trials at p = 1", done, 20) for done in (7, 14, 20)]


def test_a_seed_repeats_a_run_and_a_curve_passes_through_it():
    matrix = Matrix(np.eye(4))
    run = simulate(matrix, 2, 0.8, trials=2000, seed=3)
    assert run == simulate(matrix, 2, 0.8, trials=2000, seed=np.random.default_rng(3))
    runs = sorted(sweep_p(matrix, run, 3, None), key=lambda each: each.p)
    assert run in runs[1:-1]
    assert [each.rate for each in runs] == pytest.approx([1 - each.p**2 for each in runs], abs=0.05)


@pytest.mark.parametrize("bad", [{"p": 0}, {"p": 1.5}, {"trials": 0}, {"e": -1}, {"seed": 0.5}, {"k": -1}])
def test_bad_arguments_are_refused_by_name(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))} must be"):
        simulate(np.eye(2), **{"k": 1, "p": 0.9} | bad)
