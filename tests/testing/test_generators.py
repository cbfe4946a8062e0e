import numpy as np
import pytest

import gtverify as gt
from gtverify import Matrix, designs
from gtverify.testing import (
    check_design,
)


def grid(n, k):
    """Rows and columns of a square, but with an offset that is one short."""
    side = int(np.ceil(n**0.5))
    return Matrix.from_items([[item // side, side - 1 + item % side] for item in range(n)])


def test_check_design_proves_every_combination():
    assert check_design(designs.reed_solomon, n=[30, 5], k=range(1, 3), e=(e for e in (0, 1))) == 8
    assert check_design(lambda k, n: np.eye(n), n=7, k=2) == 1
    assert check_design(lambda size, most: np.vstack([np.eye(size)] * 2), n=7, k=2, rows="pools") == 1


@pytest.mark.parametrize(
    ("generator", "message"),
    [
        (grid, r"(?s)^grid\(n=3, k=1\), case 3 of 9: REFUTED.*Counterexample"),
        (lambda n, k: np.eye(min(n, 4)), r"n=5.*4 items.*but n is 5"),
        (lambda n, k: np.eye(n) * 2, "did not give a design.*only 0 and 1"),
        (lambda n, k: [], "did not give a design.*empty"),
        (lambda n, k: np.eye(n // (n != 3)), r"n=3.*raised ZeroDivisionError"),
    ],
)
def test_check_design_shows_the_smallest_failure(generator, message):
    with pytest.raises(AssertionError, match=message):
        check_design(generator, n=range(9, 0, -1), k=1)


def test_check_design_fails_on_unknown():
    with pytest.raises(AssertionError, match="UNKNOWN"):
        check_design(lambda n, k: np.eye(n), n=3, k=1, time_limit=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: check_design(grid, n=range(0), k=1), "n is empty"),
        (lambda: check_design(grid, n=4, k=1, e=[]), "e is empty"),
        (lambda: check_design(grid, n=4, k=1, e=0), r"must take n, k and e"),
        (lambda: check_design(lambda n, k: np.eye(n + 1, n), n=4, k=1), "rows="),
    ],
)
def test_a_mistaken_call_is_not_an_assertion_failure(call, message):
    with pytest.raises(gt.InputError, match=message):
        call()
