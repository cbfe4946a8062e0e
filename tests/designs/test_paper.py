import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.core.field import prime_power
from gtverify.designs.constructions import bernoulli
from gtverify.designs.request import DesignRequest
from tests import naive
from tests.core.test_probability import at_most
from tests.designs.support import assert_keeps_its_promise, noise

# n, k, p, and the pools of the paper's square design and of the short one, for a failure rate of 1%.
SIZES = [
    (384, 2, 0.95, 121, 56),
    (1_000, 3, 0.9, 256, 121),
    (1_000, 3, 0.8, 361, 182),
    (10_000, 3, 0.9, 361, 240),
    (10_000, 5, 0.8, 841, 483),
    (100_000, 10, 0.8, 2_809, 1_692),
    (1_000_000, 5, 0.9, 1_024, 736),
    (1_000_000, 10, 0.5, 10_201, 6_666),
]


@pytest.mark.parametrize(("n", "k", "p", "square", "short"), SIZES)
def test_the_known_sizes_are_reproduced_and_auto_beats_them(n, k, p, square, short):
    assert designs.plan(n, k, p=p, method="kautz-singleton").pools == square
    assert designs.plan(n, k, p=p, method="reed-solomon").pools == short
    assert designs.plan(n, k, p=p).pools < short


@given(st.integers(1, 90), st.integers(1, 4), noise)
def test_the_square_design_meets_the_papers_condition(n, k, noise):
    design = designs.kautz_singleton(n, k, **noise)
    assert_keeps_its_promise(design, n, k, **noise)
    q = math.isqrt(design.pools)
    assert (q * q, set(design.weights)) == (design.pools, {q})
    assert q - k * design.recipe.dimension > design.e


@given(st.integers(1, 150), st.integers(1, 4), st.integers(0, 3))
def test_the_short_design_is_the_smallest_of_its_kind_and_balanced(n, k, e):
    design = designs.reed_solomon(n, k, e)
    assert_keeps_its_promise(design, n, k, e=e)
    lengths = {d: k * (d - 1) + e + 1 for d in range(1, 9)}
    sizes = [
        q * L for q in filter(prime_power, range(200)) for d, L in lengths.items() if q**d >= n and q + 1 >= L
    ]
    assert design.pools == min(sizes)
    q = design.recipe.field.order
    assert np.ptp(design.pool_sizes[: q * q if design.recipe.dimension == 2 else None]) <= 1


@pytest.mark.parametrize("q", [4, 8, 9])
def test_orders_that_are_not_prime_use_the_real_field(q):
    assert_keeps_its_promise(designs.reed_solomon(q * q, q, q=q), q * q, q)


@given(st.integers(1, 16), st.integers(1, 2), noise, st.integers(0, 99))
def test_a_random_design_is_certified_and_follows_its_seed(n, k, noise, seed):
    design = designs.bernoulli(n, k, seed=seed, **noise)
    assert naive.is_disjunct(design, k, design.e)
    assert (design.verdict, design.recipe, design.risk) == ("proved", None, None)
    assert (design.failure_probability or 0) <= noise.get("failure", 0)
    assert design == designs.bernoulli(n, k, seed=seed, **noise)


def test_a_random_design_is_sized_by_the_exact_union_bound():
    def union_bound(pools):
        private = 0.25 * 0.75**2
        return (
            20 * math.comb(19, 2) * ((1 - private) ** pools + pools * private * (1 - private) ** (pools - 1))
        )

    design = designs.bernoulli(20, 2, 1, alpha=0.5)
    assert union_bound(design.pools) <= 0.01 < union_bound(design.pools - 1)
    assert np.mean(design) == pytest.approx(0.25, abs=0.03)


def test_a_refuted_draw_is_drawn_again(monkeypatch):
    draw, drawn = bernoulli._draw, []

    def twins_at_first(pools, items, *rest):
        drawn.append(draw(pools, items, *rest))
        return drawn[-1].take([0] * items) if len(drawn) == 1 else drawn[-1]

    monkeypatch.setattr(bernoulli, "_draw", twins_at_first)
    design = designs.bernoulli(10, 2)
    assert (len(drawn), design.by_item, design.verdict) == (2, drawn[1], "proved")


def test_a_random_design_that_runs_out_of_time_is_unknown_with_its_risk():
    design = designs.bernoulli(60, 3, time_limit=1e-9)
    assert (design.verdict, design.optimal) == ("unknown", False)
    assert 0.005 < design.risk < 0.0102


@given(st.integers(1, 30), st.integers(1, 2), noise, st.sampled_from([None, 15]))
def test_the_risk_is_never_below_the_exact_union_bound_among_the_draws_that_are_kept(n, k, noise, limit):
    request = DesignRequest.from_arguments(n, k, **noise, max_pool_size=limit)
    if (size := bernoulli.smallest_bernoulli(request, k / 8)) is None:
        return
    one, others = Fraction(1, 8), min(k, n - 1)
    covered = (
        n
        * math.comb(n - 1, others)
        * at_most(size.pools, one * (1 - one) ** others, request.e_for(size.weight))
    )
    too_heavy = n * (1 - at_most(size.pools, one, size.weight))
    too_full = size.pools * (1 - at_most(n, one, request.pool_limit))
    assert covered / (1 - too_heavy - too_full) <= size.risk() < 0.0102


def test_a_random_design_keeps_to_the_pool_limit():
    request = {"p": 0.9, "max_pool_size": 12}
    assert_keeps_its_promise(designs.design(40, 1, method="bernoulli", **request), 40, 1, **request)
    assert bernoulli.smallest_bernoulli(DesignRequest(40, 1, p=0.9)).density > 12 / 40


@given(st.integers(2, 10**6), st.integers(1, 20), st.floats(0.05, 1))
def test_the_papers_parameters_bring_the_true_union_bound_below_the_risk(n, k, p):
    found = designs.paper_parameters(n, k, p)
    flipped = (1 - p) * (1 + 3 * found.delta)
    assert found.q == found.alpha / k
    assert found.gamma == pytest.approx((3**-found.alpha - flipped) ** 2 / 2 ** (1 - found.alpha))
    assert found.e == pytest.approx(flipped * found.q * found.pools, abs=1)
    log_tail = designs.log_lower_tail(found.pools, found.q * (1 - found.q) ** k, found.e)
    assert math.log(n * math.comb(n - 1, min(k, n - 1))) + log_tail <= math.log(0.01)


@given(st.integers(3, 30), st.integers(1, 3), st.integers(0, 1), st.data())
def test_removing_t_items_with_their_pools_leaves_k_minus_t(n, k, e, data):
    design = designs.reed_solomon(n, k, e)
    gone = data.draw(st.sets(st.integers(0, n - 1), max_size=min(k, n - 1)))
    cells, left = np.asarray(design), designs.reduced(design, gone)
    items, pools = sorted(set(range(n)) - gone), np.flatnonzero(~cells[:, sorted(gone)].any(axis=1))
    assert np.array_equal(left, cells[np.ix_(pools, items)])
    assert list(left.item_labels) == [str(item + 1) for item in items]
    assert gt.certify(left, k - len(gone), e)


def test_a_design_is_an_immutable_matrix_that_pickles():
    design = designs.design(20, 2, p=0.95)
    copy = pickle.loads(pickle.dumps(design))
    assert isinstance(design, gt.Matrix)
    assert (copy, copy.e, copy.lower_bound, copy.runners_up) == (
        design,
        design.e,
        design.lower_bound,
        design.runners_up,
    )
    with pytest.raises(AttributeError):
        design.e = 9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: designs.reed_solomon(10, 2, q=6), "prime power, not 6"),
        (lambda: designs.reed_solomon(10, 2, q=0), "q must be 2 or more"),
        (
            lambda: designs.kautz_singleton(100, 3, q=4),
            r"no Kautz-Singleton design over GF\(4\) meets n = 100",
        ),
        (lambda: designs.bernoulli(10, 2, alpha=2), "alpha must be above 0 and below k"),
        (lambda: designs.bernoulli(10, 2, p=0.3, alpha=1), "Try a smaller alpha"),
        (lambda: designs.bernoulli(10**6, 10, p=0.1), "too large to hold"),
        (lambda: designs.paper_parameters(10, 2, 0.3, alpha=1), "no number of pools is enough"),
        (lambda: designs.reduced([[1, 1]], [0]), "empty: 0 pools x 1 items"),
        (lambda: designs.reduced([[1, 0], [0, 1]], [2]), "item must be at most 1"),
    ],
)
def test_bad_parameters_are_refused(call, message):
    with pytest.raises(gt.InputError, match=message):
        call()
