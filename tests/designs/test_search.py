from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.core.budget import Deadline
from gtverify.designs.constructions import catalogue, packings, reed_solomon
from gtverify.designs.groups import standard_groups
from gtverify.designs.request import DesignRequest
from gtverify.designs.search import portfolio
from gtverify.designs.search.orbits import OrbitSearch
from gtverify.designs.search.pruning import Pruner
from gtverify.designs.search.repacking import repack
from gtverify.designs.search.shaving import shave_pools
from tests import naive
from tests.designs.support import assert_keeps_its_promise, overlaps

rngs = st.integers(0, 99).map(np.random.default_rng)


@pytest.mark.parametrize("points", [1, 6, 8, 9, 10, 17])
def test_each_group_is_a_group_of_its_stated_order_with_the_identity_first(points):
    for order, list_elements in standard_groups(points):
        rows = list_elements()
        elements = set(map(tuple, rows.tolist()))
        assert len(rows) == len(elements) == order
        assert rows[0].tolist() == list(range(points))
        assert (np.sort(rows) == rows[0]).all()
        assert all(set(map(tuple, row[rows].tolist())) == elements for row in rows[-3:])


@given(st.integers(7, 16) | st.just(64), st.integers(2, 5), rngs, st.data())
def test_an_orbit_search_gives_a_symmetric_code_that_only_grows(points, weight, rng, data):
    overlap = data.draw(st.integers(1, weight - 1)) if points < 64 else 1
    groups = [group for order, group in standard_groups(points) if points // 8 <= order < 200]
    group = data.draw(st.sampled_from(groups))()
    search, sizes = OrbitSearch(group, weight, overlap, rng), []
    for _ in range(2):
        search.improve()
        sizes.append(search.items)
    words = set(map(frozenset, search.blocks().tolist()))
    assert sizes[0] <= sizes[1] == len(words)
    assert not words or overlaps(search.blocks(), points) <= overlap
    assert set(map(frozenset, group[-1][search.blocks()].tolist())) == words


def test_the_code_search_finds_the_steiner_system_on_25_points(monkeypatch):
    monkeypatch.setattr(portfolio, "DEFAULT_WORK", 10**8)
    monkeypatch.setattr(catalogue, "read_families", list)
    assert designs.design(50, 3, method="code").pools <= 25


@given(st.sampled_from([1, 2]), st.lists(st.integers(0, 25), max_size=12))
def test_the_pruner_keeps_count_as_pools_are_deleted_and_restored(k, moves):
    parent = packings.inversive_plane(5).as_candidate("inversive", k)
    pruner, blocks = Pruner(DesignRequest(1, k), parent), [set(block) for block in parent.blocks().tolist()]

    def staying(deleted):
        return sum(len(block - set(deleted)) > 2 * k for block in blocks)

    for pool in moves:
        pruner.toggle(pool)
        assert pruner.items == staying(pruner.deleted)
    after = {pool: staying([*pruner.deleted, pool]) for pool in range(26) if pool not in pruner.deleted}
    assert after[pruner.cheapest_pool()] == max(after.values())


@pytest.mark.parametrize("n", [11, 14, 17])
def test_pruning_a_small_plane_deletes_as_many_pools_as_enumeration(n):
    parent = packings.affine_lines(4, 2).as_candidate("affine", 2)
    lines = [set(line) for line in parent.blocks().tolist()]
    possible = [
        count
        for count in range(8)
        if any(
            sum(len(line - set(gone)) >= 3 for line in lines) >= n for gone in combinations(range(16), count)
        )
    ]
    pruner = Pruner(DesignRequest(n, 2), parent)
    list(pruner.search(200, np.random.default_rng(0)))
    assert len(pruner.deleted) - 1 == max(possible)


@given(st.integers(18, 25), st.sampled_from([None, 6]), rngs)
def test_repacking_keeps_the_overlap_and_the_pool_limit(n, limit, rng):
    request, start = DesignRequest(n, 2, max_pool_size=limit), reed_solomon.code_candidate(2, 5, 2, 3, n)
    blocks = start.recipe().expand().values.reshape(n, 3)
    found = [step.found for step in repack(request, start, blocks, 30, rng) if step.found]
    assert found or n > 22
    for candidate in found:
        lists = candidate.recipe().expand()
        assert (len(lists), lists.bound) == (n, candidate.pools)
        assert lists.counts.max() == candidate.largest_pool <= (limit or n)
        assert overlaps(lists.values.reshape(n, 3), candidate.pools) == 1


@pytest.mark.parametrize("options", [{}, {"p": 0.95}, {"max_pool_size": 5}])
def test_shaving_keeps_only_what_is_disjunct_and_within_the_request(options):
    request, start = (
        DesignRequest(12, 2, **options),
        designs.design(12, 2, method="kautz-singleton", **options),
    )
    found = [matrix for matrix, _ in islice(shave_pools(request, start, start.e, 1, Deadline()), 10)]
    assert len(found) == 10
    assert [matrix.pools for matrix in found] == list(range(start.pools - 1, found[-1].pools - 1, -1))
    for matrix in found:
        assert naive.is_disjunct(matrix, 2, start.e)
        assert matrix.pool_sizes.max() <= request.pool_limit
        assert (matrix.weights <= start.weights).all() or request.p is None


def test_effort_removes_pools_and_ends_early_at_the_lower_bound():
    shown = []
    design = designs.design(
        4, 1, method="kautz-singleton", effort=600, progress=lambda *step: shown.append(step)
    )
    assert_keeps_its_promise(design, 4, 1)
    assert (design.pools, design.optimal) == (4, True)
    assert design.construction.endswith("shaved to 4 pools")
    assert any(total == 600 for _, _, total in shown)
    assert gt.check(design, gt.certificate(design, 1))


def test_effort_carries_the_search_past_its_usual_work(monkeypatch):
    monkeypatch.setattr(portfolio, "DEFAULT_WORK", 0)
    monkeypatch.setattr(catalogue, "read_families", list)
    assert designs.design(42, 2, method="code", effort=600).pools == 15
    with pytest.raises(gt.InputError, match="no design of the method code"):
        designs.design(42, 2, method="code")
