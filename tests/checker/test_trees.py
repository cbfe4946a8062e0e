"""Counterexamples, counting bounds and trees are accepted exactly when docs/certificates.md says so."""

from itertools import combinations, product

import numpy as np
import pytest

from gtverify import Matrix, checker
from tests import naive
from tests.checker.support import BOUNDS, STAR, chained, crowded, design_of, refusal, spread_out

LAYOUTS = pytest.mark.parametrize("layout", [lambda matrix: matrix, spread_out], ids=["dense", "sparse"])


def trees(*roots):
    return {"kind": "trees", "trees": list(roots)}


def top_sum(patterns, picks):
    return sum(sorted(map(len, patterns), reverse=True)[:picks])


def candidates(patterns, picks, need):
    """Those that gain something, and gain enough beside the best of the rest."""

    def best_with(j):
        return len(patterns[j]) + top_sum([patterns[i] for i in patterns if i != j], picks - 1)

    return {j: pattern for j, pattern in patterns.items() if picks and pattern and best_with(j) >= need}


def closed(patterns, need):
    return len(set().union(*patterns.values())) < need


def sides(patterns, picks, need, other):
    """The case in which `other` is picked, and the candidates if it is not."""
    taken = patterns[other]
    without = candidates({j: p for j, p in patterns.items() if not p <= taken}, picks, need)
    return ({j: p - taken for j, p in patterns.items()}, picks - 1, need - len(taken)), without


def holds(patterns, picks, need, branches):
    """The rules of a tree, on sets."""
    patterns = candidates(patterns, picks, need)
    for other, *below in branches:
        if other not in patterns:
            return False
        picked, patterns = sides(patterns, picks, need, other)
        if not holds(*picked, below):
            return False
    return closed(patterns, need)


def random_branches(random, patterns, picks, need):
    """Mostly what is needed, with now and then a branch too few or a stray one."""
    branches, patterns = [], candidates(patterns, picks, need)
    while patterns and random.random() > (0.5 if closed(patterns, need) else 0.03):
        other = int(random.choice(list(patterns)))
        picked, patterns = sides(patterns, picks, need, other)
        branches.append([other, *random_branches(random, *picked)])
    return branches + [[int(random.integers(9))]] * (random.random() < 0.02)


def seen_from(matrix, item):
    others = dict(enumerate(naive.columns(matrix)))
    own = others.pop(item)
    return {j: pools & own for j, pools in others.items()}, len(own)


@LAYOUTS
def test_trees_are_accepted_exactly_when_their_rules_hold_and_only_for_true_claims(layout):
    random, accepted = np.random.default_rng(1), []
    for _ in range(120):
        matrix, k = crowded(random), int(random.integers(0, 5))
        margin = naive.margin(matrix, k)
        e = max(0, margin - int(random.random() < 0.7))
        roots, expected = [], True
        for item in range(matrix.items):
            patterns, weight = seen_from(matrix, item)
            branches = random_branches(random, patterns, k, weight - e)
            roots += [[item, *branches]] * bool(branches)
            expected &= holds(patterns, k, weight - e, branches)
        accepted.append(not refusal(layout(matrix), k, e, trees(*roots)))
        assert accepted[-1] == expected
        assert e < margin or not expected
    assert 20 < sum(accepted) < 100


@LAYOUTS
def test_a_case_keeps_exactly_the_candidates_that_counting_cannot_rule_out(layout):
    def assert_same(case, patterns, need):
        assert case.others.tolist() == list(patterns)
        assert case.is_closed() == closed(patterns, need)

    random = np.random.default_rng(2)
    for _ in range(120):
        matrix, k = crowded(random, own=(0, 9, 130)), int(random.integers(0, 6))
        e = max(0, int(matrix.weights.min() - random.integers(1, 8)))
        item = int(random.integers(matrix.items))
        patterns, weight = seen_from(matrix, item)
        case, need = checker.Case.of_item(design_of(layout(matrix)), item, k, e), weight - e
        assert_same(case, patterns := candidates(patterns, k, need), need)
        for other in [j for j in patterns if len(patterns[j]) < need]:
            picked, without = sides(patterns, k, need, other)
            taken, dropped = case.split(other)
            assert_same(taken, candidates(*picked), picked[2])
            assert_same(dropped, without, need)


@pytest.mark.parametrize("shared", [63, 64, 65, 127, 128, 255, 256, 257, 2**15, 2**16])
def test_counts_are_exact_at_any_weight(shared):
    cells = np.zeros((2 * shared + 4, 3), bool)
    cells[: 2 * shared + 1, 0] = cells[1 : shared + 1, 1] = cells[shared + 1 : -3, 2] = cells[-3:, 1:] = True
    cells[-2:] = [[0, 1, 0], [0, 0, 1]]
    matrix = Matrix(cells, rows="pools")
    assert not refusal(matrix, 2, 0, BOUNDS)
    for evidence in BOUNDS, trees(0, 1, 2), trees([0, 1]), trees([0, [2, 1]]):
        assert "position 0" in refusal(matrix, 2, 1, evidence)
    taken, _ = checker.Case.of_item(design_of(matrix), 0, 2, 1).split(1)
    assert (taken.need, taken.others.tolist()) == (shared, [2])


@LAYOUTS
@pytest.mark.parametrize("weight", [128, 256])
def test_a_large_overlap_is_not_taken_for_none(layout, weight):
    assert refusal(layout(Matrix.from_items([range(weight)] * 2)), 1, 0, BOUNDS)


@pytest.mark.parametrize("position", range(4))
def test_every_item_is_examined(position):
    items = [[0, 1], [2, 3], [4, 5]]
    for weak in [0], []:
        matrix = Matrix.from_items([*items[:position], weak, *items[position:]])
        for evidence in BOUNDS, trees(position), trees(*{0, 1, 2, 3} - {position}):
            assert f"the item at position {position} is not proved" in refusal(matrix, 1, 0, evidence)


def test_a_design_with_no_ones_is_refused():
    assert "e private pools or fewer" in refusal(Matrix.from_items([[], []], pools=2), 0, 0, BOUNDS)


def test_k_and_e_may_be_of_any_size():
    alone = Matrix.from_items([[0, 2], [1, 2], [3]])
    assert not refusal(alone, 10**30, 0, BOUNDS)
    assert refusal(STAR, 10**30, 0, trees([0, [1, 2], 2]))
    assert refusal(alone, 10**30, 10**30, BOUNDS)
    assert refusal(alone, 2**64, 2**64, trees([0, 1]))


@LAYOUTS
@pytest.mark.parametrize(
    ("roots", "reason"),
    [
        ([[0, 1]], ""),
        ([[0, [3]], 1, [4]], ""),
        ([[0, 1, 2]], ""),
        ([], "left open"),
        ([0], "left open"),
        ([[0, 1, 1]], "not a candidate"),
        ([[0, 0, 1]], "not a candidate"),
        ([[0, 4, 1]], "not a candidate"),
        ([[0, 5, 1]], "not a candidate"),
        ([[0, 2**64 + 1]], "not a candidate"),
        ([[0, 1], [4, 0]], "not a candidate"),
        ([[0, [1, 2]]], "not a candidate"),
        ([[0, -2]], "a branch's item must be"),
        ([[0, -1]], "a branch's item must be"),
        ([[0, True]], "a branch's item must be"),
        ([[0, 1.0]], "a branch's item must be"),
        ([[0, [], 1]], "a branch's item must be"),
        ([[0, [[1]]]], "a branch's item must be"),
        ([[0, 1], [0, 1], 2], "strictly rising"),
        ([1, [0, 1]], "strictly rising"),
        ([[0, 1], 5], "from 0 to 4"),
        ([-1, [0, 1]], "from 0 to 4"),
        ([[False, 1]], "from 0 to 4"),
        ([{"0": 1}], "from 0 to 4"),
    ],
)
def test_each_fault_in_a_tree_is_named(layout, roots, reason):
    found = refusal(layout(STAR), 2, 0, trees(*roots))
    assert reason in found if reason else not found


def test_trees_are_a_list():
    assert "must be a list" in refusal(STAR, 1, 0, {"kind": "trees", "trees": {}})


@pytest.mark.parametrize(("depth", "reason"), [(200, ""), (201, "nested too deeply")])
def test_a_tree_is_at_most_200_levels_deep(depth, reason):
    branches = []
    for single in range(4, 4 + depth):
        branches = [[single, *branches]]
    found = refusal(chained(depth), depth + 2, 0, trees([0, *branches]))
    assert reason in found if reason else not found


def test_a_counterexample_is_accepted_exactly_when_it_meets_the_definition():
    matrix = Matrix.from_items([[0, 1, 2], [0, 1], [2], [1]])
    columns = naive.columns(matrix)
    covers = [list(cover) for size in range(4) for cover in combinations(range(4), size)]
    for item, cover, k, e in product(range(4), covers, range(3), range(3)):
        left = columns[item].difference(*(columns[j] for j in cover))
        true = item not in cover and len(cover) <= k and len(left) <= e
        assert true != bool(refusal(matrix, k, e, {"kind": "counterexample", "item": item, "cover": cover}))


@pytest.mark.parametrize(
    ("item", "cover"),
    [
        (-1, [0]),
        (2, [0]),
        (True, [0]),
        (0.0, [1]),
        (0, [-1]),
        (0, [-2]),
        (0, [2]),
        (0, [1, 1]),
        (0, [True]),
        (0, 1),
    ],
)
def test_a_counterexample_names_items_that_exist_and_each_once(item, cover):
    evidence = {"kind": "counterexample", "item": item, "cover": cover}
    assert "must be" in refusal(Matrix.from_items([[0], [0]], pools=5), 2, 0, evidence)


def test_a_design_is_held_dense_only_where_that_pays():
    assert design_of(STAR).neighbours(4)[0].tolist() == [0, 1, 2, 3, 4]
    assert design_of(spread_out(STAR)).neighbours(4)[0].tolist() == [4]


def test_the_digest_is_that_of_the_matrix_whatever_the_arrays_hold():
    narrow = checker.Design(300, np.array([0, 2, 2, 3], np.int8), np.array([0, 5, 1], np.int8))
    assert narrow.digest == Matrix.from_items([[0, 5], [], [1]], pools=300).digest
    assert design_of(STAR).digest == STAR.digest


@pytest.mark.parametrize(
    ("pools", "starts", "values", "reason"),
    [
        (2, [0, 1], [0.0], "wrong type"),
        (2, [0.0, 1.0], [0], "wrong type"),
        (2, [0, 1], [[0]], "wrong type"),
        (0, [0, 1], [0], "number of pools"),
        (True, [0, 1], [0], "number of pools"),
        (2**31 + 1, [0, 1], [0], "number of pools must be a whole number from 1 to 2147483648"),
        (2, [0, 1], 0, "wrong type"),
        (2, [0, 1], ["0"], "wrong type"),
        (2, [0, 1], np.zeros(1, np.uint8), "wrong type"),
        (2, [0], [0], "number of items"),
        (2, [1, 2], [0, 1], "divide up"),
        (2, [-1, 2], [0, 1], "divide up"),
        (2, [0, 1], [0, 1], "divide up"),
        (2, [0, 3], [0, 1], "divide up"),
        (2, [0, 2, 1, 2], [0, 1], "divide up"),
        (2, [0, 3, 2], [0, 1], "divide up"),
        (2, [0, -1, 2], [0, 1], "divide up"),
        (2, [0, 2], [0, 2], "does not exist"),
        (2, [0, 2], [-1, 1], "does not exist"),
        (2, [0, 2], [1, 1], "strictly rising"),
        (2, [0, 1, 3], [1, 1, 0], "strictly rising"),
        (3, [0, 3], [0, 2, 2], "strictly rising"),
    ],
)
def test_arrays_that_are_no_design_are_refused(pools, starts, values, reason):
    with pytest.raises(ValueError, match=reason):
        checker.Design(pools, np.array(starts), np.array(values))
