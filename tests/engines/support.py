"""Setting an engine up, asking it about one item, and cases whose answer is known."""

import math

import numpy as np

from gtverify.core.matrix import Matrix, private_pools
from gtverify.engines.compiled import search, simd
from gtverify.engines.compiled.bitsets import bitsets_of
from gtverify.engines.question import Stop
from tests import naive

CONSTANT_FUNCTION = """
from gtverify.engines.compiled.jit import entry_point
@entry_point
def get():
    return VALUE
"""
# Small numbers pass for slots and gains. Large ones upset any sum, and are far out of bounds.
RUBBISH = [(0, 1), (-2, 4), (2**20, 2**30), (-(2**30), -(2**20))]


def by_lists(matrix, max_nodes=math.inf):
    return search.CompiledSearch(matrix, None, max_nodes)


def by_transposes(matrix, max_nodes=math.inf):
    return search.CompiledSearch(matrix, bitsets_of(matrix), max_nodes)


def relaxed(matrix, max_rounds=math.inf):
    return search.CompiledSearch(matrix, None, max_rounds, relaxed=True)


class _Row:
    """Python would count a negative position from the end, where compiled code reads what lies before."""

    def __init__(self, entries):
        self._entries = entries

    def __getitem__(self, at):
        return self._entries[self._checked(at)]

    def __setitem__(self, at, value):
        self._entries[self._checked(at)] = value

    @staticmethod
    def _checked(at):
        assert (at[0] if isinstance(at, np.ndarray) else at) >= 0
        return at


def _checked_row(table, *index):
    assert all(at >= 0 for at in index)
    return _Row(simd.row(table, *index))


def _requiring(instruction, holds):
    """The machine instruction is undefined where its twin in Python would give some answer."""

    def checked(*arguments):
        assert holds(*arguments)
        return instruction(*arguments)

    return checked


_CHECKED = {
    "row": _checked_row,
    "trailing_zeros": _requiring(simd.trailing_zeros, lambda word: word != 0),
    "ceil_div": _requiring(simd.ceil_div, lambda whole, parts: whole > 0 and parts > 0),
    "match_block": _requiring(simd.match_block, lambda words, first, count, value: count > 0),
}


def uncompile(monkeypatch, module):
    """Have the compiled functions of `module` run as plain Python, which checks every index."""
    for name, function in list(vars(module).items()):
        if name in _CHECKED:
            monkeypatch.setattr(module, name, _CHECKED[name])
        elif hasattr(function, "py_func"):
            monkeypatch.setattr(module, name, function.py_func)


def fill_with_rubbish(monkeypatch, module, name):
    """Have the function `name` return its arrays full of rubbish."""
    make, random = getattr(module, name), np.random.default_rng(0)

    def rubbish(*sizes):
        arrays = make(*sizes)
        for array in arrays:
            array[...] = random.integers(*RUBBISH[random.integers(len(RUBBISH))], size=array.shape)
        return arrays

    monkeypatch.setattr(module, name, rubbish)


def ask(engine, matrix, item, k, e):
    """ "safe", "covered" or "open". A cover is checked against the definition first."""
    answers = engine.answer(np.array([item]), k, e, Stop())
    if answers.cover is None:
        return "safe" if item in answers.safe else "open"
    others = answers.cover.others
    assert (answers.cover.item, len(answers.safe)) == (item, 0)
    assert item not in others
    assert len(set(others)) <= k
    assert len(private_pools(matrix, item, others)) <= e
    return "covered"


def best_cover(matrix, item, k):
    """The most pools of `item` that k others take, by listing every union that they can make."""
    columns = naive.columns(matrix)
    own = columns.pop(item)
    patterns = {sum(1 << pool for pool in own & other) for other in columns}
    unions = {0}
    for _ in range(k):
        unions = {union | pattern for union in unions for pattern in patterns}
    return max(union.bit_count() for union in unions)


def assert_exact(engine, matrix, item, k):
    margin = int(matrix.weights[item]) - best_cover(matrix, item, k)
    assert ask(engine, matrix, item, k, margin) == "covered"
    assert margin == 0 or ask(engine, matrix, item, k, margin - 1) == "safe"


def drawn(seed, items, weight, density):
    """A matrix with a few more pools than `weight`, and an item that is in `weight` of them."""
    random = np.random.default_rng(seed)
    cells, item = random.random((weight + 3, items)) < density, int(random.integers(items))
    cells[:, item] = random.permutation(weight + 3) < weight
    return Matrix(cells, rows="pools"), item


def one_partner(place, others):
    """Items 1 and 2 + `place` cover item 0. The `others` gain as much as the second, but lack a pool."""
    lacking = [[*range(19), *(pool for pool in range(36, 40) if pool != 36 + at % 4)] for at in range(others)]
    holder = [*range(18), *range(36, 40)]
    return Matrix.from_items([range(40), range(36), *lacking[:place], holder, *lacking[place:]])


def planted(seed, weight, k, decoys):
    """The last k items cover item 0. Decoys gain more than they do, so a lazy list must go back for them."""
    random = np.random.default_rng(seed)
    strong = random.random((weight, decoys)) < 1.1 / k
    cover = random.choice(k, weight, p=random.dirichlet([3] * k))[:, None] == np.arange(k)
    return Matrix(np.column_stack([np.ones(weight), strong, cover]), rows="pools")
