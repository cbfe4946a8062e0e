import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.designs import methods
from gtverify.designs.constructions import arcs, inversive, planes, steiner, witt
from gtverify.designs.request import DesignRequest
from gtverify.designs.search.pruning import promised
from tests.designs.support import overlaps

PACKINGS = [
    *map(steiner.triples, range(7, 42, 2)),
    *(space(q, 2) for space in (planes.affine, planes.projective) for q in (2, 3, 4, 5, 7, 8, 9, 16)),
    *(
        space(q, d)
        for space in (planes.affine, planes.projective)
        for q, d in [(2, 3), (4, 3), (2, 4), (3, 4)]
    ),
    *map(inversive.plane, (2, 3, 4, 5, 7, 8, 9, 11)),
    *(arcs.denniston(q, size) for q, size in [(8, 4), (16, 4), (16, 8), (32, 16)]),
    *map(witt.derived, range(3)),
]


@pytest.mark.parametrize("packing", PACKINGS, ids=lambda packing: packing.name)
def test_a_packing_has_its_stated_size_and_overlap_and_is_as_full_as_can_be(packing):
    table, strength = packing.table(), packing.overlap + 1
    assert table.shape == (packing.blocks, packing.size)
    assert overlaps(table, packing.points) == packing.overlap
    unused = math.comb(packing.points, strength) - packing.blocks * math.comb(packing.size, strength)
    assert unused == 4 * packing.name.startswith("fullest")
    candidate = packing.candidate("any", 1)
    assert candidate.recipe().expand().counts.max() == candidate.largest_pool


@given(
    st.sampled_from([*methods.EXACT, *methods.WHOLES]),
    st.integers(2, 120),
    st.sampled_from([(1, 0), (1, 1), (1, 3), (2, 0), (2, 0), (2, 1), (3, 0), (4, 1)]),
    st.data(),
)
def test_every_figure_that_a_construction_promises_holds_of_its_bits(method, n, claim, data):
    request = DesignRequest(n, *claim)
    if method in methods.EXACT:
        offers = list(methods.EXACT[method](request))
    else:
        wholes = [whole for whole in methods.WHOLES[method](request) if whole.items * whole.weight < 30_000]
        offers = [promised(request, whole) for whole in wholes]
    for offer in data.draw(st.permutations([offer for offer in offers if offer.pools < 400]))[:2]:
        matrix = gt.Matrix.from_lists(offer.recipe().expand())
        assert (offer.method, matrix.shape) == (method, (offer.pools, n))
        assert matrix.weights.max() <= offer.weight
        assert matrix.pool_sizes.max() <= offer.largest_pool
        assert gt.certify(matrix, request.k, offer.margin - 1, engine="search", jobs=1)
