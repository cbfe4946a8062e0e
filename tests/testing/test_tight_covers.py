import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gtverify import strategies
from gtverify.core.budget import Deadline
from gtverify.testing.tight_covers import find_tight_covers
from tests import naive


@given(strategies.disjunct_matrices(k=2, e=1, max_items=6), st.integers(0, 1))
def test_covers_are_tight_and_show_every_pool_that_the_margin_depends_on(matrix, e):
    cells, margin = np.asarray(matrix), naive.margin(matrix, 2)
    covers = find_tight_covers(matrix, 2, e, Deadline())[0]
    needed = {pool for pool in range(matrix.pools) if naive.margin(np.delete(cells, pool, 0), 2) < margin}
    assert {len(cover.private_pools) for cover in covers} == {margin}
    assert {pool for cover in covers for pool in cover.private_pools} == needed


@given(strategies.near_misses(k=2, e=1, max_items=6))
def test_on_a_bad_design_the_covers_that_break_it_come_first_and_then_those_that_nearly_do(matrix):
    left = [len(cover.private_pools) for cover in find_tight_covers(matrix, 2, 1, Deadline())[0]]
    assert left[0] == 1
    assert set(left) <= {1, 2}
