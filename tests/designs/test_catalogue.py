import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.core.sparse import CSR
from gtverify.designs.constructions import catalogue
from gtverify.designs.groups import develop_blocks, generate_group
from gtverify.designs.search.portfolio import Portfolio
from tests.designs.support import assert_keeps_its_promise

FAMILIES = catalogue.read_families()


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: f"{family[0].weight}-{family[0].overlap}")
def test_the_exact_search_proves_every_code_at_the_largest_k_that_it_is_offered_for(family):
    k, e = divmod(family[0].weight - 1, family[0].overlap)
    for code in family:
        blocks = code.blocks()
        matrix = gt.Matrix.from_lists(CSR.from_table(np.sort(blocks), code.pools))
        assert blocks.shape == (code.items, code.weight)
        assert (np.diff(np.sort(blocks)) > 0).all()
        assert blocks.max() < code.pools
        assert matrix.pool_sizes.max() == code.largest_pool
        # No two words share more than the overlap exactly when one other leaves this margin.
        assert gt.certify(matrix, 1, code.weight - code.overlap - 1, jobs=1)
        assert gt.certify(matrix, k, e, engine="search", jobs=1)


def test_each_code_has_more_pools_and_more_items_than_the_one_before():
    for family in FAMILIES:
        assert all(low.pools < high.pools and low.items < high.items for low, high in pairwise(family))


@pytest.mark.parametrize(("k", "e"), catalogue.SEARCHED_CLAIMS)
def test_one_item_more_than_a_code_holds_never_takes_fewer_pools(k, e):
    serving = [family for family in FAMILIES if family[0].weight - k * family[0].overlap == e + 1]
    edges = {code.items for family in serving for code in family if code.items < catalogue.SEARCHED_ITEMS}
    some = sorted(edges)[::12]  # benchmarks/sizes.py tries every n
    sizes = sorted({1, *some, *(n + 1 for n in some), catalogue.SEARCHED_ITEMS})
    pools = [designs.plan(n, k, e).pools for n in sizes]
    assert pools == sorted(pools)
    assert max(family[-1].items for family in serving) >= catalogue.SEARCHED_ITEMS


def test_only_a_request_that_the_catalogue_was_not_made_for_is_searched_for(monkeypatch):
    searched = []
    monkeypatch.setattr(Portfolio, "_steps", lambda self, *_, **__: searched.append(self._request) or [])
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
    assert len(set(searched)) == 6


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
def test_a_code_is_not_used_where_it_breaks_a_limit(limits):
    assert_keeps_its_promise(designs.design(96, 4, **limits), 96, 4, **limits)


def entry(pools, items, largest_pool, **parts):
    """A line of a catalogue of triples."""
    line = {"key": f"3-1-{pools}", "name": "triples", "source": "a test", "offered": True}
    line |= {"pools": pools, "items": items, "weight": 3, "overlap": 1, "largest_pool": largest_pool}
    return line | {"parent": None, "deleted_pools": [], "generators": [], "base_blocks": []} | parts


def read_entries(folder, *entries):
    (folder / "codes.jsonl").write_text("\n".join(map(json.dumps, entries)))
    return catalogue.read_families(folder / "codes.jsonl")


ROTATION = [1, 2, 3, 4, 5, 6, 0]


def test_a_wrong_code_is_a_fault_and_never_a_design(monkeypatch, tmp_path):
    wrong = read_entries(tmp_path, entry(7, 7, 3, generators=[ROTATION], base_blocks=[[0, 1, 2]]))
    monkeypatch.setattr(catalogue, "read_families", lambda: wrong)
    with pytest.raises(gt.InternalError, match="did not keep its promise"):
        designs.design(7, 2, method="code")


def test_a_code_is_built_from_a_formula_from_another_entry_or_from_its_orbits(tmp_path):
    (family,) = read_entries(
        tmp_path,
        entry(5, 2, 2, parent=["projective", 2, 2], deleted_pools=[5, 6], base_blocks=[[0, 1, 2], [0, 3, 4]]),
        entry(6, 4, 2, parent="3-1-7", deleted_pools=[6]),
        entry(7, 7, 3, generators=[ROTATION], base_blocks=[[0, 1, 3]]),
    )
    assert [sorted(code.blocks().tolist()) for code in family] == [
        [[0, 1, 2], [0, 3, 4]],
        [[0, 1, 3], [0, 4, 5], [1, 2, 4], [2, 3, 5]],
        [[0, 1, 3], [0, 2, 6], [0, 4, 5], [1, 2, 4], [1, 5, 6], [2, 3, 5], [3, 4, 6]],
    ]


def test_a_damaged_or_missing_file_is_refused(tmp_path):
    (tmp_path / "short").write_bytes(catalogue.PATH.read_bytes()[:1000])
    for name in "short", "missing":
        with pytest.raises(gt.InternalError, match="cannot be read"):
            catalogue.read_families(tmp_path / name)


def test_the_catalogue_is_small_and_has_one_family_for_each_weight_and_overlap():
    assert catalogue.PATH.stat().st_size < 1_000_000
    assert len({(family[0].weight, family[0].overlap) for family in FAMILIES}) == len(FAMILIES)


blocks = st.lists(st.permutations(range(6)).map(lambda points: points[:3]), min_size=1, max_size=4)


@given(st.lists(st.permutations(range(6)), max_size=2), blocks)
def test_developing_gives_all_that_the_generators_reach(generators, blocks):
    reached = set(map(frozenset, blocks))
    while more := {frozenset(g[x] for x in block) for g in generators for block in reached} - reached:
        reached |= more
    assert develop_blocks(generate_group(generators, 6), np.array(blocks)).tolist() == sorted(
        map(sorted, reached)
    )


@given(blocks, st.sets(st.integers(0, 5)).map(sorted), st.integers(1, 3))
def test_cutting_keeps_the_first_pools_of_the_words_that_have_enough(blocks, without, weight):
    kept = [pool for pool in range(6) if pool not in without]
    rests = [[at for at, pool in enumerate(kept) if pool in block] for block in blocks]
    expected = [rest[:weight] for rest in rests if len(rest) >= weight]
    assert catalogue.delete_pools(np.array(blocks), without, weight).tolist() == expected
