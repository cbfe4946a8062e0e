"""The search kernel as plain Python, which checks every index, on a workspace full of rubbish.

Compiled code checks none, so a stray read could decide an item by whatever lay in memory.
"""

from itertools import combinations, product

import numpy as np
import pytest

from gtverify import InputError, InternalError, Matrix
from gtverify.engines.compiled import index, kernel, lagrangian, projection, search, tabu
from gtverify.engines.compiled.simd import LANES, TILE, WORD_BITS
from gtverify.engines.question import Stop
from tests.engines.support import (
    ask,
    assert_exact,
    best_cover,
    by_lists,
    by_transposes,
    drawn,
    fill_with_rubbish,
    one_partner,
    planted,
    relaxed,
    uncompile,
)


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    for module in search, index, kernel, lagrangian, projection, tabu:
        uncompile(monkeypatch, module)
    monkeypatch.setattr(kernel, "_MIN_INDEXED", 3)
    fill_with_rubbish(monkeypatch, kernel, "make_workspace")
    with np.errstate(over="raise"):
        yield


@pytest.mark.parametrize(
    ("items", "weight", "density", "k", "seeds"),
    [
        pytest.param(3, 2, 0.5, 1, 30, id="tiny"),
        pytest.param(6, 7, 0.3, 2, 60, id="small"),
        pytest.param(9, 12, 0.25, 3, 60, id="three picks"),
        pytest.param(12, 20, 0.2, 5, 60, id="deep"),
        pytest.param(25, 10, 0.15, 4, 40, id="many dominated"),
        pytest.param(7, 6, 0.15, 5, 60, id="more picks than candidates"),
        pytest.param(9, 70, 0.2, 4, 20, id="three words"),
        pytest.param(7, 250, 0.3, 3, 10, id="eight words"),
        pytest.param(80, 24, 0.3, 2, 10, id="several blocks"),
    ],
)
def test_the_search_finds_the_best_cover(items, weight, density, k, seeds):
    for seed in range(seeds):
        matrix, item = drawn(seed, items, weight, density)
        assert_exact(by_lists(matrix), matrix, item, k)


@pytest.mark.parametrize("engine", [by_lists, by_transposes])
@pytest.mark.parametrize(
    ("items", "weight"),
    [(2, 1), (5, 31), (5, 32), (5, 33), (4, 224), (4, 225), (512, 9), (513, 9), (1100, 66)],
)
def test_every_item_and_pool_is_projected(engine, items, weight):
    """The cover is the first and the last of the others, and each pool counts."""
    for item, (first, last) in (0, (1, -1)), (items - 1, (0, -2)):
        cells = np.zeros((weight, items), bool)
        cells[:, item] = cells[::2, first] = cells[1::2, last] = True
        matrix = Matrix(cells, rows="pools")
        assert_exact(engine(matrix), matrix, item, 1)
        assert ask(engine(matrix), matrix, item, 2, 0) == "covered"


@pytest.mark.parametrize("engine", [by_lists, by_transposes])
@pytest.mark.parametrize("k", [0, 1, 2])
def test_a_batch_is_safe_up_to_its_first_covered_item(engine, k):
    for seed in range(4):
        matrix, _ = drawn(seed, 6, 14, 0.4)
        margins = matrix.weights - [best_cover(matrix, item, k) for item in range(matrix.items)]
        items = np.argsort(-margins)
        for e in margins.min(), margins.max() - 1:
            answers = engine(matrix).answer(items, k, max(e, 0), Stop())
            safe = [item for item in items if margins[item] > max(e, 0)]
            assert answers.safe.tolist() == safe
            assert (
                [answers.cover.item] == items[len(safe) :][:1].tolist() if answers.cover else len(safe) == 6
            )


@pytest.mark.parametrize("engine", [by_lists, by_transposes])
@pytest.mark.parametrize(("items", "part"), [(4, 1400), (512, 2)], ids=["large gains", "a full list"])
def test_counts_past_a_byte_fit_in_the_workspace(engine, items, part):
    """The others take one of three parts each, and only the last two take the second and the third."""
    parts = [0] * (items - 3) + [1, 2]
    cells = np.column_stack([np.ones(3 * part), np.arange(3 * part)[:, None] // part == parts])
    matrix = Matrix(cells, rows="pools")
    assert ask(engine(matrix), matrix, 0, 3, 0) == "covered"
    assert ask(engine(matrix, 0), matrix, 0, 3, 0) == "covered"


@pytest.mark.parametrize("words", [1, 2, 3])
def test_a_candidate_is_dominated_exactly_when_an_earlier_one_takes_all_that_it_does(words):
    random = np.random.default_rng(words)
    for _ in range(40):
        space = kernel.make_workspace(20, 32 * words - 1, 2)
        patterns = space.patterns[1, :, :20] = random.choice(np.uint32([0, 1, 2, 3, 6, 2**31]), (words, 20))
        mask = space.uncovered[1] = random.choice(np.uint32([2**32 - 1, 2**32 - 2]), words)
        for pick, own in enumerate(patterns.T):
            space.frames[1, kernel._NEXT], space.uncovered[2] = pick + 1, mask & ~own
            held = any(not (own & mask & ~earlier).any() for earlier in patterns.T[:pick])
            assert kernel._is_dominated(space, 1, words) == held


def test_each_rule_both_cuts_and_lets_through_in_cases_that_are_held_to_the_definition(monkeypatch):
    seen = set()

    def watch(module, name):
        rule = getattr(module, name)

        def watched(*arguments):
            seen.add((name, bool(result := rule(*arguments))))
            return result

        monkeypatch.setattr(module, name, watched)

    watch(index, "has_superset"), watch(kernel, "_is_dominated")
    for seed in range(12):
        for items, weight, density, k in (
            (40, 12, 0.4, 2),
            (40, 32, 0.7, 2),
            (40, 40, 0.72, 2),
            (16, 16, 0.2, 5),
        ):
            matrix, item = drawn(seed, items, weight, density)
            assert_exact(by_lists(matrix), matrix, item, k)
    assert len(seen) == 4


def test_each_list_holds_just_the_candidates_that_reach_its_horizon_by_falling_gain(monkeypatch):
    lower_horizons, depths = kernel._lower_horizons, set()

    def checked(space, deepest, words, horizon):
        for level in range(1, deepest + 1):  # what is not computed yet may pass for any gain
            space.gains[level, space.frames[level, kernel._COMPUTED] :] = horizon
        lower_horizons(space, deepest, words, horizon)
        depths.add(deepest)
        for level in range(1, deepest + 1):
            least, first = space.frames[level, kernel._HORIZON], space.frames[level - 1, kernel._NEXT]
            above = space.patterns[level - 1, :words, : space.bucket_ends[level - 1, least]]
            gains = np.bitwise_count(above & space.uncovered[level, :words, None]).sum(axis=0, dtype=int)
            listed = [at for at in np.argsort(-gains, kind="stable") if at >= first and gains[at] >= least]
            assert space.frames[level - 1, kernel._HORIZON] <= least <= horizon
            assert space.origins[level, : space.bucket_ends[level, least]].tolist() == listed
            assert np.array_equal(space.patterns[level, :words, : len(listed)], above[:, listed])
            assert np.array_equal(np.diff(space.prefix_sums[level, : len(listed) + 1]), gains[listed])

    monkeypatch.setattr(kernel, "_lower_horizons", checked)
    for seed in range(8):
        for items, weight, density in (90, 20, 0.07), (30, 40, 0.2):
            matrix, item = drawn(seed, items, weight, density)
            assert_exact(by_lists(matrix), matrix, item, 4 if items < 50 else 3)
    assert depths == {1, 2, 3}


def test_picks_gain_at_most_the_largest_listed_gains_and_then_one_less_than_the_horizon_each():
    gains, space = [9, 7, 7, 5], kernel.make_workspace(4, 9, 1)
    space.prefix_sums[1, :5], space.bucket_ends[1, 5], space.frames[1, kernel._HORIZON] = (
        np.cumsum([3, *gains]),
        4,
        5,
    )
    for first, picks in product(range(5), range(1, 8)):
        space.frames[1, kernel._NEXT] = first
        assert kernel._gain_bound(space, 1, picks) == sum((gains[first:] + [4] * picks)[:picks])


def test_the_top_gain_is_0_if_no_candidate_is_in_an_uncovered_pool():
    """If it is positive, the Lagrangian search goes on to pick a candidate that has it."""
    space = kernel.make_workspace(3, 2, 1)
    space.patterns[0], space.uncovered[1] = 1, 2
    assert kernel.compute_gains(space, 1, 0, 3, 1, 0) == (0, 0)


def test_a_transpose_turns_each_square_of_its_tile_and_no_other():
    words = np.random.default_rng(0).integers(2**32, size=3 * TILE, dtype=np.uint32)
    expected, bits = (
        words.reshape(3, WORD_BITS, LANES).copy(),
        np.arange(WORD_BITS, dtype=np.uint32)[:, None, None],
    )
    expected[1] = ((expected[1] >> bits & 1).transpose(1, 0, 2) << bits).sum(axis=0)
    index.transpose(index.row(words), TILE)
    assert np.array_equal(words, expected.ravel())


@pytest.mark.parametrize("holder", [0, 511, 512, 1023, 1024, 1536, 2049])
def test_the_index_says_whether_the_tiles_of_a_range_have_a_pattern_in_all_the_pools(holder):
    count, pools = 2050, np.uint32([5, 2**31])
    space = kernel.make_workspace(count, 63, 1)
    space.patterns[0] = [[1], [2**31]]
    space.patterns[0, 0, [holder, count]] = 7  # the second is past the end
    index.build(space.by_pool, space.patterns[0], count, 2)
    for start, end in combinations([0, 1, 512, 513, 1024, 1025, 1536, 1537, 2048, 2050], 2):
        within = start // TILE <= holder // TILE <= (end - 1) // TILE
        assert index.has_superset(space.by_pool, start, end, 2, pools) == within


def test_the_pools_that_can_be_covered_are_those_that_hold_another_item():
    sizes = np.random.default_rng(0).integers(1, 4, 70)
    starts, mask = np.append(0, sizes.cumsum()), np.full(3, 2**32 - 1, np.uint32)
    assert projection.mark_coverable(starts, np.arange(70), mask) == (sizes > 1).sum()
    assert np.array_equal(np.unpackbits(mask.view(np.uint8), bitorder="little"), np.pad(sizes > 1, (0, 26)))


@pytest.mark.parametrize("place", [0, 510, 511, 600])
def test_the_index_finds_a_last_pick_wherever_it_is_listed(place):
    matrix = one_partner(place, 601)
    assert ask(by_transposes(matrix), matrix, 0, 2, 0) == "covered"


def test_the_search_goes_back_for_a_cover_of_weak_candidates():
    for seed in range(30):
        matrix = planted(seed, 24 + seed, 3 + seed % 2, 20)
        assert ask(by_lists(matrix), matrix, 0, 3 + seed % 2, 0) == "covered"


def test_a_cover_may_end_in_a_candidate_that_is_not_listed_yet():
    matrix = Matrix.from_items([range(12), [0, 1, 2, 5, 6, 7], range(5), range(5, 10), [10, 11]])
    assert {ask(by_lists(matrix), matrix, 0, 3, 0) for _ in range(12)} == {"covered"}


@pytest.mark.parametrize("nodes", [0, 2])
def test_a_search_that_runs_out_of_nodes_calls_no_covered_item_safe(nodes):
    matrices = [planted(seed, 30, 4, 30) for seed in range(12)]
    assert {ask(by_lists(matrix, nodes), matrix, 0, 4, 0) for matrix in matrices} == {
        "covered",
        "open",
    }


def test_a_search_that_is_stopped_at_any_node_calls_no_covered_item_safe(monkeypatch):
    matrix, item = drawn(1, 14, 30, 0.2)
    margin, answers = 30 - best_cover(matrix, item, 4), []
    while "covered" not in answers:
        polls = iter([False] * len(answers))
        for module in search, kernel, tabu:
            monkeypatch.setattr(module, "atomic_load", lambda flag, polls=polls: next(polls, True))
        answers.append(ask(by_lists(matrix), matrix, item, 4, margin))
    assert set(answers[:-1]) == {"open"}
    assert len(answers) > 4


def test_a_relaxed_search_finds_the_best_cover_or_runs_out_of_rounds():
    for seed in range(2):
        matrix, item = drawn(seed, 6, 7, 0.3)
        assert_exact(relaxed(matrix), matrix, item, 2)
    matrix = Matrix.from_items([[0], [0]])
    assert ask(relaxed(matrix, 0), matrix, 0, 1, 0) == "open"


def test_a_search_is_relaxed_only_on_request_and_if_its_scores_fit_in_a_word(monkeypatch):
    monkeypatch.setattr(lagrangian, "MAX_WEIGHT", 2)
    monkeypatch.setattr(lagrangian, "search", lambda *_: kernel.OPEN)
    for weight, expected in (1, "open"), (2, "open"), (3, "covered"):
        matrix = Matrix(np.ones((weight, 2)), rows="pools")
        assert ask(relaxed(matrix), matrix, 0, 1, 0) == expected
        assert ask(by_lists(matrix), matrix, 0, 1, 0) == "covered"


def test_an_item_in_e_pools_is_covered_by_no_others():
    matrix = Matrix.from_items([[0, 1], [0], [1]])
    assert by_lists(matrix).answer(np.arange(1), 2, 2, Stop()).cover.others == ()


def test_a_search_that_is_stopped_starts_no_item():
    matrix, stop = Matrix(np.eye(2)), Stop()
    stop.request()
    assert len(by_lists(matrix).answer(np.arange(2), 1, 0, stop).safe) == 0


def test_k_and_e_are_cut_down_to_what_can_matter(monkeypatch):
    """The workspace grows with k, and compiled code takes no number past 64 bits."""
    asked, search_items = [], search._search_items
    monkeypatch.setattr(
        search, "_search_items", lambda *given: asked.append(given[2:6]) or search_items(*given)
    )
    for items in [[0, 1], [0], [1], [2], [3]], [range(5), [0], [1]]:
        matrix = Matrix.from_items(items)
        assert ask(by_lists(matrix), matrix, 0, 10**30, 10**30) == "covered"
    assert asked == [(2, 2, 2**62, 6), (2, 5, 2**62, 6)]  # k, e, nodes, and moves of tabu search
    assert {type(number) for numbers in asked for number in numbers} == {int}
    assert type(by_lists(matrix, 3.0)._max_nodes) is int


def test_a_matrix_whose_ones_cannot_be_counted_in_a_word_is_refused(monkeypatch):
    monkeypatch.setattr(search, "WORD_BITS", 3)
    by_lists(Matrix(np.eye(7)))
    for ones in 8, 9:
        with pytest.raises(InputError, match="fewer than 8 ones"):
            by_lists(Matrix(np.eye(ones)))


def test_loading_the_search_tests_it(monkeypatch):
    search.self_test()
    monkeypatch.setattr(kernel, "search", lambda *_: kernel.SAFE)
    with pytest.raises(InternalError, match="self-test"):
        search.self_test()
    search.self_test(relaxed=True)
    monkeypatch.setattr(lagrangian, "search", lambda *_: kernel.SAFE)
    with pytest.raises(InternalError, match="self-test"):
        search.self_test(relaxed=True)
