"""What may stand for a matrix in Python, and which way round it is taken."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import gtverify as gt
from gtverify.core.labels import printable
from gtverify.core.orientation import role_of_label

BITS = np.array([[1, 0, 1], [0, 1, 1]])
FRAME = pd.DataFrame(BITS, index=["Pool 1", "Pool 2"], columns=list("abc"))


@pytest.mark.parametrize(
    ("role", "labels"),
    [
        ("pools", ["Pool 3", "pool_id", "TESTS", "PoolA", "test7"]),
        ("items", ["Sample 3", "sampleID", "ITEM", "Specimen-4", "patient_12"]),
        (None, ["Well", "P1", "test sample", "Liverpool", "latest", "example"]),
    ],
)
def test_only_whole_words_for_one_side_tell(role, labels):
    assert set(map(role_of_label, labels)) == {role}


@given(st.integers(1, 9), st.integers(1, 70), st.sampled_from([0.02, 0.5]), st.integers(0, 99))
def test_every_kind_of_array_gives_the_same_bits_either_way_round(pools, items, density, seed):
    cells = np.random.default_rng(seed).random((pools, items)) < density
    for kind in np.asarray, np.ndarray.tolist, sparse.csr_array, pd.DataFrame:
        assert np.array_equal(gt.Matrix(kind(cells), rows="pools"), cells)
        assert np.array_equal(gt.Matrix(kind(cells.T), rows="items"), cells)


def test_the_labels_of_a_frame_turn_it_round_unless_the_caller_says():
    assert gt.Matrix(FRAME.T) == gt.Matrix(FRAME)
    assert gt.Matrix(FRAME.T, rows="pools").pool_labels == ("a", "b", "c")


def test_a_tall_array_that_nothing_explains_is_a_warning():
    with pytest.warns(gt.OrientationWarning, match="3 pools x 2 items or 2 pools x 3 items"):
        gt.Matrix(BITS.T)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (FRAME.rename_axis("sample"), "contradict"),
        (FRAME.set_axis(list("aba"), axis=1), "items 1 and 3 have the same label"),
        ([[1, 0], [1]], "row 1 of the matrix has 1 cells"),
        ([[1, None]], "None at row 0, column 1"),
        ([["1", "0"]], "'1' at row 0, column 0"),
        (np.ma.masked_equal(BITS, 0), "masked"),
        (sparse.coo_array(([1, 1], ([0, 0], [1, 1]))), "holds 2 at row 0, column 1"),
        (np.zeros((0, 3)), "empty"),
        ("plate.csv", "plate.csv: no such file"),
    ],
)
def test_a_value_that_is_no_design_is_refused(value, message):
    with pytest.raises(gt.InputError, match=message):
        gt.Matrix(value)


def test_control_and_direction_characters_are_spelled_out():
    assert printable("a\x1b[2J\u202e\né") == "a\\x1b[2J\\u202e\\né"
