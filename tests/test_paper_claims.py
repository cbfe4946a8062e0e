"""Each claim of Cheraghchi, Hormati, Karbasi and Vetterli as a property, and then the sharper results.

Where the paper is wrong, the test shows where. Margins come from the naive twin wherever it is quick enough.
"""

import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import Matrix, Scenario, designs, strategies
from gtverify.testing import assert_disjunct, assert_not_disjunct, assert_unambiguous
from tests import naive
from tests.verify.test_attack import PENTAGON, SQUARE
from tests.verify.test_scenario import explanations

K, E = st.integers(1, 3), st.integers(0, 2)
P = st.floats(0.3, 0.99)
SEEDS = st.integers(0, 2**32)


def decoded(scenario, e):
    return tuple(gt.decode(scenario.matrix, scenario.outcome, e))


def exact_failure(matrix, positives, e, p):
    """The chance that the decoder errs, summed over every outcome. Pools are independent of each other."""
    cells = np.asarray(matrix)
    dark = (1 - p) ** cells[:, positives].sum(axis=1)
    outcomes = np.array(list(product(*([False, True] if chance < 1 else [False] for chance in dark))))
    wrong = (gt.decode_batch(matrix, outcomes, e) != np.isin(range(matrix.items), positives)).any(axis=1)
    return np.where(outcomes, 1 - dark, dark).prod(axis=1)[wrong].sum()


# The model


@given(st.data(), strategies.matrices(), K, E)
def test_the_outcome_is_the_boolean_product_of_the_sampling_matrix_and_x(data, matrix, k, e):
    x = data.draw(strategies.sparse_vectors(matrix.items, k=k))
    run = gt.adversarial(matrix, np.flatnonzero(x), data.draw(strategies.flip_sets(matrix, e=e)), e=e)
    assert run.outcome.tolist() == (np.asarray(run.sampling) @ x).tolist()


@given(P, SEEDS)
def test_each_one_survives_with_probability_p_and_no_zero_becomes_a_one(p, seed):
    cells = np.tri(100, dtype=bool)
    sampling = np.asarray(gt.stochastic(cells, [], p, seed=seed).sampling)
    assert not (sampling & ~cells).any()
    assert abs(sampling.sum() / cells.sum() - p) < 0.05  # Hoeffding: wrong once in 10^10


def test_the_toy_example_has_two_explanations():
    contacts = [[1, 0, 1, 0, 1, 0], [0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 1, 1]]
    first, second = Scenario(contacts, [2, 3], [(0, 2), (2, 2)]), Scenario(contacts, [3, 5], [(2, 5)])
    assert first.outcome.tolist() == second.outcome.tolist() == [False, True, False]
    assert (decoded(first, 0), decoded(first, 1)) == ((3,), (0, 1, 3, 5))


# The adversarial problem


@given(st.data(), st.integers(1, 2), st.integers(0, 1))
def test_a_disjunct_matrix_solves_the_adversarial_problem(data, k, e):
    # The paper's proof writes x' once where it means x.
    matrix = data.draw(strategies.disjunct_matrices(k=k, e=e, max_items=9))
    assert all(len(sets) == 1 for sets in explanations(matrix, k, e).values())


@given(st.data(), st.integers(1, 2), st.integers(0, 1))
def test_solving_the_adversarial_problem_needs_disjunctness_at_k_minus_1(data, k, e):
    matrix = data.draw(strategies.near_misses(k=k - 1, e=e, max_items=9))
    assert any(len(sets) > 1 for sets in explanations(matrix, k, e).values())


def test_between_the_two_lie_matrices_of_both_kinds():
    for matrix in PENTAGON, SQUARE:
        assert_disjunct(matrix, 1)
        assert_not_disjunct(matrix, 2)
    assert_unambiguous(PENTAGON, 2)
    assert not gt.attack(SQUARE, 2, any_decoder=True)


@given(st.data(), K, E)
def test_the_distance_decoder_is_right_on_a_disjunct_matrix(data, k, e):
    scenario = data.draw(strategies.scenarios(k=k, e=e))
    assert decoded(scenario, e) == scenario.positives


@given(st.data(), K, E)
def test_the_distance_decoder_is_wrong_somewhere_on_any_other_matrix(data, k, e):
    matrix = data.draw(strategies.near_misses(k=k, e=e, max_items=7))
    sets = [each for size in range(k + 1) for each in combinations(range(matrix.items), size)]
    assert any(decoded(Scenario(matrix, positives), e) != positives for positives in sets)


@given(st.data(), strategies.matrices(), K, E)
def test_the_distance_decoder_misses_no_positive_on_any_matrix(data, matrix, k, e):
    x = data.draw(strategies.sparse_vectors(matrix.items, k=k))
    sampling = data.draw(strategies.sampling_matrices(matrix, e=e, positives=np.flatnonzero(x)))
    assert set(np.flatnonzero(x)) <= set(gt.decode(matrix, np.asarray(sampling) @ x, e))


# From the adversarial problem to the stochastic one


@given(st.data(), K, E, P, SEEDS)
def test_a_stochastic_run_is_decoded_unless_a_positive_loses_more_than_e_pools(data, k, e, p, seed):
    scenario = data.draw(strategies.scenarios(k=k, e=e))
    run = gt.stochastic(scenario.matrix, scenario.positives, p, seed=seed)
    lost = (scenario.matrix.weights - run.sampling.weights)[list(run.positives)]
    assert (lost > e).any() or tuple(gt.decode(scenario.matrix, run.outcome, e)) == run.positives


@given(st.integers(1, 5000), P, st.floats(0.01, 1))
def test_for_small_delta_the_flips_exceed_the_papers_e_no_more_often_than_it_says(weight, p, delta):
    e = math.floor((1 - p) * (1 + delta) * weight)
    assert designs.log_upper_tail(weight, 1 - p, e) <= -(delta**2) * (1 - p) * weight / 4


def test_for_large_delta_they_exceed_it_more_often():
    weight, p, delta = 1000, 0.99, 9
    assert designs.log_upper_tail(weight, 1 - p, 100) > -(delta**2) * (1 - p) * weight / 4


@given(st.data(), st.integers(1, 2), st.integers(0, 1), P)
def test_the_exact_chance_of_failure_is_within_the_bound_over_k_items(data, k, e, p):
    matrix = data.draw(strategies.disjunct_matrices(k=k, e=e, max_items=4))
    positives = np.flatnonzero(data.draw(strategies.sparse_vectors(matrix.items, k=k)))
    bound = designs.failure_bound(matrix.weights, k, e, p)
    union_over_all_items = sum(math.exp(designs.log_upper_tail(w, 1 - p, e)) for w in matrix.weights)
    assert exact_failure(matrix, positives, e, p) - 1e-12 <= bound <= union_over_all_items + 1e-12


# The probabilistic design


def test_the_bernoulli_design_at_the_papers_parameters_is_disjunct_and_decodes():
    n, k, p = 40, 2, 0.9
    paper = designs.paper_parameters(n, k, p, delta=0.3)
    matrix = Matrix(np.random.default_rng(0).random((paper.pools, n)) < paper.q, rows="pools")
    assert_disjunct(matrix, k, paper.e)
    assert gt.simulate(matrix, k, p, e=paper.e, trials=500, seed=0).rate < 0.05


@given(st.integers(10**4, 10**9), st.integers(5, 20), P)
def test_the_bernoulli_design_needs_about_k_squared_log_n_over_p_cubed_pools(n, k, p):
    assert 1 < designs.paper_parameters(n, k, p).pools / (k**2 * math.log(n) / p**3) < 25


def test_the_proof_gives_p_cubed_where_the_paper_says_p_squared():
    coarse, fine = (designs.paper_parameters(10**6, 10, p, delta=1e-9) for p in (0.02, 0.01))
    assert fine.pools / coarse.pools == pytest.approx(8, rel=0.02)
    assert fine.alpha * fine.gamma / 0.01**3 == pytest.approx(0.068, rel=0.02)
    assert fine.alpha / 0.01 == pytest.approx(0.3, rel=0.03)


@given(st.integers(100, 10**9), st.floats(0.05, 0.5))
def test_column_weights_concentrate_once_qm_is_well_above_log_n(n, delta):
    mean = 8 * math.log(n) / delta**2
    assert designs.log_upper_tail(math.ceil(100 * mean), 0.01, int((1 + delta) * mean)) < -2 * math.log(n)


def test_they_do_not_concentrate_just_because_m_is():
    n, m, q = 1000, 1000, 0.01
    assert n * math.exp(designs.log_upper_tail(m, q, int(1.5 * q * m))) > 40  # items half as heavy again


@given(st.integers(1, 1000), st.floats(0.001, 0.999))
def test_the_lower_bound_on_the_chance_of_a_clear_row_holds_only_up_to_q_0_174(k, q):
    log_clear, alpha = k * math.log1p(-q), q * k
    assert log_clear <= -alpha * math.log(2)
    assert (log_clear >= -alpha * math.log(3)) == (q < 0.174) or abs(q - 0.174) < 0.001


def test_the_union_bound_has_not_vanished_at_the_papers_m_but_has_at_ours():
    n, k = 100, 2
    paper = designs.paper_parameters(n, k, 0.9, risk=0.01)

    def union_bound(m):
        return n * math.comb(n, k) * math.exp(-m * paper.q * paper.gamma)

    assert union_bound(k**2 * math.log(n / k) / (paper.alpha * paper.gamma)) > 1
    assert union_bound(paper.pools) <= 0.01


@given(st.data(), st.integers(2, 3), E)
def test_removing_t_items_and_their_pools_leaves_a_matrix_disjunct_at_k_minus_t(data, k, e):
    matrix = data.draw(strategies.disjunct_matrices(k=k, e=e, min_items=k + 1, max_items=7))
    gone = np.flatnonzero(data.draw(strategies.sparse_vectors(matrix.items, k=k - 1)))
    assert naive.is_disjunct(designs.reduced(matrix, gone), k - len(gone), e)


@pytest.mark.parametrize(("q", "disjunct"), [(1 / 5, True), (3 / 4, False)])
def test_a_random_design_must_be_sparse(q, disjunct):
    n, k = 30, 4
    pools = round(5 * k**2 * math.log(n))
    matrix = Matrix(np.random.default_rng(0).random((pools, n)) < q, rows="pools")
    assert bool(gt.certify(matrix, k)) == disjunct


# The explicit design


@given(st.integers(2, 150), K, E)
def test_the_kautz_singleton_design_is_square_and_disjunct_by_its_bits(n, k, e):
    design = designs.kautz_singleton(n, k, e)
    cells, side = np.asarray(design).astype(int), math.isqrt(design.pools)
    dimension = next(d for d in range(1, n + 1) if side**d >= n)
    assert (side**2, set(design.weights)) == (design.pools, {side})
    assert np.triu(cells.T @ cells, 1).max() < dimension
    assert side - k * dimension > e
    assert_disjunct(cells, k, e, rows="pools")


@pytest.mark.parametrize("q", [4, 8, 9])
def test_a_prime_power_needs_the_real_field_and_not_arithmetic_modulo_q(q):
    modular = [[x * q + (a * x + b) % q for x in range(q)] for a in range(q) for b in range(q)]
    in_the_field = np.asarray(designs.kautz_singleton(q * q, 1, q=q))
    assert gt.margin(Matrix.from_items(modular), 1) < q - 1 == gt.margin(in_the_field, 1)


@given(st.integers(100, 10**5), st.integers(2, 6), st.floats(0.6, 0.99))
def test_the_kautz_singleton_design_needs_at_most_about_k_squared_log_squared_n_over_p_squared_pools(n, k, p):
    assert designs.plan(n, k, p=p, method="kautz-singleton").pools < 4 * (k * math.log2(n) / p) ** 2


@given(st.data(), K, E)
def test_no_disjunct_matrix_has_fewer_pools_than_the_lower_bound(data, k, e):
    matrix = data.draw(strategies.disjunct_matrices(k=k, e=e))
    assert matrix.pools >= designs.lower_bound(matrix.items, k, e)


@given(st.integers(3, 30), st.integers(2, 3))
def test_the_lower_bound_grows_as_k_squared_log_n_to_the_base_k(k, power):
    n = k ** (power + 1)
    assert designs.lower_bound(n, k) >= k**2 * math.log(n, k) / 8


# Sharper results


@given(st.data(), K)
def test_the_margin_is_at_least_the_least_weight_less_k_overlaps(data, k):
    matrix = data.draw(strategies.disjunct_matrices(k=k, max_items=9) | strategies.matrices(max_items=9))
    cells = np.asarray(matrix).astype(int)
    assert naive.margin(matrix, k) >= matrix.weights.min() - k * np.triu(cells.T @ cells, 1).max()


@given(st.integers(2, 150), K, E)
def test_a_short_reed_solomon_design_is_disjunct_and_never_larger_than_the_square_one(n, k, e):
    design = designs.reed_solomon(n, k, e)
    assert_disjunct(np.asarray(design), k, e, rows="pools")
    assert design.pools <= designs.plan(n, k, e, method="kautz-singleton").pools


def test_for_1000_items_the_short_design_has_121_pools_against_256():
    pools = [designs.plan(1000, 3, p=0.9, method=name).pools for name in ("reed-solomon", "kautz-singleton")]
    assert pools == [121, 256]


@given(strategies.matrices(max_pools=5, max_items=4), st.integers(0, 1))
def test_two_sets_are_confusable_exactly_when_each_covers_the_items_of_the_other(matrix, e):
    table, columns = explanations(matrix, 2, e), naive.columns(matrix)
    for first, second in combinations(set().union(*table.values()), 2):
        lit = frozenset.intersection(*(frozenset().union(*(columns[i] for i in s)) for s in (first, second)))
        criterion = all(len(columns[item] - lit) <= e for item in first + second)
        assert criterion == any({first, second} <= sets for sets in table.values())
        assert criterion == ({first, second} <= table.get(lit, set()))


@given(st.data(), K, st.integers(0, 1), st.integers(1, 2))
def test_a_flips_and_b_false_pools_are_survived_while_a_plus_b_is_below_the_margin(data, k, a, b):
    matrix = data.draw(strategies.disjunct_matrices(k=k, e=a + b, max_items=5))
    spot = gt.certify(matrix, k, gt.margin(matrix, k)).counterexample
    flips = data.draw(strategies.flip_sets(matrix, e=a, positives=spot.cover))
    outcome = Scenario(matrix, spot.cover, flips).outcome
    outcome[list(spot.private_pools[:b])] = True
    assert tuple(gt.decode(matrix, outcome, a)) == spot.cover
