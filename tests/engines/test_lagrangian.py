"""The Lagrangian search: its bound and its removals against the definition, and each step against a twin.

All but the last run it as plain Python, which checks every index, on memory that is full of rubbish.
"""

from itertools import combinations

import numpy as np
import pytest

from gtverify import Matrix
from gtverify.engines.compiled import kernel, lagrangian, projection, search
from gtverify.engines.compiled.bitsets import bitsets_of
from gtverify.engines.question import Stop
from tests.engines.support import ask, best_cover, drawn, fill_with_rubbish, planted, relaxed, uncompile

ONE, FINE = 63, 2**14


class Twin:
    """The same search on a table of 0 and 1, with a row for each pool and a column for each candidate."""

    def __init__(self, matrix, item, k, e):
        cells = np.asarray(matrix, int)[matrix.by_item[item]]
        cells[:, item] = 0
        self.coverage, self.bounds, self.rounds = np.full(len(cells), 256), [], 0
        multipliers, need = np.full(len(cells), ONE * FINE // 2), len(cells) - e
        self.cover = self.search(cells, cells.any(axis=1), multipliers, k, need, rounds=4)

    def gap(self, cells, uncovered, multipliers, picks, need):
        scores = (multipliers // FINE * uncovered) @ cells
        best = [*sorted(scores, reverse=True), *[0] * picks][:picks]
        gap = (ONE - multipliers // FINE) @ uncovered + sum(best) - ONE * need
        self.bounds.append((gap, best[-1]))
        return gap, best[-1], scores

    def search(self, cells, uncovered, multipliers, picks, need, rounds):
        while True:
            gap, threshold, scores = self.gap(cells, uncovered, multipliers, picks, need)
            if gap < 0:
                return None
            if rounds:
                self.rounds, rounds = self.rounds + 1, rounds - 1
                multipliers = self.steps(
                    cells[:, 8 * scores > 7 * threshold], uncovered, multipliers, picks, need
                )
                continue
            cells, rounds = cells * (scores >= threshold - gap), 1
            gains = uncovered.astype(int) @ cells
            pick = max(range(len(gains)), key=lambda at: (gains[at], scores[at]))
            if picks * gains[pick] < need:
                return None
            if gains[pick] >= need:
                return (pick,)
            left = uncovered & (cells[:, pick] == 0)
            if rest := self.search(cells, left, multipliers, picks - 1, need - gains[pick], rounds=1):
                return pick, *rest
            cells[:, pick] = 0

    def steps(self, core, uncovered, multipliers, picks, need):
        for _ in range(12):
            gap, threshold, scores = self.gap(core, uncovered, multipliers, picks, need)
            if gap < 0:
                break
            best = list(np.flatnonzero(scores >= max(threshold, 1)))
            while len(best) > picks:
                best[list(scores[best]).index(threshold)] = best[-1]
                best.pop()
            self.coverage = (13 * self.coverage + 3 * 256 * core[:, best].sum(axis=1)) // 16
            direction = ((multipliers + 256 - self.coverage).clip(0, ONE * FINE) - multipliers) * uncovered
            length = (min(gap, 3 * ONE) + 31) * 3 * 16 * FINE // (direction @ direction + 2300)
            multipliers = (multipliers + length * direction).clip(0, ONE * FINE)
        return multipliers


@pytest.fixture
def uncompiled(monkeypatch):
    def project_every_item(matrix, item, pools, words, space):
        """As the dense projection does, which is slow in Python."""
        cells = np.zeros((32 * words, len(matrix.item_starts) - 1), np.uint32)
        for bit, pool in enumerate(pools):
            cells[bit, matrix.pool_items[matrix.pool_starts[pool] : matrix.pool_starts[pool + 1]]] = (
                1 << bit % 32
            )
        cells[:, item], count = 0, cells.shape[1]
        space.patterns[0, :words, :count], space.origins[0, :count] = (
            cells.reshape(words, 32, -1).sum(1),
            range(count),
        )
        return count

    for module in search, kernel, lagrangian, projection:
        uncompile(monkeypatch, module)
    monkeypatch.setattr(projection, "project", project_every_item)
    fill_with_rubbish(monkeypatch, kernel, "make_workspace")
    fill_with_rubbish(monkeypatch, lagrangian, "make_relaxation")
    with np.errstate(over="raise"):
        yield


def watch(monkeypatch, name, after):
    """Have each call of a function of the search followed by `after(result, *arguments)`."""
    function = getattr(lagrangian, name)

    def watched(*arguments):
        after(result := function(*arguments), *arguments)
        return result

    monkeypatch.setattr(lagrangian, name, watched)


def questions(items, weight, density, k, seeds):
    """Each drawn item on both sides of its margin, unless its pools settle that without a search."""
    for seed in seeds:
        matrix, item = drawn(seed, items, weight, density)
        margin = weight - best_cover(matrix, item, k)
        alone = int((matrix.pool_sizes[matrix.by_item[item]] == 1).sum())
        for e in range(max(margin - 1, alone), min(margin + 1, weight)):
            yield matrix, item, e, "covered" if e == margin else "safe"


@pytest.mark.parametrize(
    ("items", "weight", "density", "k", "seeds"),
    [
        pytest.param(3, 3, 0.5, 1, range(8), id="one pick"),
        pytest.param(7, 6, 0.2, 5, range(4), id="more picks than candidates"),
        pytest.param(18, 32, 0.25, 3, range(6), id="a full word"),
        pytest.param(14, 70, 0.25, 4, range(2), id="three words"),
        pytest.param(40, 20, 0.12, 4, range(3), id="many ties"),
    ],
)
def test_every_bound_is_the_twins_and_the_answer_the_definitions(
    monkeypatch, uncompiled, items, weight, density, k, seeds
):
    bounds = []
    watch(monkeypatch, "_compute_gap", lambda result, *_: bounds.append(result))
    for matrix, item, e, expected in questions(items, weight, density, k, seeds):
        bounds.clear()
        twin = Twin(matrix, item, k, e)
        answers = relaxed(matrix, twin.rounds).answer(np.array([item]), k, e, Stop())
        assert bounds == twin.bounds
        assert (answers.cover and answers.cover.others) == twin.cover
        assert (len(answers.safe), bool(twin.cover)) == ((1, False) if expected == "safe" else (0, True))


def test_no_cover_beats_the_bound_or_has_a_removed_candidate_whatever_the_multipliers(uncompiled):
    random, removed, closed = np.random.default_rng(0), 0, 0
    for _ in range(60):
        count, picks = random.integers(2, 9), random.integers(1, 4)
        space = kernel.make_workspace(count, 31, picks)
        dual = lagrangian.make_relaxation(space)
        patterns = space.patterns[0, 0, :count] = random.integers(2**12, size=(2, count)).min(axis=0) << 20
        uncovered = space.uncovered[1, 0] = random.integers(2**32)
        dual.multipliers[0] = random.choice([0, 20, 40, ONE, ONE], 32) * FINE
        covered = {
            chosen: int(np.bitwise_or.reduce(patterns[list(chosen)]) & uncovered).bit_count()
            for chosen in combinations(range(count), min(picks, count))
        }
        space.uncovered[1, 0] &= np.uint32(np.bitwise_or.reduce(patterns))
        dual.needs[0] = need = max(covered.values()) + random.integers(2)
        gap, threshold = lagrangian._compute_gap(space, dual, 0, 0, count, 1, picks)
        assert gap + ONE * need >= ONE * max(covered.values())
        if gap < 0:
            closed += 1
            continue
        lagrangian._remove_weak(space, dual, 0, count, 1, max(threshold - gap, 0))
        gone = set(np.flatnonzero(space.patterns[1, 0, :count] != patterns))
        assert all(gone.isdisjoint(chosen) for chosen in covered if covered[chosen] >= need)
        removed += len(gone)
    assert min(removed, closed) > 3


def test_a_search_that_is_cut_short_at_any_round_leaves_its_item_open(monkeypatch, uncompiled):
    matrix = planted(0, 20, 3, 6)
    rounds = Twin(matrix, 0, 3, 0).rounds
    assert [ask(relaxed(matrix, most), matrix, 0, 3, 0) for most in (0, rounds - 1)] == ["open", "open"]
    for polls in 0, rounds - 1:
        answers = iter([False] * polls)
        monkeypatch.setattr(lagrangian, "atomic_load", lambda _, answers=answers: next(answers, True))
        assert ask(relaxed(matrix), matrix, 0, 3, 0) == "open"


def test_the_search_gives_a_candidate_its_own_pattern_or_an_empty_one(monkeypatch, uncompiled):
    matrix, levels = planted(2, 20, 3, 6), []
    own = 2 ** np.arange(20) @ np.asarray(matrix, int)

    def check(_, space, dual, level, *__):
        patterns = space.patterns[level, 0, : matrix.items]
        assert not patterns[patterns != own].any()
        levels.append(level)

    watch(monkeypatch, "_compute_gap", check)
    assert ask(relaxed(matrix), matrix, 0, 3, 0) == "covered"
    assert levels != sorted(levels)  # it went back on a pick


def test_a_node_that_the_bound_closes_makes_no_pick_however_little_it_needs(uncompiled):
    space = kernel.make_workspace(1, 1, 1)
    space.uncovered[1] = 0
    dual, cover = lagrangian.make_relaxation(space), np.zeros(1, int)
    assert lagrangian.search(space, dual, 1, 1, 1, 1, 9, Stop().flag, cover) == kernel.SAFE


def test_the_threshold_is_0_if_there_are_more_picks_than_a_vector_has_candidates(uncompiled):
    space = kernel.make_workspace(1, 1, 20)
    dual = lagrangian.make_relaxation(space)
    space.patterns[0] = space.uncovered[1] = dual.needs[0] = 1
    dual.multipliers[0] = 40 * FINE
    assert lagrangian._compute_gap(space, dual, 0, 0, 1, 1, 20) == (0, 0)


def test_a_cover_may_stand_past_the_places_that_fit_in_a_byte(uncompiled):
    matrix = Matrix.from_items([[0], *[[1]] * 256, [0]])
    assert ask(relaxed(matrix), matrix, 0, 1, 0) == "covered"


def test_the_highest_score_fits_in_a_word():
    assert 2**31 < ONE * lagrangian.MAX_WEIGHT < 2**32


@pytest.mark.parametrize(("items", "weight", "density", "k"), [(200, 60, 0.04, 12), (90, 130, 0.15, 7)])
def test_numba_takes_as_many_rounds_as_the_twin_in_a_deep_tree(items, weight, density, k):
    matrix, item = drawn(0, items, weight, density)
    plain = search.CompiledSearch(matrix, None)
    margin = next(e for e in range(weight) if ask(plain, matrix, item, k, e) == "covered")
    for e, expected in (margin - 1, "safe"), (margin, "covered"):
        rounds = Twin(matrix, item, k, e).rounds
        for most, answer in (rounds - 1, "open"), (rounds, expected):
            engine = search.CompiledSearch(matrix, bitsets_of(matrix), most, relaxed=True)
            assert ask(engine, matrix, item, k, e) == answer
        assert rounds > 10
