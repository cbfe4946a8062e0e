"""The lower bound and z3's smallest designs, against Sperner's theorem and against enumeration."""

import math
from functools import cache
from itertools import combinations, count

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.core.budget import Deadline
from gtverify.designs import planner
from gtverify.designs.constructions.direct import best_direct
from gtverify.designs.request import DesignRequest
from gtverify.designs.search.exhaustive import find_design
from gtverify.designs.search.portfolio import Portfolio
from tests import naive


def sperner(n):
    return next(pools for pools in count(1) if math.comb(pools, pools // 2) >= n)


@cache
def exists(n, k, e, pools, limit):
    """By trying every family, as bit masks. Its first set may as well be the lightest and start at pool 0."""

    def disjunct(family):
        for at, item in enumerate(family):
            others = family[:at] + family[at + 1 :]
            for cover in combinations(others, min(k, len(others))):
                left = item
                for other in cover:
                    left &= ~other
                if left.bit_count() <= e:
                    return False
        return all(sum(item >> pool & 1 for item in family) <= limit for pool in range(pools))

    def extends(family, choices):
        if len(family) == n:
            return True
        choices = [item for item in choices if disjunct([*family, item])]
        starts = range(len(choices) + len(family) + 1 - n)
        return any(extends([*family, choices[at]], choices[at + 1 :]) for at in starts)

    heavier = {
        w: [item for item in range(2**pools) if item.bit_count() >= w] for w in range(e + 1, pools + 1)
    }
    return any(extends([2**w - 1], heavier[w]) for w in heavier)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 6, 7, 10, 11])
def test_z3_agrees_with_sperners_theorem(n):
    found = find_design(DesignRequest(n, 1), sperner(n), Deadline())
    assert naive.is_disjunct(gt.Matrix.from_lists(found.recipe().expand()), 1, 0)
    assert n == 1 or find_design(DesignRequest(n, 1), sperner(n) - 1, Deadline()) is None


@given(st.integers(1, 2**26))
def test_the_lower_bound_is_sperners_theorem_at_k_1(n):
    assert designs.lower_bound(n, 1) == sperner(n)
    middle = math.comb(sperner(n) - 1, (sperner(n) - 1) // 2)
    assert [designs.lower_bound(size, 1) for size in (middle, middle + 1)] == [
        sperner(middle),
        sperner(middle + 1),
    ]


def test_the_lower_bound_steps_exactly_where_the_counting_does_however_large_e_is():
    # At k = 1 an item of weight w has C(w, e) subsets of w - e pools, and all of them are its own.
    e, pools = 2**20, 2**21 + 20
    most = max(math.comb(pools, size) // math.comb(e + size, size) for size in range(2, 20))
    assert [designs.lower_bound(n, 1, e) for n in (most, most + 1)] == [pools, pools + 1]


@pytest.mark.parametrize(
    ("n", "k", "e", "limit"),
    [
        (3, 2, 0, 3),
        (5, 2, 0, 5),
        (7, 2, 0, 7),
        (2, 1, 1, 2),
        (3, 1, 1, 3),
        (4, 1, 1, 4),
        (5, 1, 1, 5),
        (7, 1, 1, 7),
        (2, 1, 2, 2),
        (3, 2, 1, 3),
        (4, 2, 1, 4),
        (6, 1, 0, 2),
        (7, 1, 0, 3),
        (5, 1, 1, 2),
    ],
)
def test_z3_and_the_lower_bound_agree_with_enumeration(n, k, e, limit):
    design = designs.design(n, k, e, method="z3", max_pool_size=limit)
    assert design.optimal
    assert naive.is_disjunct(design, k, e)
    assert design.pool_sizes.max() <= limit
    assert not exists(n, k, e, design.pools - 1, limit)
    assert exists(n, k, e, design.pools, limit)
    request = DesignRequest(n, k, e, max_pool_size=limit)
    assert find_design(request, design.pools - 1, Deadline()) is None
    assert naive.is_disjunct(
        gt.Matrix.from_lists(find_design(request, design.pools, Deadline()).recipe().expand()), k, e
    )
    assert designs.lower_bound(n, k, e, max_pool_size=limit) <= design.pools


@given(st.integers(1, 10**6), st.integers(1, 40), st.integers(0, 30), st.none() | st.integers(2, 1000))
def test_the_lower_bound_is_never_above_a_design_that_exists(n, k, e, limit):
    plans = [
        best_direct(DesignRequest(n // scale + 1, k, e, max_pool_size=limit)) for scale in (1, 1000, 30_000)
    ]
    for plan in filter(None, plans):
        assert designs.lower_bound(plan.items, k, e, max_pool_size=limit) <= plan.pools


@pytest.mark.parametrize(("n", "k", "e", "pools"), [(10, 1, 0, 5), (5, 1, 1, 7), (10, 2, 0, 9)])
def test_z3_works_down_from_a_poor_start(n, k, e, pools, monkeypatch):
    monkeypatch.setattr(planner, "Portfolio", lambda request, _: Portfolio(request, "individual"))
    design = designs.design(n, k, e, method="z3")
    assert (design.pools, design.optimal, design.construction) == (pools, True, "matrix found by z3")
    assert naive.is_disjunct(design, k, e)
    assert gt.check(design, gt.certificate(design, k, e))


def test_z3_cut_short_gives_a_proved_design_that_is_not_called_optimal():
    design = designs.plan(9, 1, 2, method="z3", time_limit=1e-9).build()
    assert (design.verdict, design.optimal) == ("proved", False)
    assert design.lower_bound == designs.lower_bound(9, 1, 2) < design.pools


def test_z3_stopped_in_mid_search_does_not_say_impossible():
    with pytest.raises(gt.UndecidedError):
        find_design(DesignRequest(18, 2), 11, Deadline(0.3))
