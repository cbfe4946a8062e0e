import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt

BITS = [[1, 0, 1, 0, 0], [0, 1, 1, 0, 1], [1, 1, 0, 1, 0]]
MATLAB = """
>> A

A =

  3\u00d75 logical array

  Columns 1 through 4

   1   0   1   0
   0   1   1   0
   1   1   0   1

  Column 5

   0
   1
   0
"""
R = """
     [,1] [,2] [,3]
[1,]    1    0    1
[2,]    0    1    1
[3,]    1    1    0
     [,4] [,5]
[1,]    0    0
[2,]    0    1
[3,]    1    0
"""


TYPED = [
    MATLAB,
    R,
    "ans =\n\n  1 0 1 0 0\n  0 1 1 0 1\n  1 1 0 1 0\n",
    "A = [1 0 1 0 0; 0 1 1 0 1; 1 1 0 1 0];",
    "% mine\nA = logical([\n1, 0, 1, ...\n0, 0 % first\n0 1 1 0 1;\n1 1 0 1 0\n]);",
    "design = np.array([[1, 0, 1, 0, 0],  # first\n [0, 1, 1, 0, 1], [1, 1, 0, 1, 0],], dtype=np.uint8)",
    "[1 0 1 0 0]\n[0 1 1 0 1]\n[1 1 0 1 0]",
    "[(1, 0, 1, 0, 0), (0, 1, 1, 0, 1), (1, 1, 0, 1, 0)]",
    "{{1,0,1,0,0},{0,1,1,0,1},{1,1,0,1,0}}",
    "My design\n[[1 0 1 0 0]\n [0 1 1 0 1]\n [1 1 0 1 0]]",
]


@pytest.mark.parametrize("text", TYPED)
def test_a_printout_gives_its_matrix(reading, text):
    assert np.asarray(reading(text, ".txt").matrix, int).tolist() == BITS


@given(
    st.integers(1, 4),
    st.integers(4, 60),
    st.sampled_from([bool, "u1", int, float]),
    st.sampled_from([str, repr]),
)
def test_what_numpy_prints_reads_back_however_it_wraps(reading, height, width, dtype, show):
    array = np.random.default_rng(width).integers(0, 2, (height, width)).astype(dtype)
    assert np.array_equal(reading(show(array), ".txt").matrix, array)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (str(np.eye(50, dtype=int)), "cut short"),
        (repr(np.ones((2, 900))), "cut short"),
        (MATLAB.replace("Column 5", "Column 6"), "line 14: 'Column 6' does not continue"),
        (MATLAB.partition("  Column 5")[0], "says 3 x 5, but shows 3 x 4"),
        (MATLAB.removesuffix("   0\n"), "the same number of rows"),
        ("A =\n 1 0 1\nB =\n 0 1 1", "line 3"),
        ("[[1 0 1]\n [0 1 1]]\n[[1 1 1]\n [0 0 1]]", "one matrix"),
        ("A = [1 0 1]\nB = [0 1 1]", "outside the rows"),
        ("[[1 0 1]\n [0 1 1]", "must be closed"),
        ("[[1 0 1]\n [0 1 1]].T", "outside the rows"),
        ("[1 0 1; 0 1 1]'", "outside the rows"),
        ("[[1 0 1]\n [0 1]]", "row 2: this row has 2 cells"),
        ("[[1 0 1]\n [0 2 1]]", "row 2, column 2"),
        ("[[1 0]\n [0 1]\n [1 1]]", "--rows pools"),
        ("rec(\n n := 3,\n sets := [ [ 1, 2 ],\n [ 2, 3 ] ] )", "line 3: .* inside a record"),
        ("   (1,1)   1\n   (2,3)   1", "sparse"),
    ],
)
def test_a_printout_that_is_not_whole_is_refused(reading, text, message):
    with pytest.raises(gt.InputError, match=message):
        reading(text, ".txt")
