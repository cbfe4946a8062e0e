import json
import lzma
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.designs import catalogue, planner
from gtverify.designs.catalogue.entries import cut
from gtverify.designs.catalogue.symmetry import developed, generated
from tests.designs.support import assert_keeps_its_promise

LADDERS = catalogue.ladders()


@pytest.mark.parametrize("ladder", LADDERS, ids=lambda ladder: f"{ladder[0].size}-{ladder[0].overlap}")
def test_the_exact_search_proves_every_code_at_the_largest_k_that_it_is_offered_for(ladder):
    k, e = divmod(ladder[0].size - 1, ladder[0].overlap)
    for rung in ladder:
        table = rung.table()
        matrix = gt.Matrix.from_items(table.tolist())
        assert table.shape == (rung.blocks, rung.size)
        assert (matrix.weights == rung.size).all()
        assert table.max() < rung.points
        assert matrix.pool_sizes.max() == rung.fullest
        # No two words share more than the overlap exactly when one other leaves this margin.
        assert gt.certify(matrix, 1, rung.size - rung.overlap - 1, jobs=1)
        assert gt.certify(matrix, k, e, engine="search", jobs=1)


def test_each_rung_has_more_pools_and_more_items_than_the_one_before():
    for ladder in LADDERS:
        assert all(low.points < high.points and low.blocks < high.blocks for low, high in pairwise(ladder))


@pytest.mark.parametrize(("k", "e"), catalogue.SETTLED_CLAIMS)
def test_one_item_more_than_a_rung_holds_never_takes_fewer_pools(k, e):
    serving = [ladder for ladder in LADDERS if ladder[0].size - k * ladder[0].overlap == e + 1]
    edges = {rung.blocks for ladder in serving for rung in ladder if rung.blocks < catalogue.SETTLED_ITEMS}
    some = sorted(edges)[::6]  # benchmarks/sizes.py tries every n
    sizes = sorted({1, *some, *(n + 1 for n in some), catalogue.SETTLED_ITEMS})
    pools = [designs.plan(n, k, e).pools for n in sizes]
    assert pools == sorted(pools)
    assert max(ladder[-1].blocks for ladder in serving) >= catalogue.SETTLED_ITEMS


def test_only_a_request_that_the_catalogue_does_not_settle_is_searched_for(monkeypatch):
    searched = []
    monkeypatch.setattr(
        planner, "improve", lambda standings, *_, **__: searched.append(standings) or iter(())
    )
    designs.plan(1000, 3, 1)
    assert not searched
    for options in (
        {"n": 1001},
        {"e": 2},
        {"max_pool_size": 50},
        {"max_pools_per_item": 9},
        {"method": "code"},
    ):
        designs.plan(**{"n": 300, "k": 3} | options)
    designs.design(50, 4, effort=0.001)
    assert len({standings.request for standings in searched}) == 6


@pytest.mark.parametrize(
    ("n", "k", "e", "pools"),
    [(96, 4, 0, 45), (384, 2, 1, 40), (143, 5, 0, 66), (190, 5, 0, 76), (273, 5, 0, 91), (255, 7, 0, 120)],
)
def test_the_best_known_designs_are_matched(n, k, e, pools):
    design = designs.design(n, k, e)
    assert design.pools <= pools
    assert_keeps_its_promise(design, n, k, e=e)
    assert gt.check(design, gt.certificate(design, k, e))


@pytest.mark.parametrize("limits", [{"max_pool_size": 9}, {"max_pools_per_item": 4}])
def test_a_rung_is_not_used_where_it_breaks_a_limit(limits):
    assert_keeps_its_promise(designs.design(96, 4, **limits), 96, 4, **limits)


def test_a_wrong_rung_is_a_fault_and_never_a_design(monkeypatch, tmp_path):
    stored = json.loads(FIXTURE.read_text())
    stored["codes"][0]["blocks"] = [[0, 1, 2]]
    wrong = catalogue.ladders(packed(stored, tmp_path))
    monkeypatch.setattr(catalogue, "ladders", lambda: wrong)
    offers = list(catalogue.wholes(request := planner.DesignRequest(7, 2)))
    with pytest.raises(gt.InternalError, match="did not keep its promise"):
        planner.best_plan(request, offers[:1], "design").build()


FIXTURE = Path(__file__).with_name("catalogue_v1.json")


def packed(stored, folder):
    (folder / "codes.xz").write_bytes(lzma.compress(json.dumps(stored).encode()))
    return folder / "codes.xz"


def test_version_1_is_read_as_it_always_was(tmp_path):
    (ladder,) = catalogue.ladders(packed(json.loads(FIXTURE.read_text()), tmp_path))
    assert [sorted(rung.table().tolist()) for rung in ladder] == [
        [[0, 1, 2], [0, 3, 4]],
        [[0, 1, 3], [0, 4, 5], [1, 2, 4], [2, 3, 5]],
        [[0, 1, 3], [0, 2, 6], [0, 4, 5], [1, 2, 4], [1, 5, 6], [2, 3, 5], [3, 4, 6]],
    ]


def test_another_version_or_a_damaged_file_is_refused(tmp_path):
    with pytest.raises(gt.InternalError, match="has version 2"):
        catalogue.ladders(packed({"version": 2}, tmp_path))
    (tmp_path / "short.xz").write_bytes(catalogue.PATH.read_bytes()[:1000])
    with pytest.raises(gt.InternalError, match="cannot be read"):
        catalogue.ladders(tmp_path / "short.xz")


def test_the_catalogue_is_small():
    assert catalogue.PATH.stat().st_size < 300_000


blocks = st.lists(st.permutations(range(6)).map(lambda points: points[:3]), min_size=1, max_size=4)


@given(st.lists(st.permutations(range(6)), max_size=2), blocks)
def test_developing_gives_all_that_the_generators_reach(generators, blocks):
    reached = set(map(frozenset, blocks))
    while more := {frozenset(g[x] for x in block) for g in generators for block in reached} - reached:
        reached |= more
    assert developed(generated(generators, 6), np.array(blocks)).tolist() == sorted(map(sorted, reached))


@given(blocks, st.sets(st.integers(0, 5)).map(sorted), st.integers(1, 3))
def test_cutting_keeps_the_first_pools_of_the_words_that_have_enough(blocks, without, weight):
    kept = [pool for pool in range(6) if pool not in without]
    rests = [[at for at, pool in enumerate(kept) if pool in block] for block in blocks]
    expected = [rest[:weight] for rest in rests if len(rest) >= weight]
    assert cut(np.array(blocks), without, weight).tolist() == expected
