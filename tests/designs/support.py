import numpy as np
from hypothesis import strategies as st

import gtverify as gt

noise = st.one_of(
    st.fixed_dictionaries({"e": st.integers(0, 3)}),
    st.fixed_dictionaries(
        {"p": st.sampled_from([0.8, 0.95, 0.999, 1]), "failure": st.sampled_from([0.01, 0.2])}
    ),
)


def bare(matrix):
    """The bits alone, so that no recipe has a say in the proof."""
    return gt.Matrix(np.asarray(matrix), rows="pools")


def assert_keeps_its_promise(
    design, n, k, *, e=0, p=None, failure=0.01, max_pool_size=None, max_pools_per_item=None
):
    assert (design.items, design.k, design.verdict) == (n, k, "proved")
    assert gt.certify(bare(design), k, design.e, engine="z3" if n <= 12 else "search", jobs=1)
    assert design.pool_sizes.max() <= (max_pool_size or n)
    assert design.weights.max() <= (max_pools_per_item or design.pools)
    assert design.lower_bound <= design.pools
    if p is None:
        assert (design.e, design.failure_probability) == (e, None)
    else:
        assert (
            design.failure_probability == gt.designs.failure_bound(design.weights, k, design.e, p) <= failure
        )


def overlaps(blocks, points):
    """The most points that two rows of `blocks` share."""
    cells = np.zeros((len(blocks), points), np.float32)
    np.put_along_axis(cells, np.asarray(blocks), 1, axis=1)
    assert (cells.sum(axis=1) == blocks.shape[1]).all()
    return int(np.triu(cells @ cells.T, 1).max())
