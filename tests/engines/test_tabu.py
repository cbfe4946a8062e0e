"""Tabu search makes the same moves as a twin that works on sets, both compiled and as plain Python."""

import numpy as np
import pytest

from gtverify.engines.compiled import index, kernel, projection, search, tabu
from gtverify.engines.compiled.bitsets import bitsets_of
from gtverify.engines.question import Stop, run_interruptibly
from tests import cases, naive
from tests.engines.support import RUBBISH, ask, best_cover, drawn, uncompile


def tabu_search(matrix, moves_per_pick):
    """The search with no nodes to spend. It projects by transposes, so a candidate's place is its item."""
    return search.CompiledSearch(matrix, bitsets_of(matrix), 0, moves_per_pick)


def naive_tabu_search(matrix, item, k, e, moves):
    columns = naive.columns(matrix)
    own, columns[item] = columns[item], frozenset()
    picks, slot, random = [], 0, 1

    def private(others):
        return len(own.difference(*(columns[other] for other in others)))

    def without(slot):
        return picks[:slot] + picks[slot + 1 :]

    for turn in range(k + moves):
        if turn < k:
            slot = turn
            picks.append(None)
        else:
            noisy = {}
            for each in range(k):
                random = random * tabu._MULTIPLIER % tabu._MODULUS
                noise = random % (tabu._NOISE_SCALE + len(own) - e) / tabu._NOISE_SCALE
                noisy[each] = private(without(each)) + noise
            del noisy[slot]
            slot = min(noisy, key=noisy.get)
        candidates = np.roll(range(matrix.items), -(random % matrix.items)).tolist()
        allowed = [other for other in candidates if other != picks[slot]]
        best = min(allowed, key=lambda other: private([*without(slot), other]))
        if private([*without(slot), best]) < private(without(slot)):
            picks[slot] = best
        if private(picks) <= e:
            return tuple(picks)
    return None


@pytest.fixture
def uncompiled(monkeypatch):
    """Plain Python checks every index, and a workspace full of rubbish shows any stray read."""
    for module in search, index, kernel, projection, tabu:
        uncompile(monkeypatch, module)
    random = np.random.default_rng(0)

    def give_up(space, *_):
        for array in space.gains, space.uncovered:
            array[...] = random.integers(*RUBBISH[random.integers(len(RUBBISH))], size=array.shape)
        return kernel.OPEN

    monkeypatch.setattr(kernel, "search", give_up)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("items", "weight", "density", "k"),
    [
        pytest.param(5, 14, 0.3, 3, id="few candidates"),
        pytest.param(16, 32, 0.2, 4, id="a full vector and a full word"),
        pytest.param(14, 100, 0.2, 5, id="four words"),
        pytest.param(140, 30, 0.25, 2, id="several blocks"),
    ],
)
def test_the_moves_are_those_of_the_naive_twin(request, compiled, items, weight, density, k):
    if not compiled:
        request.getfixturevalue("uncompiled")
    covers = 0
    for seed in range(10):
        matrix, item = drawn(seed, items, weight, density)
        margin = weight - best_cover(matrix, item, k)
        for e, moves_per_pick in (margin, 0), (margin, 5), (max(margin - 1, 0), 2):
            cover = tabu_search(matrix, moves_per_pick).answer(np.array([item]), k, e, Stop()).cover
            expected = naive_tabu_search(matrix, item, k, e, k * moves_per_pick) if e == margin else None
            assert (cover and cover.others) == expected
            covers += expected is not None
    assert covers >= 10


def test_more_moves_reach_the_best_covers_that_greedy_picks_miss():
    found = {0: [], 100: []}
    for seed in range(12):
        matrix, item = drawn(seed, 24, 60, 0.2)
        margin = 60 - best_cover(matrix, item, 4)
        for moves_per_pick, answers in found.items():
            answers.append(ask(tabu_search(matrix, moves_per_pick), matrix, item, 4, margin))
    assert set(found[0]) == {"covered", "open"}
    assert set(found[100]) == {"covered"}


def test_a_search_without_end_heeds_the_stop_flag():
    engine, polls = tabu_search(cases.hard(), 10**15), iter([False])
    search.self_test()
    answers = run_interruptibly(
        lambda stop: engine.answer(np.arange(1), 12, 20, stop), lambda: next(polls, True)
    )
    assert (len(answers.safe), answers.cover) == (0, None)
