import math
import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import Matrix, testing
from gtverify.core.budget import Budget, Deadline
from gtverify.engines import unions
from gtverify.engines.confusion import ConfusionSolver
from gtverify.engines.question import Answers
from gtverify.engines.swaps import find_swap
from gtverify.verify import separability
from tests import cases, naive

PENTAGON = Matrix.from_items([[pool, (pool + 1) % 5] for pool in range(5)])
SQUARE = Matrix.from_items([[0, 1], [1, 2], [2, 3], [3, 0]])
WITH_EMPTY_ITEM = Matrix.from_items([[0], [1], [2], []])
PROPERTIES = pytest.mark.parametrize("claim", ["unambiguous", "separable"])


def outcomes(matrix, items, e):
    """Every outcome that `items` can give, by trying every choice of flips."""
    columns = naive.columns(matrix)
    shown = [
        [
            columns[item].difference(lost)
            for count in range(e + 1)
            for lost in combinations(columns[item], count)
        ]
        for item in items
    ]
    return {frozenset().union(*parts) for parts in product(*shown)}


def holds(matrix, k, e, claim):
    sizes = [k] if claim == "separable" else range(k + 1)
    each = [outcomes(matrix, items, e) for size in sizes for items in combinations(range(matrix.items), size)]
    return len(set().union(*each)) == sum(map(len, each))


def questions():
    """Small designs, with each pool repeated so that flips can be survived, and a few cells then changed."""

    @st.composite
    def build(draw):
        random = np.random.default_rng(draw(st.integers(0, 2**32)))
        k, e = [(1, 0), (2, 0), (2, 0), (3, 0), (4, 0), (1, 1), (2, 1), (1, 2), (2, 2), (0, 1)][
            random.integers(10)
        ]
        items, pools = random.integers(1, 7 - e), random.integers(3, 9 - 2 * e)
        cells = np.repeat(random.random((pools, items)) < random.choice([0.25, 0.4]), e + 1, axis=0)
        cells ^= random.random(cells.shape) < 0.03
        return Matrix(cells, rows="pools"), k, e

    return build()


def assert_right(matrix, k, e, claim, **options):
    result = gt.certify(matrix, k, e, property=claim, **options)
    assert bool(result) == holds(matrix, k, e, claim) == (result.sets is None)
    if result.sets:
        first, second = result.sets
        assert first != second
        assert {len(first), len(second)} <= ({k} if claim == "separable" else set(range(k + 1)))
        assert outcomes(matrix, first, e) & outcomes(matrix, second, e)
    return result


@pytest.fixture
def by_covers(monkeypatch):
    """Auto goes as it does for a design with too many sets to enumerate."""
    monkeypatch.setattr(separability, "estimate_seconds", lambda *_: math.inf)


@PROPERTIES
@pytest.mark.parametrize("engine", ["search", "z3"])
@given(questions())
def test_each_engine_agrees_with_the_definition(claim, engine, question):
    assert_right(*question, claim, engine=engine)


@PROPERTIES
@given(questions())
def test_the_shortcuts_agree_with_the_definition(claim, question):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(separability, "estimate_seconds", lambda *_: math.inf)
        assert_right(*question, claim)


@PROPERTIES
@given(questions(), st.integers(0, 70), st.booleans())
def test_enumeration_is_right_in_little_memory_with_many_pools_and_a_poor_hash(claim, question, gap, poor):
    matrix, k, e = question
    spread = Matrix.from_items([[pool * (gap + 1) for pool in pools] for pools in naive.columns(matrix)])
    good = unions._hash
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(unions, "_MAX_BLOCK_WORDS", 4)
        if poor:
            patch.setattr(unions, "_hash", lambda sets: good(sets) >> 62)
        else:
            patch.setattr(unions, "_MAX_KEYS", 3)
        assert_right(spread, k, e, claim, engine="search")


@PROPERTIES
@pytest.mark.parametrize("e", [0, 1, 2])
def test_the_drawn_questions_have_both_answers(claim, e):
    answers = set()

    @settings(max_examples=200, database=None, derandomize=True)
    @given(questions())
    def collect(question):
        if question[2] == e and 0 < question[1] < question[0].items and len(answers) < 2:
            answers.add(holds(*question, claim))

    collect()
    assert answers == {False, True}


@pytest.mark.parametrize("engine", ["auto", "search", "z3"])
def test_a_separable_design_may_have_an_item_in_no_pool(engine):
    assert gt.certify(WITH_EMPTY_ITEM, 2, property="separable", engine=engine)
    assert gt.certify(WITH_EMPTY_ITEM, 2, property="unambiguous", engine=engine).sets == ((), (3,))


@pytest.mark.parametrize("k", [4, 5, 10**9])
def test_a_claim_about_too_many_items_says_that_it_is_vacuous(k):
    assert "only because" in str(gt.certify(SQUARE, k, property="separable", cross_check=True))
    assert not gt.certify(SQUARE, k, property="unambiguous", cross_check=True)


def test_sets_of_nearly_all_items_are_few_and_quick():
    assert gt.certify(np.eye(100), 98, property="separable", engine="search")


def test_sets_of_nearly_all_of_many_items_are_not_enumerated():
    twins = Matrix.from_items([[item % 60] for item in range(5000)])
    result = gt.certify(twins, 4998, property="separable", time_limit=60)
    assert (result.verdict, result.method) == ("refuted", "greedy")


def test_the_table_of_unions_heeds_the_deadline():
    with pytest.raises(gt.UndecidedError):
        next(unions._enumerate_unions(np.ones((1, 100), np.uint64), 99, Budget(Deadline(1e-9))))


def test_the_search_for_a_swap_heeds_the_deadline():
    with pytest.raises(gt.UndecidedError):
        find_swap(PENTAGON, 0, 2, 0, Budget(Deadline(1e-9)))


def test_the_unions_of_a_sparse_design_of_many_pools_have_different_keys():
    columns = unions._pack_columns(Matrix(np.eye(192)), Budget(Deadline()))
    blocks = (
        block for size in range(3) for block in unions._enumerate_unions(columns, size, Budget(Deadline()))
    )
    keys = np.concatenate([unions._hash(block.unions) for block in blocks])
    assert len(set(keys.tolist())) == 1 + 192 + math.comb(192, 2)


def test_packing_a_dense_design_takes_less_than_a_word_for_each_one(monkeypatch):
    monkeypatch.setattr(unions, "_MAX_BLOCK_WORDS", 1000)
    matrix = Matrix(np.ones((256, 400)))
    tracemalloc.start()
    try:
        columns = unions._pack_columns(matrix, Budget(Deadline()))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (columns == 2**64 - 1).all()
    assert peak < 8 * 256 * 400


def test_large_sets_are_minimized_without_reading_them_for_each_item(monkeypatch):
    matrix = Matrix.from_items([*([item, 300 + item] for item in range(300)), range(300), [600]])
    first, second = set(range(302)), {*range(300), 301}
    monkeypatch.delattr(Matrix, "pools_of")
    assert separability._minimize_sets(matrix, first, second, 0) == (set(range(301)), set(range(300)))


def test_a_swap_is_filled_up_to_k_items(by_covers):
    twins = Matrix.from_items([[0], [0], [1], [2], [3]])
    assert assert_right(twins, 3, 0, "separable").method == "greedy"


def test_z3_is_followed_by_enumeration_once_it_has_had_its_time(monkeypatch):
    monkeypatch.setattr(separability, "_QUICK_SECONDS", 0)
    assert assert_right(PENTAGON, 2, 0, "separable").method == "search"


@pytest.mark.parametrize("engine", ["auto", "search"])
def test_a_dense_design_with_too_many_sets_is_refuted_among_its_first_items(engine):
    matrix = cases.bernoulli(30, 3000, 0.3, 1)
    result = gt.certify(matrix, 8, property="separable", engine=engine, time_limit=60)
    assert (result.verdict, result.method) == ("refuted", "search")


def test_the_search_refuses_a_design_past_its_limit_and_auto_does_not(monkeypatch):
    monkeypatch.setattr(unions, "MAX_MATRIX_WORDS", 4)
    with pytest.raises(gt.InputError, match="at most 4 items"):
        gt.certify(PENTAGON, 2, property="separable", engine="search")
    assert gt.certify(PENTAGON, 2, property="separable").method == "z3"


@pytest.mark.parametrize("engine", ["auto", "search", "z3"])
def test_a_time_limit_gives_unknown_which_has_no_truth_value(engine):
    result = gt.certify(PENTAGON, 2, property="separable", engine=engine, time_limit=1e-9)
    assert (result.verdict, result.sets, result.items_proved) == ("unknown", None, 0)
    with pytest.raises(gt.UndecidedError, match=r"\(2, 0\)-separable"):
        bool(result)


def test_a_solver_that_skips_an_item_has_proved_nothing(monkeypatch):
    monkeypatch.setattr(ConfusionSolver, "answer", lambda _, items, *rest: Answers(items[items != 3]))
    assert gt.certify(PENTAGON, 2, property="separable", engine="z3").verdict == "unknown"


@pytest.mark.parametrize("lie", [((0, 1), (1, 2)), ((0, 1, 2), (0, 2, 3)), ((0, 2), (0, 2))])
def test_sets_that_do_not_replay_are_our_fault(monkeypatch, lie):
    monkeypatch.setattr(separability, "enumerate_sets", lambda *_: lie)
    with pytest.raises(gt.InternalError):
        gt.certify(SQUARE, 2, property="separable")


def test_a_cross_check_catches_an_engine_that_misses_the_sets(monkeypatch):
    assert gt.certify(PENTAGON, 2, property="separable", cross_check=True).method == "search+z3"
    monkeypatch.setattr(separability, "enumerate_sets", lambda *_: None)
    with pytest.raises(gt.InternalError, match="disagree"):
        gt.certify(SQUARE, 2, property="separable", cross_check=True)


def test_the_assertions_tell_the_two_properties_apart():
    testing.assert_separable(WITH_EMPTY_ITEM, 2)
    with pytest.raises(AssertionError, match=r"not \(2, 0\)-unambiguous"):
        testing.assert_unambiguous(WITH_EMPTY_ITEM, 2)
    with pytest.raises(AssertionError, match=r"not \(2, 0\)-separable"):
        testing.assert_separable(SQUARE, 2)


@given(
    st.lists(st.lists(st.integers(0, 2), min_size=3, max_size=3), min_size=1, max_size=6), st.integers(1, 2)
)
def test_a_code_is_frameproof_exactly_when_its_matrix_is_disjunct(words, k):
    framed = any(
        all(symbol in [words[other][place] for other in others] for place, symbol in enumerate(word))
        for at, word in enumerate(words)
        for size in range(1, k + 1)
        for others in combinations(set(range(len(words))) - {at}, size)
    )
    assert bool(gt.certify(Matrix.from_codewords(words), k)) != framed


@pytest.mark.parametrize(
    "words",
    [
        [],
        [[]],
        ["ab", "a"],
        [[0.5, 1]],
        [1, 2],
        [[[0], [1, 2]]],
        [[None]],
        [[1], ["1"]],
        "code.txt",
        {"ab": 1},
    ],
)
def test_a_code_must_be_a_table_of_symbols(words):
    with pytest.raises(gt.InputError):
        Matrix.from_codewords(words)


def test_a_code_gives_a_plain_matrix_and_never_a_design_without_its_claim():
    assert type(gt.designs.Design.from_codewords(["aa", "ab"])) is Matrix


def test_the_words_of_a_data_frame_are_its_rows():
    frame = pytest.importorskip("pandas").DataFrame({"x1": [0, 0], "x2": [1, 1]})
    assert Matrix.from_codewords(frame) == Matrix.from_codewords([[0, 1], [0, 1]])


def test_checking_a_decoder_does_not_prove_a_design_disjunct_twice(by_covers, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "gtverify.testing.decoders.certify",
        lambda *given, **options: asked.append(options.get("property")) or gt.certify(*given, **options),
    )
    assert testing.check_decoder(lambda _, outcome: np.flatnonzero(outcome).tolist(), np.eye(4), 2).exhaustive
    assert asked == ["unambiguous"]
