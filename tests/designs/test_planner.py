import copy
import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.designs import planner
from gtverify.designs.constructions import bernoulli, reed_solomon
from gtverify.designs.request import DesignRequest
from gtverify.designs.search import portfolio
from tests.designs.support import assert_keeps_its_promise, noise

# The best figure published or known to be reachable, at e = 0, for each k and n.
KNOWN = {
    2: {100: 21, 384: 35, 1_000: 45, 10_000: 63, 1_000_000: 99},
    3: {100: 41, 384: 54, 1_000: 74, 10_000: 110, 1_000_000: 208},
    4: {100: 53, 384: 63, 1_000: 96, 10_000: 169, 1_000_000: 272},
    5: {100: 64, 384: 107, 1_000: 118, 10_000: 253, 1_000_000: 483},
}


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(1, 150), st.integers(1, 5), noise, st.none() | st.integers(1, 40), st.integers(0, 9))
def test_what_auto_returns_is_proved_by_the_exact_engines_and_by_its_certificate(n, k, noise, limit, seed):
    design = designs.design(n, k, max_pool_size=limit, seed=seed, **noise)
    assert_keeps_its_promise(design, n, k, max_pool_size=limit, **noise)
    assert gt.check(design, gt.certificate(design, k, design.e), k=k, e=design.e)
    sizes = [design.pools, *(plan.pools for plan in design.runners_up)]
    assert sizes == sorted(sizes)


@pytest.mark.parametrize("method", sorted(set(planner.METHODS) - {"auto", "z3"}))
def test_each_method_gives_its_own_design_with_a_certificate_that_passes(method):
    request = {"sperner": (35, 1, 0), "repetition": (35, 2, 3), "code": (12, 1, 1)}.get(method, (35, 2, 0))
    design = designs.design(*request, method=method)
    assert design.method == method
    assert_keeps_its_promise(design, *request[:2], e=request[2])
    assert gt.check(design, gt.certificate(design, *request[1:]))
    assert designs.plan(*request).pools <= design.pools


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(1, 80), st.integers(1, 3), noise, st.integers(1, 30), st.integers(1, 8))
def test_a_design_keeps_to_both_limits_unless_testing_alone_breaks_them(n, k, noise, size, weight):
    limits = {"max_pool_size": size, "max_pools_per_item": weight}
    if designs.plan(n, k, method="individual", **noise).pools > n * weight:
        with pytest.raises(gt.InputError, match="even an item tested alone needs"):
            designs.design(n, k, **noise, **limits)
    else:
        assert_keeps_its_promise(designs.design(n, k, **noise, **limits), n, k, **noise, **limits)


@pytest.mark.parametrize(
    ("n", "weight", "options"),
    [
        (10, 1, {"method": "z3"}),
        (7, 2, {"method": "z3"}),
        (30, 2, {"effort": 0.2}),
        (9, 45, {"method": "bernoulli"}),
    ],
)
def test_z3_shaving_and_random_draws_keep_to_the_pools_per_item(n, weight, options):
    design = designs.design(n, 1, max_pools_per_item=weight, **options)
    assert_keeps_its_promise(design, n, 1, max_pools_per_item=weight)


def test_the_time_limit_stops_the_draw_of_a_large_random_design(monkeypatch):
    monkeypatch.setattr(bernoulli, "_ONES_ALWAYS_DRAWN", 0)
    with pytest.raises(gt.UndecidedError, match="of 5,000 items drawn"):
        designs.bernoulli(5000, 2, time_limit=1e-9)


def test_a_design_shows_its_guarantee_in_every_form():
    design = designs.design(30, 2, 1)
    assert repr(design) == f"<Design pools={design.pools}, items=30, k=2, e=1, verdict=proved>"
    assert all("PROVED  (2, 1)-disjunct" in text for text in (str(design), design._repr_html_()))
    assert "Nothing is proved" in str(designs.plan(30, 2, 1))


@pytest.mark.parametrize(
    "make",
    [
        lambda: designs.design(30, 2, p=0.9),
        lambda: designs.screen(20, 0.05, max_pools_per_item=2),
        lambda: designs.for_likely(9, 1, failure=0.3),
    ],
)
def test_a_copied_or_pickled_design_prints_as_the_original_does(make):
    design = make()
    assert str(pickle.loads(pickle.dumps(design))) == str(copy.deepcopy(design)) == str(design)


@pytest.mark.parametrize("method", ["auto", "doubling", "bernoulli"])
def test_a_pickled_plan_prints_and_builds_as_the_original_does(method):
    plan = designs.plan(15, 2, method=method)
    twin = pickle.loads(pickle.dumps(plan))
    assert (twin, str(twin), twin.build()) == (plan, str(plan), plan.build())


def test_every_construction_is_a_method():
    assert set(planner.METHODS) == {*portfolio.EXACT_SIZE, *portfolio.OVERSIZED, "auto", "bernoulli", "z3"}


@pytest.mark.parametrize(("k", "n"), [(k, n) for k in KNOWN for n in KNOWN[k]])
def test_the_known_figures_are_met(k, n, monkeypatch):
    monkeypatch.setattr(portfolio, "DEFAULT_WORK", 4 * portfolio.DEFAULT_WORK)
    assert designs.plan(n, k).pools <= KNOWN[k][n]


@pytest.mark.parametrize(("n", "pools"), [(12, 9), (13, 10), (17, 11), (20, 12), (26, 13), (68, 17)])
def test_the_record_designs_at_k_2_are_reached_and_proved_optimal(n, pools):
    design = designs.design(n, 2)
    assert (design.pools, design.optimal) == (pools, True)


@pytest.mark.parametrize(("n", "k", "pools"), [(21, 3, 17), (69, 2, 18), (51, 5, 44)])
def test_an_item_too_many_for_a_good_design_costs_one_pool_at_most(n, k, pools):
    assert designs.design(n, k).pools <= pools


def test_the_same_arguments_give_the_same_design():
    assert designs.design(90, 3, seed=4) == designs.design(90, 3, seed=4)


@pytest.mark.parametrize(
    ("arguments", "options", "shape", "e"),
    [
        ((1, 3), {}, (1, 1), 0),
        ((1, 1, 2), {}, (3, 1), 2),
        ((5, 5), {}, (5, 5), 0),
        ((67, 1000), {}, (67, 67), 0),
        ((12, 2), {"p": 1}, (9, 12), 0),
        ((2, 1000), {"p": 0.9}, (6, 2), 2),
        ((50, 1), {"max_pool_size": 1}, (50, 50), 0),
    ],
)
def test_edge_cases_get_the_obvious_design(arguments, options, shape, e):
    design = designs.design(*arguments, **options)
    assert (design.shape, design.e, design.optimal) == (shape, e, True)


def test_pools_that_pruning_leaves_empty_are_dropped():
    request = DesignRequest(5, 2)
    plan = planner.plan_cheapest(
        request, [replace(reed_solomon.code_candidate(2, 7, 1, 1, 5), method="any")], "design"
    )
    assert (plan.pools, plan.build().pools) == (7, 5)


def test_a_construction_that_breaks_its_promise_is_a_fault_and_never_a_design():
    too_short = replace(reed_solomon.code_candidate(2, 3, 2, 2, 9), margin=1)
    with pytest.raises(gt.InternalError, match="did not keep its promise"):
        planner.plan_cheapest(DesignRequest(9, 2), [too_short], "design").build()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((0, 1), {}, "n must be 1 or more"),
        ((5, 0), {}, "k must be 1 or more"),
        ((5, 1, -1), {}, "e must be 0 or more"),
        ((5.0, 1), {}, "n must be a whole number"),
        ((5, 1, 0), {"p": 0.9}, "e or p, not both"),
        ((5, 1), {"failure": 0.1}, "needs p"),
        ((5, 1), {"p": 0}, "p must be a probability"),
        ((5, 1), {"p": 0.9, "failure": 1}, "failure must be a probability"),
        ((5, 1), {"max_pool_size": 0}, "pool size must be 1 or more"),
        ((5, 1), {"method": "magic"}, "method must be one of"),
        ((5, 1), {"effort": 0}, "effort must be a number of seconds"),
        ((5, 1), {"effort": float("inf")}, "effort must be at most"),
        ((5, 1), {"seed": -1}, "seed must be 0 or more"),
        ((10**9, 2), {}, "too large to hold"),
        ((10**6, 3), {"p": 0.01}, "too large to hold"),
        ((10, 3), {"p": 1e-300}, "too large to hold"),
        ((1000, 2), {"method": "witt"}, "no design of the method witt meets n = 1,000, k = 2, e = 0"),
        ((5, 1), {"p": 0.9, "method": "z3"}, "give e and not p"),
        ((500, 3), {"method": "z3"}, "too large for z3"),
    ],
)
def test_a_bad_or_hopeless_request_is_refused(arguments, options, message):
    with pytest.raises(gt.InputError, match=message):
        designs.design(*arguments, **options)


@pytest.mark.parametrize(
    ("request_", "method", "pools"),
    [
        ({"n": 257, "k": 2}, "code", 26),
        ({"n": 315, "k": 2}, "code", 29),
        ({"n": 3987, "k": 2, "e": 2, "max_pool_size": 16}, "pruned-reed-solomon", 1247),
        ({"n": 76, "k": 4, "p": 0.95}, "projective", 69),
    ],
    ids=str,
)
def test_auto_matches_a_named_method_whose_search_pays(request_, method, pools, monkeypatch):
    monkeypatch.setattr(portfolio, "DEFAULT_WORK", 3 * 10**7)
    assert designs.plan(**request_).pools <= designs.plan(**request_, method=method).pools <= pools


@pytest.mark.parametrize(
    ("pools", "k", "options"),
    [
        (5, 3, {}),
        (24, 2, {"e": 1}),
        (36, 2, {"p": 0.95, "max_pool_size": 12}),
        (30, 2, {"max_pools_per_item": 3}),
        (45, 1, {"method": "bernoulli"}),
        (40, 2, {"method": "reed-solomon"}),
    ],
)
def test_the_items_fit_and_one_more_does_not(pools, k, options):
    n = designs.most_items(pools, k, **options)
    assert designs.design(n, k, **options).pools <= pools < designs.plan(n + 1, k, **options).pools


@pytest.mark.parametrize(
    ("pools", "options", "message"),
    [
        (0, {}, "pools must be 1 or more"),
        (2, {"e": 2}, "even one item needs 3 pools"),
        (96, {"method": "sperner"}, "10,000,000 items or more"),
        (9, {"method": "z3"}, "needs n="),
    ],
)
def test_a_plate_with_no_answer_is_refused(pools, options, message):
    with pytest.raises(gt.InputError, match=message):
        designs.most_items(pools, 1, **options)
