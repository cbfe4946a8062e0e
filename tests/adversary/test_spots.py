import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gtverify import strategies
from gtverify.adversary.spots import weak_spots
from gtverify.core.budget import Deadline
from gtverify.core.rules import AdversaryLimits
from tests import naive


@given(strategies.disjunct_matrices(k=2, e=1, max_items=6), st.integers(0, 1))
def test_spots_are_tight_and_show_every_pool_that_the_margin_depends_on(matrix, e):
    cells, margin = np.asarray(matrix), naive.margin(matrix, 2)
    spots = weak_spots(matrix, AdversaryLimits(2, e), Deadline()).found
    needed = {pool for pool in range(matrix.pools) if naive.margin(np.delete(cells, pool, 0), 2) < margin}
    assert {len(spot.private_pools) for spot in spots} == {margin}
    assert {pool for spot in spots for pool in spot.private_pools} == needed


@given(strategies.near_misses(k=2, e=1, max_items=6))
def test_on_a_bad_design_the_spots_that_break_it_come_first_and_then_those_that_nearly_do(matrix):
    left = [len(spot.private_pools) for spot in weak_spots(matrix, AdversaryLimits(2, 1), Deadline()).found]
    assert left[0] == 1
    assert set(left) <= {1, 2}
