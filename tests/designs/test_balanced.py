import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gtverify.designs import balanced
from tests.designs.support import overlaps


@pytest.mark.parametrize("work", [0, balanced._MAX_GREEDY_WORK])
@given(items=st.integers(1, 40), pools=st.integers(1, 25), weight=st.integers(1, 25), seed=st.integers(0, 99))
def test_every_item_has_the_weight_and_pools_differ_by_one_at_most(work, items, pools, weight, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(balanced, "_MAX_GREEDY_WORK", work)
        matrix = balanced.make_balanced(items, pools, min(weight, pools), np.random.default_rng(seed))
    assert (matrix.shape, set(matrix.weights.tolist())) == ((pools, items), {min(weight, pools)})
    assert np.ptp(matrix.pool_sizes) <= 1


def test_the_greedy_choice_shares_fewer_pools_than_a_deal():
    rng = np.random.default_rng(0)
    greedy, dealt = (
        overlaps(place(150, 60, 4, rng), 60) for place in (balanced._place_greedily, balanced._deal)
    )
    assert greedy < dealt


def test_neighbours_share_as_many_pools_as_any_two_items():
    cells = np.asarray(balanced.make_balanced(600, 40, 4, np.random.default_rng(0)), int)
    assert (cells[:, 1:] * cells[:, :-1]).sum(axis=0).mean() == pytest.approx(4 * 59 / 599, abs=0.08)
