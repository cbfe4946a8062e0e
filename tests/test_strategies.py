import pickle
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

import gtverify as gt
from gtverify import Matrix, Scenario, designs, strategies
from gtverify.verify.margins import final_margin
from tests import naive

PARAMETERS = st.tuples(st.integers(0, 3), st.integers(0, 2))
# These tests pin what fixed runs give, so they do not scale with the profile.
PINNED = settings(derandomize=True, max_examples=200, phases=[Phase.generate, Phase.shrink])


@cache
def design():
    """20 pools x 25 items, (2, 1)-disjunct with nothing to spare."""
    return Matrix(designs.reed_solomon(25, 2, 1))


@cache
def large():
    return Matrix(designs.reed_solomon(1000, 3, 4))


def sample(strategy):
    """A default run of Hypothesis, with every health check on but the one that reads the clock."""
    seen = []

    @settings(PINNED, max_examples=100, suppress_health_check=[HealthCheck.too_slow])
    @given(strategy)
    def collect(value):
        seen.append(value)

    collect()
    return seen


def smallest(strategy, condition=lambda _: True):
    return find(strategy, condition, settings=PINNED)


def reaches(strategy, features, wanted):
    """Whether all of `wanted` turns up among the features of the values drawn. It stops as soon as it has."""
    missing = set(wanted)

    def completes(value):
        missing.difference_update(features(value))
        return not missing

    with suppress(NoSuchExample):
        find(strategy, completes, settings=settings(PINNED, max_examples=1000, phases=[Phase.generate]))
    return not missing


def share(values, condition):
    return sum(map(condition, values)) / len(values)


def most_flips(flips):
    return max(Counter(item for _, item in flips).values(), default=0)


@pytest.mark.parametrize(("n", "k"), [(1000, 5), (3, 7), (1, 0)])
def test_sparse_vectors_reach_every_size_and_both_ends(n, k):
    vectors = strategies.sparse_vectors(n, k=k)
    assert all(x.dtype == bool and x.shape == (n,) and x.sum() <= k for x in sample(vectors))
    assert reaches(vectors, lambda x: [x.sum()], range(min(n, k) + 1))
    assert reaches(vectors, np.flatnonzero, [0, n - 1] if k else [])


def test_a_k_beyond_the_buffer_of_hypothesis_is_still_reached():
    assert reaches(strategies.sparse_vectors(10**4, k=2000), lambda x: [x.sum()], [2000])


def test_flips_keep_the_rules_and_are_often_at_full_budget_on_private_pools():
    matrix, positives = large(), (0, 123, 127)
    flip_sets = strategies.flip_sets(matrix, e=4, positives=positives)
    runs = [gt.adversarial(matrix, positives, flips, e=4) for flips in sample(flip_sets)]
    lit = gt.noiseless(matrix, positives).outcome.sum()
    assert {item for run in runs for _, item in run.flips} == set(positives)
    assert share(runs, lambda run: most_flips(run.flips) == 4) > 0.3
    assert share(runs, lambda run: run.outcome.sum() == lit - len(run.flips)) > 0.5
    assert reaches(flip_sets, lambda flips: [len(flips)], [0, 12])
    assert reaches(flip_sets, lambda flips: flips, [(p, i) for i in positives for p in matrix.pools_of(i)])


def test_sampling_matrices_lose_at_most_e_ones_of_a_few_items_or_of_all():
    def lost(sampling):
        return np.asarray(design(), int) - np.asarray(sampling)

    samplings = strategies.sampling_matrices(design(), e=2)
    assert all(lost(each).min() == 0 and lost(each).sum(axis=0).max() <= 2 for each in sample(samplings))
    assert reaches(samplings, lambda each: [lost(each).any(axis=0).sum()], [0, 1, 25])


@settings(max_examples=30)
@given(st.data(), strategies.matrices(), PARAMETERS, st.integers(0, 2))
def test_scenarios_on_any_matrix_keep_the_rules(data, matrix, parameters, false_pools):
    k, e = parameters
    scenario = data.draw(strategies.scenarios(matrix, k=k, e=e, false_pools=false_pools))
    cells, false = np.asarray(matrix), np.isin(range(matrix.pools), scenario.false_pools)
    assert false.sum() <= false_pools
    for flip in scenario.flips:
        assert cells[flip]
        cells[flip] = False
    assert len(scenario.positives) <= k
    assert most_flips(scenario.flips) <= e
    assert scenario.outcome.tolist() == (cells[:, scenario.positives].any(axis=1) | false).tolist()


def test_false_pools_avoid_the_positives_and_reach_every_size_and_every_other_pool():
    sets = strategies.false_pool_sets(design(), false_pools=2, positives=[3])
    assert all(len(pools) <= 2 and design().pools_of(3).isdisjoint(pools) for pools in sample(sets))
    assert reaches(sets, lambda pools: [len(pools)], [0, 1, 2])
    assert reaches(sets, set, set(range(20)) - design().pools_of(3))
    assert smallest(sets) == ()


def test_stochastic_scenarios_follow_the_model_and_shrink():
    perfect = sample(strategies.stochastic_scenarios(design(), k=2, p=1))
    assert {(each.flips, each.false_pools) for each in perfect} == {((), ())}
    assert max(len(each.positives) for each in perfect) == 2
    noisy = strategies.stochastic_scenarios(design(), prevalence=0.1, p=0.7, specificity=0.9)
    assert smallest(noisy) == Scenario(design(), ())
    found = smallest(noisy, lambda each: most_flips(each.flips) == 3 and each.false_pools)
    assert (len(found.positives), len(found.flips), len(found.false_pools)) == (1, 3, 1)


def test_scenarios_reach_every_size_both_ends_and_the_full_budget():
    scenarios = strategies.scenarios(large(), k=3, e=4)
    assert share(sample(scenarios), lambda each: most_flips(each.flips) == 4) > 0.2
    assert reaches(scenarios, lambda s: [(len(s.positives), len(s.flips))], [(n, 4 * n) for n in range(4)])
    assert reaches(scenarios, lambda each: each.positives, [0, 999])


def test_scenarios_tell_the_statistics_of_hypothesis_how_tight_they_were(monkeypatch):
    events = []
    monkeypatch.setattr("gtverify.testing.draws.event", lambda name, value: events.append((name, value)))
    drawn = sample(strategies.scenarios(design(), k=2, e=1))
    fewest, most = [], []
    for each in drawn:
        negative_pools = np.asarray(design())[~each.outcome].sum(axis=0).tolist()
        fewest.append(min(n for item, n in enumerate(negative_pools) if item not in each.positives))
        most += [max(negative_pools[item] for item in each.positives)] if each.positives else []
    assert [value for name, value in events if name.startswith("fewest")] == fewest
    assert [value for name, value in events if name.startswith("most")] == most
    assert (min(fewest), max(most)) == (2, 1)
    kinds = {value for name, value in events if name == "kind of scenario"}
    assert kinds == {"boundaries", "covers", "ambiguities", "pools", "random"}


def test_a_drawn_design_is_printed_even_where_the_scenario_leaves_it_out(monkeypatch):
    monkeypatch.setattr("gtverify.core.channels._MAX_PRINTED_SIZE", 0)

    @PINNED
    @given(strategies.scenarios(k=1))
    def fails(scenario):
        assert not scenario

    with pytest.raises(AssertionError) as failure:
        fails()
    assert "matrix = Matrix.from_items([[0]], pools=1)" in failure.value.__notes__


def test_scenarios_are_still_drawn_when_there_was_no_time_to_aim():
    scenarios = strategies.scenarios(np.asarray(design()), k=2, e=1, time_limit=1e-9)
    assert reaches(scenarios, lambda each: [len(each.positives)], [0, 1, 2])


def test_matrices_reach_their_limits_and_the_degenerate_cases():
    matrices, shapes = (
        strategies.matrices(min_pools=2, max_pools=3, max_items=4),
        set(product([2, 3], [1, 2, 3, 4])),
    )
    assert {matrix.shape for matrix in sample(matrices)} <= shapes
    assert reaches(matrices, lambda matrix: [matrix.shape], shapes)
    assert reaches(matrices, lambda matrix: matrix.weights, [0, 3])
    assert reaches(matrices, lambda matrix: [len(set(naive.columns(matrix))) < matrix.items], [True])


@given(st.data(), PARAMETERS)
def test_disjunct_matrices_are_disjunct_and_near_misses_fail_by_one_pool(data, parameters):
    k, e = parameters
    good = data.draw(strategies.disjunct_matrices(k=k, e=e, min_items=2, max_items=12))
    near = data.draw(strategies.near_misses(k=k, e=e, min_items=2, max_items=12))
    assert naive.margin(good, k) > e == naive.margin(near, k)
    assert {good.items, near.items} <= set(range(2, 13))


def test_disjunct_matrices_are_varied_and_mostly_tight():
    matrices = strategies.disjunct_matrices(k=2, e=1)
    drawn = set(sample(matrices))
    assert len(drawn) > 25
    assert share(drawn, lambda m: not gt.certify(m, 2, 2)) > 0.6
    assert share(drawn, lambda m: len(set(m.weights)) > 1) > 0.2
    assert share(drawn, lambda m: final_margin(m) == 0) > 0.2  # some item has no pool to itself
    assert reaches(matrices, lambda m: [m.items > m.pools], [True])


def test_large_disjunct_matrices_can_be_asked_for():
    matrix = smallest(strategies.disjunct_matrices(k=3, e=1, min_items=1200))
    assert matrix.items == 1200
    assert gt.certify(matrix, 3, 1)


def test_each_strategy_shrinks_to_its_simplest_value():
    assert not smallest(strategies.sparse_vectors(9, k=2)).any()
    assert smallest(strategies.flip_sets(design(), e=1)) == ()
    assert smallest(strategies.sampling_matrices(design(), e=1)) == design()
    assert smallest(strategies.scenarios(design(), k=2, e=1)) == Scenario(design(), ())
    assert smallest(strategies.scenarios(k=2, e=1)) == Scenario(Matrix.from_items([[0, 1]]), ())
    assert smallest(strategies.matrices()) == Matrix([[0]])
    assert smallest(strategies.disjunct_matrices(k=2, e=1)) == Matrix.from_items([[0, 1]])
    assert smallest(strategies.near_misses(k=2, e=1)) == Matrix.from_items([[1]])


def test_a_failure_shrinks_to_what_it_needs():
    def errs_at(threshold):
        return lambda each: tuple(gt.decode(each.matrix, each.outcome, threshold)) != each.positives

    aimed = strategies.scenarios(large(), k=3, e=4)
    strict, lenient = smallest(aimed, errs_at(3)), smallest(aimed, errs_at(5))
    assert (len(strict.positives), len(strict.flips)) == (1, 4)
    assert (len(lenient.positives), lenient.flips) == (3, ())
    vector = smallest(strategies.sparse_vectors(99, k=5), lambda x: x.sum() > 1)
    assert np.flatnonzero(vector).tolist() == [0, 1]
    assert smallest(strategies.matrices(), lambda m: m.pool_sizes.max() > 1) == Matrix([[1, 1]])
    three = smallest(strategies.disjunct_matrices(k=2, e=1), lambda m: m.items > 2)
    assert three == Matrix.from_items([[0, 1], [2, 3], [4, 5]])


@pytest.mark.parametrize(
    ("strategy", "wanted"),
    [
        (lambda: strategies.sparse_vectors(5000, k=2), np.any),
        (lambda: strategies.flip_sets(large(), e=1), len),
        (lambda: strategies.sampling_matrices(large(), e=1), lambda m: m != large()),
        (lambda: strategies.scenarios(large(), k=3, e=4), lambda each: each.flips),
        (lambda: strategies.scenarios(k=1, e=1), lambda each: each.flips),
        (lambda: strategies.near_misses(k=1), lambda m: m.items > 1),
    ],
)
def test_what_hypothesis_prints_can_be_pasted(strategy, wanted):
    seen = []

    @PINNED
    @given(strategy())
    def fails(value):
        seen.append(value)
        assert not wanted(value)

    with pytest.raises(AssertionError) as failure:
        fails()
    printed = failure.value.__notes__[0].split(": ", 1)[1]
    names = {"Matrix": Matrix, "Scenario": Scenario, "adversarial": gt.adversarial, "isin": np.isin}
    pasted = eval(printed, names | {"matrix": large(), "fails": lambda value: value})
    assert np.all(pasted == seen[-1])
    assert np.all(pickle.loads(pickle.dumps(seen[-1])) == pasted)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: strategies.sparse_vectors(0, k=1), "n must be 1 or more"),
        (lambda: strategies.flip_sets(design(), e=-1), "e must be 0 or more"),
        (lambda: strategies.sampling_matrices(design(), e=1, positives=[25]), "positives must be at most 24"),
        (lambda: strategies.scenarios([[2]], k=1), "only 0 and 1"),
        (lambda: strategies.scenarios(k=1, contract="sound"), "contract must be one of"),
        (lambda: strategies.matrices(min_items=5, max_items=4), "max_items must be 5 or more"),
        (lambda: strategies.near_misses(k=st.just(1)), "k must be a whole number"),
        (lambda: strategies.sparse_vectors(design(), k=1), "^n must be a whole number, not .{1,40}$"),
    ],
)
def test_options_are_checked_at_once(make, message):
    with pytest.raises(gt.InputError, match=message):
        make()
