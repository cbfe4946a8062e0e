"""Both counting bounds are held to their definition, and so never call a coverable item safe."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gtverify import InternalError, Matrix
from gtverify.engines import bounds
from gtverify.engines.compiled import bitsets
from gtverify.engines.question import Stop
from tests import naive
from tests.engines.support import uncompile


def with_numpy(matrix):
    return bounds.CountingBound(matrix)


def with_bitsets(matrix):
    return bitsets.BitsetCountingBound(matrix, bitsets.bitsets_of(matrix))


@pytest.fixture
def uncompiled(monkeypatch):
    """Run the bitset code as plain Python, which checks every index, on a workspace full of rubbish."""
    compiled = bitsets._mark_safe
    uncompile(monkeypatch, bitsets)

    def on_rubbish(*arguments):
        rows = arguments[-2]
        rows[:] = np.random.default_rng(0).integers(2**32, size=rows.shape, dtype=np.uint32)
        compiled.py_func(*arguments)

    monkeypatch.setattr(bitsets, "_mark_safe", on_rubbish)


@pytest.fixture(params=["numpy", "numba", "uncompiled"])
def engine(request):
    if request.param == "uncompiled":
        request.getfixturevalue("uncompiled")
    return with_numpy if request.param == "numpy" else with_bitsets


def safe(engine, k, e, items):
    answers = engine.answer(np.array(items, np.int32), k, e, Stop())
    assert answers.cover is None
    return answers.safe.tolist()


def assert_is_the_counting_bound(engine, matrix, k, items):
    columns = naive.columns(matrix)

    def floor(item):
        overlaps = [len(columns[item] & pools) for other, pools in enumerate(columns) if other != item]
        return len(columns[item]) - sum(sorted(overlaps, reverse=True)[:k])

    floors, counting = {item: floor(item) for item in items}, engine(matrix)
    for e in {max(0, floor - below) for floor in floors.values() for below in (0, 1)}:
        assert safe(counting, k, e, items) == [item for item in items if floors[item] > e]


def drawn(random):
    pools, items = random.integers(1, 40), random.integers(1, 12)
    return Matrix(random.random((pools, items)) < random.uniform(0, 0.7, items) ** 2, rows="pools")


def test_an_item_is_safe_exactly_when_its_k_largest_overlaps_leave_more_than_e(engine):
    random = np.random.default_rng(0)
    for _ in range(60):
        matrix, k = drawn(random), int(random.choice([0, 1, 1, 2, 2, 3, 4, 12]))
        assert_is_the_counting_bound(engine, matrix, k, random.permutation(matrix.items)[:4].tolist())


def test_every_overlap_is_counted_at_every_weight(engine):
    random = np.random.default_rng(1)
    for weight in [*range(1, 36), 63, 64, 65]:
        cells = random.random((weight, 4)) < [1, 0.95, 0.3, 0.1]
        assert_is_the_counting_bound(engine, Matrix(cells, rows="pools"), 1, [0])
        assert_is_the_counting_bound(engine, Matrix(cells[:, [2, 3, 0]], rows="pools"), 2, [2])


def test_the_largest_overlaps_are_found_wherever_they_lie(engine):
    for place in range(1, 17):
        items = [range(30), *([[0, 1]] * 16)]
        items[place], items[place % 16 + 1] = range(13), range(7)
        assert_is_the_counting_bound(engine, Matrix.from_items(items), 3, [0])


def test_a_light_item_is_counted_after_a_heavy_one(engine):
    assert_is_the_counting_bound(engine, Matrix.from_items([range(300), [0, 300]]), 1, [1])


def test_bitsets_are_laid_out_in_tiles_of_512_items(uncompiled):
    for item, word, bit in (0, 0, 0), (17, 1, 1), (511, 15, 31), (512, 16, 0), (1100, 44, 4):
        expected = np.zeros((2, 48), np.uint32)
        expected[0, word] = 1 << bit
        assert np.array_equal(bitsets.bitsets_of(Matrix([np.arange(1200) == item])), expected)


@pytest.mark.parametrize("items", [65, 512, 1025])
def test_each_of_many_items_is_counted_once(engine, items):
    cells = np.eye(items, dtype=bool)
    cells[:, -1] = True
    matrix = Matrix(cells, rows="pools")
    assert safe(engine(matrix), items, 0, [items - 1]) == [items - 1]
    assert safe(engine(matrix), items, 1, [items - 1]) == []


@pytest.mark.parametrize("engine", [with_numpy, with_bitsets], ids=["numpy", "numba"])
@given(st.integers(0, 2**32), st.integers(0, 3), st.integers(0, 4))
def test_a_safe_item_has_no_cover(engine, seed, k, e):
    matrix = drawn(np.random.default_rng(seed))
    assert all(
        naive.item_margin(matrix, item, k) > e for item in safe(engine(matrix), k, e, range(matrix.items))
    )


@pytest.mark.parametrize("engine", [with_numpy, with_bitsets], ids=["numpy", "numba"])
@pytest.mark.parametrize("shared", [127, 128, 255, 256, 257, 2**15, 2**16])
def test_overlaps_and_their_sums_do_not_wrap(engine, shared):
    cells = np.ones((shared + 1, 4), bool)
    cells[0, 1:] = False
    counting = engine(Matrix(cells, rows="pools"))
    assert safe(counting, 1, 0, range(4)) == [0]
    assert safe(counting, 1, 1, range(4)) == safe(counting, 2, 0, range(4)) == safe(counting, 1, 0, [1]) == []


def test_k_and_e_may_be_of_any_size(engine):
    counting = engine(Matrix.from_items([[0, 1, 2], [0], [1]]))
    assert safe(counting, 10**30, 0, range(3)) == [0]
    assert safe(counting, 0, 3, range(3)) == safe(counting, 0, 2**62, range(3)) == []


def test_an_item_in_no_pool_is_not_safe(engine):
    assert safe(engine(Matrix.from_items([[], [], [0]])), 1, 0, [0, 1]) == []


def test_a_stopped_engine_calls_nothing_safe(engine):
    stop, counting = Stop(), engine(Matrix.from_items([[0], [1]]))
    stop.request()
    assert counting.answer(np.arange(2), 1, 0, stop).safe.tolist() == []


def test_loading_the_bitset_code_tests_it(uncompiled, monkeypatch):
    bitsets.self_test()
    monkeypatch.setattr(bitsets, "_largest_sum_below", lambda *_: True)
    with pytest.raises(InternalError, match="self-test"):
        bitsets.self_test()
