import pickle

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from gtverify import InputError, InternalError, Matrix, Worklist, designs
from gtverify.core.sparse import CSR

grids = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=9))


@given(grids)
def test_every_view_of_a_matrix_agrees_with_its_cells(cells):
    matrix = Matrix(cells, rows="pools")
    assert np.array_equal(matrix, cells)
    assert matrix == Matrix(cells.T, rows="items") == Matrix(scipy.sparse.csc_array(cells), rows="pools")
    assert matrix.weights.tolist() == cells.sum(axis=0).tolist()
    assert matrix.pool_sizes.tolist() == cells.sum(axis=1).tolist()
    assert [matrix.pools_of(item) for item in range(matrix.items)] == [
        set(np.flatnonzero(c)) for c in cells.T
    ]
    assert [matrix.items_of(pool) for pool in range(matrix.pools)] == [set(np.flatnonzero(r)) for r in cells]


@given(grids)
def test_a_matrix_survives_its_repr_and_a_pickle(cells):
    matrix = Matrix(cells, rows="pools")
    assert eval(repr(matrix)) == matrix == pickle.loads(pickle.dumps(matrix))


@given(grids, st.data())
def test_the_digest_changes_with_any_bit_and_not_with_labels(cells, data):
    before = Matrix(cells, rows="pools")
    assert Matrix(before, item_labels=[f"s{at}" for at in range(before.items)]).digest == before.digest
    cells.flat[data.draw(st.integers(0, cells.size - 1))] ^= True
    assert Matrix(cells, rows="pools").digest != before.digest


def test_a_matrix_is_immutable_and_shares_nothing_with_its_source():
    cells = np.eye(2, dtype=bool)
    matrix = Matrix(cells)
    cells[:], np.asarray(matrix)[:] = False, False
    assert np.array_equal(matrix, np.eye(2))
    with pytest.raises(AttributeError):
        matrix.recipe = None
    with pytest.raises(ValueError, match="read-only"):
        matrix.weights[0] = 5


@pytest.mark.parametrize(
    "cells",
    [
        [],
        [[]],
        [0, 1],
        [[[0]]],
        [[0, 1], [1]],
        [[0, 2]],
        [[0, -1]],
        [[0, 0.5]],
        [[0, np.nan]],
        [[0, None]],
        "01",
        None,
    ],
    ids=repr,
)
def test_what_is_not_a_grid_of_0s_and_1s_is_refused(cells):
    with pytest.raises(InputError):
        Matrix(cells)


def test_sparse_entries_count_by_their_value():
    assert Matrix(scipy.sparse.coo_array(([0, 1], ([0, 0], [0, 1])))).weights.tolist() == [0, 1]
    with pytest.raises(InputError):
        Matrix(scipy.sparse.coo_array(([1, 1], ([0, 0], [1, 1]))))


@pytest.mark.parametrize("labels", [["a"], ["a", "a"]])
def test_labels_must_be_one_each(labels):
    with pytest.raises(InputError, match="label"):
        Matrix(np.eye(2), item_labels=labels)


@pytest.mark.parametrize(
    ("starts", "values"), [([0, 2], [1, 1]), ([0, 2], [1, 0]), ([0, 1], [3]), ([0, 1], [-1]), ([0, 3], [0])]
)
def test_lists_that_would_mislead_an_engine_cannot_be_built(starts, values):
    with pytest.raises(InternalError):
        CSR(np.array(starts), np.array(values), 3)


@pytest.mark.parametrize("kind", [Worklist, designs.Design, designs.MeasuredDesign, designs.Screen])
def test_the_constructors_that_a_subclass_inherits_give_a_plain_matrix(kind):
    assert type(kind.from_items([[0], [1]])) is type(kind.from_codewords(["ab", "ba"])) is Matrix


def test_a_users_own_subclass_gets_its_own_type_from_the_pools_of_its_items():
    class Mine(Matrix):
        def __new__(cls, *_):
            vars(made := super().__new__(cls))["mark"] = 1
            return made

    made = Mine.from_items([[0], [1]])
    assert (type(made), made.mark) == (Mine, 1)
