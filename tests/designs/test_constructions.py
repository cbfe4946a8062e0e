import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.designs.constructions import packings
from gtverify.designs.request import DesignRequest
from gtverify.designs.search import portfolio
from gtverify.designs.search.pruning import prune_by_averaging
from tests.designs.support import overlaps

PACKINGS = [
    *map(packings.steiner_triples, range(7, 42, 2)),
    *(
        space(q, 2)
        for space in (packings.affine_lines, packings.projective_lines)
        for q in (2, 3, 4, 5, 7, 8, 9, 16)
    ),
    *(
        space(q, d)
        for space in (packings.affine_lines, packings.projective_lines)
        for q, d in [(2, 3), (4, 3), (2, 4), (3, 4)]
    ),
    *map(packings.inversive_plane, (2, 3, 4, 5, 7, 8, 9, 11)),
    *(packings.maximal_arc(q, size) for q, size in [(8, 4), (16, 4), (16, 8), (32, 16)]),
    *map(packings.witt_design, range(3)),
]


@pytest.mark.parametrize("packing", PACKINGS, ids=lambda packing: packing.name)
def test_a_packing_has_its_stated_size_and_overlap_and_is_as_full_as_can_be(packing):
    blocks, strength = packing.blocks(), packing.overlap + 1
    assert blocks.shape == (packing.items, packing.weight)
    assert overlaps(blocks, packing.pools) == packing.overlap
    unused = math.comb(packing.pools, strength) - packing.items * math.comb(packing.weight, strength)
    assert unused == 4 * packing.name.startswith("fullest")
    candidate = packing.as_candidate("any", 1)
    assert candidate.recipe().expand().counts.max() == candidate.largest_pool


@given(
    st.sampled_from([*portfolio.EXACT_SIZE, *portfolio.OVERSIZED]),
    st.integers(2, 120),
    st.sampled_from([(1, 0), (1, 1), (1, 3), (2, 0), (2, 0), (2, 1), (3, 0), (4, 1)]),
    st.data(),
)
def test_every_figure_that_a_construction_promises_holds_of_its_bits(method, n, claim, data):
    request = DesignRequest(n, *claim)
    if method in portfolio.EXACT_SIZE:
        offers = list(portfolio.EXACT_SIZE[method](request))
    else:
        parents = [
            parent for parent in portfolio.OVERSIZED[method](request) if parent.items * parent.weight < 30_000
        ]
        offers = [prune_by_averaging(request, parent) for parent in parents]
    for offer in data.draw(st.permutations([offer for offer in offers if offer.pools < 400]))[:2]:
        matrix = gt.Matrix.from_lists(offer.recipe().expand())
        assert (offer.method, matrix.shape) == (method, (offer.pools, n))
        assert matrix.weights.max() <= offer.weight
        assert matrix.pool_sizes.max() <= offer.largest_pool
        assert gt.certify(matrix, request.k, offer.margin - 1, engine="search", jobs=1)
